"""The application's route table, so that a new route is tested without anyone thinking of it."""

import re
from functools import cache

from fastapi.routing import iter_route_contexts

from app.main import create_app
from app.runtime import Runtime
from app.settings import Settings


@cache
def api_routes():
    """Each method and path under /v1, also those that the OpenAPI document leaves out."""
    app = create_app(Runtime(Settings(database_url="sqlite:///never-opened.db")))
    routes = [route for route in iter_route_contexts(app.routes) if route.path.startswith("/v1")]
    found = [(method, route.path) for route in routes for method in route.methods]
    assert {("POST", "/v1/quotes"), ("GET", "/v1/plants/{plant}/load")} <= set(found)
    return found


def filled(path, **values):
    return re.sub(r"\{(\w+)[^}]*\}", lambda name: values.get(name[1], "1"), path)
