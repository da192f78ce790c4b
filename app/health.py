"""What a load balancer or a service manager asks."""

from typing import Annotated, Literal

from fastapi import APIRouter

from app.api.problems import problems
from app.api.state import TheDatabase, provided
from app.errors import UnavailableError
from app.model.base import Output
from app.workers.pool import Pool
from app.workers.queue import Queue

router = APIRouter(tags=["Health"])


class Health(Output):
    status: Literal["ok"] = "ok"


class Readiness(Output):
    status: Literal["ok", "no_workers"]
    """With `no_workers` it stores quotes, but they wait until a worker node starts."""


@router.get("/healthz")
async def get_health() -> Health:
    """The process lives."""
    return Health()


@router.get("/readyz", responses=problems(503))
def get_readiness(
    database: TheDatabase,
    pool: Annotated[Pool, provided("pool")],
    queue: Annotated[Queue, provided("queue")],
) -> Readiness:
    """It can quote: the database takes writes, and the engine is compiled and loaded."""
    if not pool.warm.is_set():
        raise UnavailableError("warming_up", "the engine is not loaded yet", {"Retry-After": "1"})
    database.check()
    with database.read() as connection:
        return Readiness(status="ok" if queue.has_workers(connection) else "no_workers")
