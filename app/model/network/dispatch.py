"""Refuses the fields that have no meaning under the schedule's `dispatch`."""

from collections.abc import Iterator

from app.model.network.names import Names
from app.model.request import QuoteRequest
from app.model.schedule import OrdersToCome, Schedule


def check_fields_fit_dispatch(request: QuoteRequest, names: Names) -> None:
    schedule = request.schedule
    if schedule.reacts:
        pointers = _fields_of_a_fixed_order(request)
        cause = f"needs dispatch 'plan': under '{schedule.dispatch}' no order of work is fixed"
    else:
        pointers = _fields_of_a_floor_that_reacts(schedule)
        cause = "needs a floor that reacts: set dispatch to 'priority', 'arrival' or 'shortest'"
    for pointer in pointers:
        names.fault(pointer, f"'{pointer.rpartition('/')[2]}' {cause}")
    if schedule.orders_to_come:
        for pointer in _fields_of_a_known_order(schedule.orders_to_come):
            names.fault(pointer, f"an order to come cannot have '{pointer.rpartition('/')[2]}'")


def _fields_of_a_fixed_order(request: QuoteRequest) -> Iterator[str]:
    if request.optimize:
        yield "/optimize"
    for r, resource in enumerate(request.schedule.resources):
        if resource.sequence:
            yield f"/schedule/resources/{r}/sequence"


def _fields_of_a_floor_that_reacts(schedule: Schedule) -> Iterator[str]:
    if schedule.orders_to_come:
        yield "/schedule/orders_to_come"
    for j, job in enumerate(schedule.jobs):
        if job.rush:
            yield f"/schedule/jobs/{j}/rush"
        if job.finish_by is not None:
            yield f"/schedule/jobs/{j}/finish_by"
        if job.wait_factor is not None:
            yield f"/schedule/jobs/{j}/wait_factor"
        for k, operation in enumerate(job.operations):
            if operation.wait_before is not None:
                yield f"/schedule/jobs/{j}/operations/{k}/wait_before"


def _fields_of_a_known_order(orders: OrdersToCome) -> Iterator[str]:
    for j, job in enumerate(orders.jobs):
        pointer = f"/schedule/orders_to_come/jobs/{j}"
        given = {
            "release": job.release is not None,
            "finish_by": job.finish_by is not None,
            "after": bool(job.after),
            "rush": job.rush,
        }
        yield from (f"{pointer}/{field}" for field, is_given in given.items() if is_given)
        for k, operation in enumerate(job.operations):
            if operation.progress:
                yield f"{pointer}/operations/{k}/progress"
            if operation.not_before is not None:
                yield f"{pointer}/operations/{k}/not_before"
