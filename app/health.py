"""What a load balancer or a service manager asks."""

from typing import Annotated, Literal

from fastapi import APIRouter
from sqlalchemy import select

from app.api.problems import problems
from app.api.state import TheDatabase, provided
from app.errors import UnavailableError
from app.model.base import Output
from app.workers.pool import Pool

router = APIRouter(tags=["Health"])


class Health(Output):
    status: Literal["ok"] = "ok"


@router.get("/healthz")
async def get_health() -> Health:
    """The process lives."""
    return Health()


@router.get("/readyz", responses=problems(503))
def get_readiness(database: TheDatabase, pool: Annotated[Pool, provided("pool")]) -> Health:
    """It can quote: the database answers, and the engine is compiled and loaded."""
    if pool.sizes["quotes"] and not pool.is_warm:
        raise UnavailableError("warming_up", "the engine is not loaded yet", {"Retry-After": "1"})
    with database.read() as connection:
        connection.execute(select(1))
    return Health()
