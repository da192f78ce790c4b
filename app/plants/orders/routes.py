from collections.abc import Sequence
from typing import Annotated, Any
from urllib.parse import quote as escape

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import TypeAdapter, model_validator

from app.api.bodies import JsonBody
from app.api.callers import current_caller
from app.api.parameters import DEFAULT_WAIT_SECONDS, PreferredWait, QueryModel
from app.api.problems import problems
from app.api.responses import NOT_MODIFIED, json_response, tagged_response
from app.api.state import TheDatabase, provided
from app.model.orders import Order, OrderBatch, OrderPage, OrderState
from app.plants import examples
from app.plants.orders import repository
from app.plants.orders.service import Orders
from app.plants.parameters import OrderIdInPath, PlantId, as_single_item

TheOrders = Annotated[Orders, provided("orders")]

router = APIRouter(prefix="/plants/{plant}/orders", tags=["Orders"], responses=problems(404))

order_body = JsonBody(Order, examples.ORDERS)
batch_body = JsonBody(list[Order], examples.BATCHES)

# Writing by the declared type leaves out what only the service needs.
order_json = TypeAdapter(OrderState).dump_json

_PENDING = "It is stored, and `pending` until its dates are there."
_ORDER: dict[int | str, dict[str, Any]] = {202: {"model": OrderState, "description": _PENDING}}
_NEW: dict[int | str, dict[str, Any]] = {201: {"model": OrderState, "description": "It is new."}}
BATCH: dict[int | str, dict[str, Any]] = {
    200: {"model": OrderBatch, "description": "All have their dates."},
    202: {"model": OrderBatch, "description": "All are stored, and some are `pending`."},
    **problems(409, 415),
}


class ConfirmQuery(QueryModel):
    quote_id: str | None = None
    """Confirm only if this is still the order's latest quote."""

    @model_validator(mode="before")
    @classmethod
    def _take_former_name(cls, query: dict[str, str]) -> dict[str, str]:
        """`quote` still works. It is not documented, since it breaks generated Python clients."""
        if "quote" in query and query.setdefault("quote_id", query["quote"]) != query.pop("quote"):
            raise ValueError("quote and quote_id differ; give quote_id alone")
        return query


def seconds(wait: float | None) -> float:
    return DEFAULT_WAIT_SECONDS if wait is None else wait


def batch_response(orders: Sequence[OrderState]) -> Response:
    """How every route that takes several orders answers."""
    status = 202 if any(order.pending for order in orders) else 200
    return json_response(OrderBatch(items=list(orders)).model_dump_json(), status)


def _segment(name: str) -> str:
    """Clients resolve the segments `.` and `..` before they send a path."""
    return name.replace(".", "%2E") if name in (".", "..") else escape(name, safe="")


@router.post(
    "",
    response_model=OrderState,
    responses=_NEW | _ORDER | problems(409, 415),
    openapi_extra=order_body.openapi,
)
async def post_order(
    plant: PlantId,
    order: Annotated[Order, Depends(order_body)],
    service: TheOrders,
    wait: PreferredWait,
) -> Response:
    """Take a new or changed order, and wait up to 10 s for its dates. A retry changes nothing."""
    with as_single_item():
        taken = await service.post(plant, [order], seconds(wait), current_caller.get().name)
    (state,) = taken.orders
    headers = {"Location": f"/v1/plants/{_segment(plant)}/orders/{_segment(order.id)}"}
    status = 202 if state.pending else 201 if taken.new else 200
    return json_response(order_json(state), status, headers)


@router.post("/batch", responses=BATCH, openapi_extra=batch_body.openapi)
async def post_orders(
    plant: PlantId,
    orders: Annotated[list[Order], Depends(batch_body)],
    service: TheOrders,
    wait: PreferredWait,
) -> Response:
    """Take several orders, all or none. New ones are served in the order of the list."""
    taken = await service.post(plant, orders, seconds(wait), current_caller.get().name)
    return batch_response(taken.orders)


@router.get("", response_model=OrderPage, responses=NOT_MODIFIED)
def list_orders(
    plant: PlantId,
    query: Annotated[repository.OrderQuery, Query()],
    request: Request,
    database: TheDatabase,
) -> Response:
    """Orders, newest first. `at_risk=true` lists the promises at risk."""
    with database.read() as connection:
        page = repository.list_orders(connection, plant, query)
    return tagged_response(request, page.model_dump_json().encode())


@router.get("/{order:path}", response_model=OrderState, responses=NOT_MODIFIED)
async def get_order(
    plant: PlantId, order: OrderIdInPath, request: Request, service: TheOrders, wait: PreferredWait
) -> Response:
    """An order as it is now or, with `Prefer: wait=N`, as soon as it has its dates."""
    return tagged_response(request, order_json(await service.get(plant, order, wait or 0)))


@router.post("/{order:path}/confirm", response_model=OrderState, responses=problems(409))
async def confirm_order(
    plant: PlantId,
    order: OrderIdInPath,
    query: Annotated[ConfirmQuery, Query()],
    service: TheOrders,
) -> Response:
    """Make the quoted dates a promise."""
    state = await service.confirm(plant, order, query.quote_id, current_caller.get().name)
    return json_response(order_json(state))


@router.post("/{order:path}/cancel", response_model=OrderState, responses=problems(409))
async def cancel_order(plant: PlantId, order: OrderIdInPath, service: TheOrders) -> Response:
    """Withdraw an order, and free its capacity."""
    return json_response(order_json(await service.cancel(plant, order)))


@router.post("/{order:path}/requote", response_model=OrderState, responses=_ORDER | problems(409))
async def requote_order(
    plant: PlantId, order: OrderIdInPath, service: TheOrders, wait: PreferredWait
) -> Response:
    """Make a new offer on today's load. A promise stands until the new offer is confirmed."""
    state = await service.requote(plant, order, seconds(wait), current_caller.get().name)
    return json_response(order_json(state), 202 if state.pending else 200)
