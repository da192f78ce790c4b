"""Finds how many pieces of each line could be promised for its requested date.

Each trial is a whole offer, so what is found has passed the guard of the standing promises.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, sqrt

from app.shop.orders.records import LineRecord, OrderRecord, routing_of
from app.shop.state import PlantState

# Of more late lines than this, several shrink in proportion.
MOST_SEARCHES = 4
# No trial is made for a smaller share more.
LEAST_GAIN = 0.02
# An interpolation that leaves a greater share of the gap gives way to bisection.
MOST_LEFT = 0.25


def smallest_part(quantity: float) -> float:
    """Return the step by which a line can be divided: a piece, unless it is not counted in them."""
    return 1.0 if float(quantity).is_integer() else quantity / 100


@dataclass
class _Bracket:
    """A quantity that is in time and one that is not, with their lateness in working seconds."""

    step: float
    too_many: float
    late: float
    in_time: float = 0
    early: float = 0
    is_straight: bool = True
    """Whether dates have grown evenly with the quantity. They jump where other work gets in."""

    def next(self) -> float:
        """Return the quantity to try, which is `in_time` if no other is worth it."""
        if not self.in_time:
            return self.step if self.step < self.too_many else 0
        if self.is_straight:
            gain = (self.too_many - self.in_time) * -self.early / (self.late - self.early)
            gain = min(gain, self.too_many - self.step - self.in_time)
        else:
            gain = max(sqrt(self.in_time * self.too_many) - self.in_time, self.step)
        more = self.in_time + floor(gain / self.step + 0.01) * self.step
        return more if self.in_time * (1 + LEAST_GAIN) <= more < self.too_many else self.in_time

    def note(self, quantity: float, lateness: float) -> None:
        if self.in_time and quantity != self.in_time:
            a_step = (self.late - self.early) * self.step / (self.too_many - self.in_time)
            last = self.late if lateness > 0 else -self.early
            self.is_straight &= abs(lateness) <= max(a_step, MOST_LEFT * last)
        if lateness > 0:
            self.too_many, self.late = quantity, lateness
        else:
            self.in_time, self.early = quantity, lateness


def quantities_in_time(
    state: PlantState,
    asking: OrderRecord,
    offered: OrderRecord,
    date: Callable[[OrderRecord], OrderRecord],
    trials: int,
) -> dict[str, float]:
    """Return a quantity for each line with a request. They can all be ordered together.

    `offered` is `asking` with its dates, and `date` gives another order its dates. The late lines
    get the time that there is in their own order.
    """
    wanted = {line.id: line for line in offered.open_lines if line.requested}
    late = [line for line in wanted.values() if _lateness(state, line, line) > 0]
    found = {name: line.quantity for name, line in wanted.items()} | {x.id: 0.0 for x in late}

    def lateness_with(tried: Mapping[str, float]) -> float:
        lines = date(_with_quantities(asking, found, tried)).open_lines
        counted = (x for x in lines if x.id in tried or found.get(x.id))
        each = {x.id: _lateness(state, x, wanted[x.id]) for x in counted}
        # Another line counts only if these get in its way. Its date is never before its request.
        return max(late for name, late in each.items() if name in tried or late > 0)

    hopeful = [line for line in late if line.ready_by and line.ready_by > state.now]
    size = max(ceil(len(hopeful) / MOST_SEARCHES), 1)
    for group in (hopeful[first : first + size] for first in range(0, len(hopeful), size)):
        known = _lateness(state, late[0], late[0]) if len(late) == 1 else None
        found |= _most_of(group, lateness_with, known, trials)
    return found


def share_of(quantity: float, share: float) -> float:
    """Return the whole steps in this share of a line, and at least one."""
    step = smallest_part(quantity)
    return min(max(floor(quantity * share / step + 1e-9), 1) * step, quantity)


def _most_of(
    lines: Sequence[LineRecord],
    lateness_with: Callable[[Mapping[str, float]], float],
    known: float | None,
    trials: int,
) -> dict[str, float]:
    """Return the largest common share of these lines. `known` is their lateness in full."""
    largest = max(line.quantity for line in lines)

    def parts(quantity: float) -> dict[str, float]:
        return {line.id: share_of(line.quantity, quantity / largest) for line in lines}

    if (late := known or lateness_with(parts(largest))) <= 0:
        return parts(largest)
    bracket = _Bracket(smallest_part(largest), largest, late)
    # What is in stock is there at once, and one piece more may take weeks.
    if len(lines) == 1 and 0 < (stock := lines[0].quantity_from_stock) < largest:
        bracket.note(stock, lateness_with(parts(stock)))
    for _ in range(trials):
        if (quantity := bracket.next()) == bracket.in_time:
            break
        bracket.note(quantity, lateness_with(parts(quantity)))
    return parts(bracket.in_time) if bracket.in_time else {}


def _with_quantities(
    asking: OrderRecord, found: Mapping[str, float], tried: Mapping[str, float]
) -> OrderRecord:
    """The lines on trial ask for their earliest dates, which tell how much room is left."""
    order = asking.model_copy(update={"ignores_promise": True}, deep=True)
    quantities = {**found, **tried}
    kept = _with_awaited(order, {x.id for x in order.lines if quantities.get(x.id, x.quantity)})
    for line in order.open_lines:
        quantity = quantities.get(line.id, line.quantity)
        if line.id in tried or quantity < line.quantity:
            line.quantity, line.requested, line.agreed = quantity or line.quantity, None, None
    order.lines = [line for line in order.lines if line.id in kept]
    return order


def _with_awaited(order: OrderRecord, lines: set[str]) -> set[str]:
    """Add the lines that these are `after`. They must be made even if no piece is in time."""
    links = {x.id: {a.line for a in x.after if a.order == order.id} for x in order.open_lines}
    found, ahead = set(lines), list(lines)
    while ahead:
        new = links.get(ahead.pop(), set()) - found
        found |= new
        ahead += new
    return found


def _lateness(state: PlantState, line: LineRecord, wanted: LineRecord) -> float:
    """Return by how much its offer misses the request. A weekend in between adds next to none."""
    assert line.quoted is not None
    assert wanted.ready_by is not None
    operations = routing_of(line.routing)
    clock = state.clocks.of(operations[-1]) if operations else state.clocks.on(None)
    requested, offered = map(state.clocks.seconds, (wanted.ready_by, line.quoted.due_date))
    return clock.between(requested, offered) + 1e-6 * (offered - requested)
