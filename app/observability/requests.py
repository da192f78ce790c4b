"""Gives each request an id, a line in the log and a place in the metrics."""

import logging
import re
import secrets
import time
from http import HTTPMethod
from urllib.parse import quote as escape

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.sub_path import route_path
from app.observability.logs import request_id
from app.observability.metrics import Metrics

log = logging.getLogger(__name__)

_USABLE_ID = re.compile(r"[A-Za-z0-9._:=+/-]{1,128}")
_PROBES = ("/healthz", "/readyz", "/metrics")


class Observed:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        given = Headers(scope=scope).get("x-request-id", "")
        id = given if _USABLE_ID.fullmatch(given) else secrets.token_hex(12)
        head: Message = {"status": 500, "headers": []}

        async def send_with_id(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], (b"x-request-id", id.encode())]
                head.update(message)
            await send(message)

        token, began = request_id.set(id), time.perf_counter()
        try:
            await self._app(scope, receive, send_with_id)
        finally:
            self._note(scope, head, time.perf_counter() - began)
            request_id.reset(token)

    def _note(self, scope: Scope, head: Message, seconds: float) -> None:
        status = head["status"]
        # Labels come from fixed sets, or a client could make series without end.
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "name", None) or "none"
        self._metrics.count_request(method, route, status, seconds)
        path = escape(scope["path"][:500])  # Without the query, which may hold anything.
        fields = {
            "method": method,
            "path": path,
            "route": route,
            "status": status,
            "seconds": round(seconds, 4),
            "key": getattr(scope.get("caller"), "name", None),
            "client": (scope.get("client") or [None])[0],
            "location": Headers(raw=head["headers"]).get("location"),
        }
        level = logging.DEBUG if route_path(scope) in _PROBES and status == 200 else logging.INFO
        log.log(level, "%s %s %s", method, path, status, extra={"fields": fields})
