"""Serves under a path such as /duequote, for a proxy that shares its host with other services."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class SubPath:
    """Takes requests with or without the prefix, and puts it on each `Location` of an answer."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        prefix = scope["root_path"] = self._prefix
        if scope["path"] == prefix:
            scope["path"] += "/"
        elif not scope["path"].startswith(f"{prefix}/"):
            scope["path"] = prefix + scope["path"]

        def prefixed(name: bytes, value: bytes) -> tuple[bytes, bytes]:
            is_own_path = name == b"location" and value.startswith(b"/")
            return name, prefix.encode() + value if is_own_path else value

        async def send_prefixed(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [prefixed(*header) for header in message["headers"]]
            await send(message)

        await self._app(scope, receive, send_prefixed)


def route_path(scope: Scope) -> str:
    """Return a request's path as the routes spell it, without the prefix."""
    return str(scope["path"]).removeprefix(scope.get("root_path", ""))
