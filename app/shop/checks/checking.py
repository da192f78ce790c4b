"""Answers a check."""

from functools import partial
from typing import Any

from app.model.checks import Check, CheckedLine
from app.model.orders import OfferedDate
from app.shop.checks.dating import dated
from app.shop.checks.quantities import quantities_in_time
from app.shop.offers.standing import Standing
from app.shop.orders.records import OrderRecord, Part

# The offers that the search for a quantity may make: most, against fewer open lines than this.
MOST_TRIALS, FEWEST_TRIALS, SMALL_BACKLOG = 10, 6, 50
_OF_A_LINE = {"id", "product", "quantity", "quantity_from_stock", "not_before"}


def check(standing: Standing, asking: OrderRecord, *, with_quantities: bool = True) -> Check:
    """Return what `asking` would be offered. Raises QuoteFailedError if it would get no dates."""
    state, date = standing.state, partial(dated, standing.without([asking.id]), is_brief=True)
    order = date(asking)
    is_small = sum(len(each.open_lines) for each in standing.orders) < SMALL_BACKLOG
    trials = MOST_TRIALS if is_small else FEWEST_TRIALS
    quantities = quantities_in_time(state, asking, order, date, trials) if with_quantities else {}
    lines = [
        CheckedLine(
            **line.model_dump(include=_OF_A_LINE),
            **dates_of(line),
            quantity_by_requested=quantities.get(line.id),
        )
        for line in order.open_lines
    ]
    return Check(
        **dates_of(order),
        made_at=state.moment(0),
        lines=lines,
        impact=order.impact,
        warnings=order.warnings,
    )


def dates_of(part: Part) -> dict[str, Any]:
    """Return the fields of `CheckedDates`, which name no stored quote."""
    assert part.quoted is not None
    fields = part.model_dump(
        include={"requested", "requested_probability", "start_by", "waits_for"}
    )
    return fields | {"quoted": OfferedDate(**part.quoted.model_dump())}
