"""What HTTP asks of every route: it answers HEAD, and a 405 lists all the methods of its path."""

from fastapi.routing import iter_route_contexts
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.sub_path import route_path


class HeadAsGet:
    """The server leaves out the body, since its own scope still says HEAD."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] != "HEAD":
            return await self._app(scope, receive, send)
        as_get = {**scope, "method": "GET"}
        try:
            await self._app(as_get, receive, send)
        finally:
            scope["route"] = as_get.get("route")  # For the log and the metrics.


def allowed_methods(scope: Scope) -> str:
    """Return the `Allow` header of a request's path. The router knows only its first route's."""
    path = route_path(scope)
    methods = {
        method
        for route in iter_route_contexts(scope["app"].routes)
        if route.methods and route.path_regex.match(path)
        for method in route.methods
    } or {"GET"}  # Static files.
    return ", ".join(sorted(methods | {"HEAD"} if "GET" in methods else methods))
