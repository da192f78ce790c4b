"""Refuses the fields that have no meaning under the schedule's `dispatch`."""

from collections.abc import Iterator

from app.model.errors import some_of
from app.model.network.names import Names
from app.model.network.parts import Network
from app.model.request import QuoteRequest
from app.model.result import QuoteWarning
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


def warn_of_negative_lags(network: Network) -> None:
    """Warn that they count as 0, since a floor that reacts cannot see an event coming."""
    steps = [step.name for step in network.steps for p in step.precedences if p.lag < 0]
    if steps:
        detail = (
            f"A negative lag before {some_of(list(dict.fromkeys(steps)))} counts as 0, as a floor "
            "that reacts cannot act before an event. Overlap by transfer_quantity or an SS link."
        )
        network.warnings.append(QuoteWarning(code="negative_lag", detail=detail))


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
        if job.yields_until is not None:
            yield f"/schedule/jobs/{j}/yields_until"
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
            "yields_until": job.yields_until is not None,
            "after": bool(job.after),
            "rush": job.rush,
        }
        yield from (f"{pointer}/{field}" for field, is_given in given.items() if is_given)
        for k, operation in enumerate(job.operations):
            if operation.progress:
                yield f"{pointer}/operations/{k}/progress"
            if operation.not_before is not None:
                yield f"{pointer}/operations/{k}/not_before"
