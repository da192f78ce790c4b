"""Answers errors that arise outside the routes, where FastAPI's handlers do not reach."""

import logging

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem_response

log = logging.getLogger(__name__)


class ErrorsAsProblems:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        async def send_noting(message: Message) -> None:
            nonlocal has_begun
            has_begun = True
            await send(message)

        try:
            await self._app(scope, receive, send_noting)
        except Exception as error:
            if has_begun:
                raise
            response = await problem_response(Request(scope), error)
            if response.status_code == 500:
                log.exception("The request failed")
            await response(scope, receive, send)
