"""Finds out who calls, before any route is chosen and before any body is read."""

from collections.abc import Collection
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.access.keyring import Keyring
from app.access.loopback import refusal_if_foreign
from app.api.callers import OPERATOR, Caller, current_caller, invalid_key
from app.api.sub_path import route_path
from app.database.transactions import DATABASE_TROUBLE
from app.errors import UnauthorizedError


class Gate:
    def __init__(self, app: ASGIApp, keyring: Keyring, origins: Collection[str]) -> None:
        self._app = app
        self._keyring = keyring
        self._origins = origins

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["caller"] = caller = await self._admit(scope)
        token = current_caller.set(caller or OPERATOR)
        try:
            await self._app(scope, receive, send)
        finally:
            current_caller.reset(token)

    async def _admit(self, scope: Scope) -> Caller | None:
        """None for what holds no data: the pages, the API's document and the health checks."""
        keyring, headers = self._keyring, Headers(scope=scope)
        path = route_path(scope)
        is_api, is_metrics = path.startswith("/v1/"), path == "/metrics"
        refusal = None if keyring.is_locked else refusal_if_foreign(scope, headers, self._origins)
        if is_metrics:
            with suppress(*DATABASE_TROUBLE):  # They are wanted most while the database is down.
                await keyring.refresh()
        elif is_api or refusal:
            await keyring.refresh()
        if refusal and not keyring.is_locked:
            raise refusal
        if not (is_api or is_metrics):
            return None
        return self._holder(headers.get("authorization", "")) if keyring.is_locked else OPERATOR

    def _holder(self, authorization: str) -> Caller:
        scheme, _, secret = authorization.partition(" ")
        if scheme.lower() != "bearer" or not secret.strip():
            detail = "send a key, as 'Authorization: Bearer KEY'"
            raise UnauthorizedError("key_required", detail, {"WWW-Authenticate": "Bearer"})
        if caller := self._keyring.caller_with(secret.strip()):
            return caller
        raise invalid_key()
