from typing import Annotated

from fastapi import APIRouter, Depends, Response

from app.api.bodies import JsonBody
from app.api.callers import current_caller
from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase, provided
from app.model.orders import OrderState
from app.model.remedies import Remedies, RemedyToApply
from app.plants.calls import read
from app.plants.orders.repository import orders_by_id
from app.plants.orders.routes import order_json
from app.plants.parameters import OrderIdInPath, PlantId
from app.plants.remedies.service import Remedying

TheRemedying = Annotated[Remedying, provided("remedying")]

_EXAMPLE = {"new_date": [{"due_date": "2030-01-11T14:00"}], "on_time_probability": 1}
remedy_body = JsonBody(RemedyToApply, {"the `apply` of a remedy": _EXAMPLE})

router = APIRouter(
    prefix="/plants/{plant}/orders/{order:path}", tags=["Orders"], responses=problems(404, 409)
)


@router.get("/remedies", response_model=Remedies)
async def get_remedies(
    plant: PlantId, order: OrderIdInPath, service: TheRemedying, database: TheDatabase
) -> Response:
    """Why a promise is in danger today, and what would help, best first."""
    # Ids may hold slashes, so this can also be the address of an order.
    names = [] if "\0" in order else [f"{order}/remedies"]
    for found in (await read(database, lambda c: orders_by_id(c, plant, names))).values():
        return json_response(order_json(found))
    return json_response(await service.find(plant, order))


@router.post(
    "/remedies",
    response_model=OrderState,
    responses=problems(415),
    openapi_extra=remedy_body.openapi,
)
async def apply_remedy(
    plant: PlantId,
    order: OrderIdInPath,
    remedy: Annotated[RemedyToApply, Depends(remedy_body)],
    service: TheRemedying,
) -> Response:
    """Apply a remedy, unless it no longer does what was shown. A retry does no harm."""
    state = await service.apply(plant, order, remedy, current_caller.get().name)
    return json_response(order_json(state))
