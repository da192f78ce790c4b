from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.callers import current_caller
from app.api.parameters import PageSize, QueryModel
from app.api.problems import problems
from app.api.state import TheDatabase
from app.events.service import ChangePage, changes_after, check_not_pruned, latest, pruned_through
from app.model.base import Id

router = APIRouter(tags=["Changes"])


class ChangeQuery(QueryModel):
    after: str | None = Field(None, pattern=r"^([0-9]{1,18}|now)$")
    """The last `next_cursor`. Leave it out to start at the oldest change; `now` skips the past."""
    plant: Id | None = None
    """Only the changes of this plant, its orders and its quotes."""
    limit: PageSize = 100


@router.get("/changes", responses=problems(410))
def list_changes(query: Annotated[ChangeQuery, Query()], database: TheDatabase) -> ChangePage:
    """What changed since a cursor, oldest first. Following `next_cursor` misses nothing."""
    plant = current_caller.get().plant_filter(query.plant)
    with database.read() as connection:
        if query.after is None:
            after = pruned_through(connection, plant)
        else:
            after = latest(connection) if query.after == "now" else int(query.after)
        page = changes_after(connection, after, query.limit, plant)
        check_not_pruned(connection, after, plant)  # Afterwards, since pruning may be under way.
        return page
