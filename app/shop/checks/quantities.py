"""Finds how many pieces of each line could be promised for its requested date.

Each trial is a whole offer, so what is found has passed the guard of the standing promises.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import floor

from app.shop.orders.records import LineRecord, OrderRecord, routing_of
from app.shop.state import PlantState

MOST_TRIALS = 6
# No trial is made for a smaller share more.
LEAST_GAIN = 0.02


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
    misses: int = 0

    def next(self) -> float:
        """Return the quantity to try, which is `in_time` if no other is worth it."""
        if not self.in_time:
            return self.step if self.step < self.too_many else 0
        share = -self.early / (self.late - self.early)
        # Dates jump where other work gets in between, so each miss makes the next aim lower.
        gain = (self.too_many - self.in_time) * share * max(1 - 0.03 * self.misses**3, 0.5)
        gain = floor(gain / self.step + 0.01) * self.step
        return self.in_time + gain if gain >= LEAST_GAIN * self.in_time else self.in_time


def quantities_in_time(
    state: PlantState,
    asking: OrderRecord,
    offered: OrderRecord,
    date: Callable[[OrderRecord], OrderRecord],
) -> dict[str, float]:
    """Return a quantity for each line with a request. They can all be ordered together.

    `offered` is `asking` with its dates, and `date` gives another order its dates.
    """
    found, brackets = {}, {}
    for line in offered.open_lines:
        if line.requested:
            late = _lateness(state, line, line)
            found[line.id] = line.quantity if late <= 0 else 0
            if late > 0 and line.ready_by and line.ready_by > state.now:
                brackets[line.id] = _Bracket(smallest_part(line.quantity), line.quantity, late)
    wanted = {line.id: line for line in offered.open_lines}
    for _ in range(MOST_TRIALS):
        tried = {name: bracket.next() for name, bracket in brackets.items()}
        if all(tried[name] == bracket.in_time for name, bracket in brackets.items()):
            break
        fewer = date(_with_quantities(asking, found | tried)).open_lines
        lateness = {x.id: _lateness(state, x, wanted[x.id]) for x in fewer if x.id in found}
        # The smaller lines may get in the way of one that was in time as a whole.
        harm = max((late for name, late in lateness.items() if name not in tried), default=0)
        for name in lateness.keys() & tried.keys():
            bracket, late = brackets[name], lateness[name]
            if max(lateness.values()) <= 0:
                bracket.in_time, bracket.early = tried[name], late
            elif (late := max(late, harm)) > 0:
                bracket.too_many, bracket.late = tried[name], late
                bracket.misses += 1
    return found | {name: bracket.in_time for name, bracket in brackets.items()}


def _with_quantities(asking: OrderRecord, quantities: Mapping[str, float]) -> OrderRecord:
    """The smaller lines ask for their earliest dates, which tell how much room is left."""
    order = asking.model_copy(update={"ignores_promise": True}, deep=True)
    for line in order.open_lines:
        if (quantity := quantities.get(line.id, line.quantity)) < line.quantity:
            line.quantity, line.requested, line.agreed = quantity, None, None
    order.lines = [line for line in order.lines if line.quantity]
    return order


def _lateness(state: PlantState, line: LineRecord, wanted: LineRecord) -> float:
    """Return by how much its offer misses the request. A weekend in between adds next to none."""
    assert line.quoted is not None
    assert wanted.ready_by is not None
    operations = routing_of(line.routing)
    clock = state.clocks.of(operations[-1]) if operations else state.clocks.on(None)
    requested, offered = map(state.clocks.seconds, (wanted.ready_by, line.quoted.due_date))
    return clock.between(requested, offered) + 1e-6 * (offered - requested)
