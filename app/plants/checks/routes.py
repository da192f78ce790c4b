import asyncio
from functools import partial
from typing import Annotated

from fastapi import Depends, Query, Response

from app.api.bodies import JsonBody
from app.api.parameters import QueryModel
from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.model.checks import Check, OrderToCheck
from app.plants.calls import read
from app.plants.checks.service import read_asked
from app.plants.checks.tasks import work_out_check
from app.plants.parameters import PlantId, ThePool, as_single_item, plant_router
from app.plants.state import read_backlog

_EXAMPLE = {"lines": [{"product": "bracket", "quantity": 4000}], "requested": "2027-01-15"}
check_body = JsonBody(OrderToCheck, {"a customer's question": _EXAMPLE})

router = plant_router()


class CheckQuery(QueryModel):
    quantities: bool = True
    """False leaves `quantity_by_requested` null, and is quicker where a request is missed."""


@router.post(
    "/check", response_model=Check, responses=problems(409, 415), openapi_extra=check_body.openapi
)
async def check_order(
    plant: PlantId,
    order: Annotated[OrderToCheck, Depends(check_body)],
    query: Annotated[CheckQuery, Query()],
    database: TheDatabase,
    pool: ThePool,
) -> Response:
    """The dates that an order would get now. It reserves and stores nothing."""
    with as_single_item():
        (asking,), backlog = await read(
            database, lambda c: (read_asked(c, plant, [order]), read_backlog(c, plant))
        )
    # In the lane of offers, since somebody is waiting and forecasts would be in the way.
    task = partial(work_out_check, backlog, asking, query.quantities)
    return json_response(await asyncio.to_thread(pool.work_out_offer, task))
