"""What a key may do. One dependency holds every route to it, so a new route cannot forget to."""

from collections.abc import Callable
from typing import get_args

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPBearer
from sqlalchemy import Connection

from app.api.callers import Caller, Role
from app.api.sub_path import route_path
from app.database import Database
from app.errors import ForbiddenError
from app.events.webhooks.subscriptions import no_such_webhook, read_webhook
from app.quotes.ids import no_such_quote
from app.quotes.reading import read_summary

_RANK = {role: rank for rank, role in enumerate(get_args(Role))}
# These name no plant in their path, and keep to the caller's by themselves. A route that is
# neither here nor under a plant, a quote or a webhook is closed to a key that is limited.
_KEEP_TO_THE_PLANT = {
    *("create_quote", "import_quote", "list_quotes", "export_history", "get_template"),
    *("get_performance", "list_changes", "list_plants", "create_webhook", "list_webhooks"),
    "get_plant_template",
}
# These are posted for the sake of their body, and store nothing.
_ONLY_ASK = {"check_order", "try_changes"}


class _Authorization(HTTPBearer):
    """As a security scheme it also appears in the OpenAPI document."""

    async def __call__(self, request: Request) -> None:  # type: ignore[override]
        caller, path = request.scope["caller"], route_path(request.scope)
        assert caller, "the gate took a route that holds data for one that needs no key"
        reads = request.method == "GET" or request.scope["route"].name in _ONLY_ASK
        needed = "read" if reads else "write"
        if path.startswith("/v1/webhooks"):
            needed = "admin"
        if _RANK[caller.role] < _RANK[needed]:
            detail = f"this needs the role '{needed}'; the key '{caller.name}' has '{caller.role}'"
            raise ForbiddenError("role_forbidden", detail)
        if caller.plant is not None:
            await _check_plant(request, caller)


authorized = Depends(
    _Authorization(scheme_name="key", description="Needed once `duequote keys create` has run.")
)


async def _check_plant(request: Request, caller: Caller) -> None:
    """Another plant's quote or webhook is answered as one that does not exist."""
    path, named = route_path(request.scope), request.path_params
    database: Database = request.app.state.runtime.database

    def is_foreign(plant_of: Callable[[Connection], str | None]) -> bool:
        with database.read() as connection:
            return plant_of(connection) != caller.plant

    if path.startswith("/v1/plants/") and "plant" in named:
        caller.plant_filter(named["plant"])
    elif path.startswith("/v1/quotes/") and "id" in named:
        if await run_in_threadpool(is_foreign, lambda c: read_summary(c, named["id"]).plant):
            raise no_such_quote(named["id"])
    elif path.startswith("/v1/webhooks/") and "id" in named:
        if await run_in_threadpool(is_foreign, lambda c: read_webhook(c, named["id"]).plant):
            raise no_such_webhook(named["id"])
    elif request.scope["route"].name not in _KEEP_TO_THE_PLANT:
        raise caller.limited()
