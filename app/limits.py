"""Limits each client's rate of requests, and each request's size. See docs/reference/limits.md."""

import math
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.errors import ContentTooLargeError, TooManyError
from app.settings import Settings

BURST_SECONDS = 2.0


class RateLimit:
    """A token bucket for each key, kept as the time at which it will be full again."""

    def __init__(self, per_second: float) -> None:
        self._cost = 1 / per_second
        self._full_at: dict[str, float] = {}

    def seconds_to_wait(self, client: str, now: float) -> float:
        """0 if the request may go ahead, which is then counted."""
        full_at = max(self._full_at.get(client, now), now)
        if (wait := full_at - now - max(BURST_SECONDS - self._cost, 0)) > 0:
            return wait
        self._full_at[client] = full_at + self._cost
        return 0


class Limits:
    """Runs inside `app.access.gate.Gate`, which says who calls."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._most_bytes = settings.max_body_bytes
        self._per_second = settings.max_requests_per_second
        self._rate = RateLimit(self._per_second)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if caller := scope["caller"]:
            self._check_rate(caller.name or "")
        self._check_size(int(Headers(scope=scope).get("content-length", 0)))
        received = 0

        async def receive_counting() -> Message:  # A chunked body declares no length.
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            self._check_size(received)
            return message

        await self._app(scope, receive_counting, send)

    def _check_rate(self, client: str) -> None:
        if wait := self._rate.seconds_to_wait(client, time.monotonic()):
            detail = f"a client may send {self._per_second:g} requests a second; slow down"
            raise TooManyError("rate_limited", detail, {"Retry-After": str(math.ceil(wait))})

    def _check_size(self, size: int) -> None:
        if size > self._most_bytes:
            detail = f"a body may have at most {self._most_bytes:,} bytes"
            raise ContentTooLargeError("body_too_large", detail)
