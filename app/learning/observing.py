"""Splits each lot's idle time in the plant into queueing and waiting.

The engine simulates the queueing, so it is left out. So is time in which a lot was rightly left
alone. All other idle time is waiting, and has to be learnt.
"""

from collections.abc import Iterator, Sequence
from math import inf

from app.learning.activity import Activity, Idle, Kind
from app.learning.clocks import Clocks
from app.learning.lots import Lot
from app.learning.queues import take_off_queueing
from app.learning.times import standard_wait, standard_work
from app.model.opening import Window, merged, overlap
from app.model.plant import Plant

# Last operations that stay clocked on for far too long are a habit from this share of lots on.
HABIT = 0.1


def observe_idle_times(
    plant: Plant, lots: Sequence[Lot], activities: Sequence[Sequence[Activity]], clocks: Clocks
) -> list[Idle]:
    """Return every stretch of idle time that teaches something."""
    timed = [a for own in activities for a in own if a.spells]
    if not timed:
        return []
    # While the whole floor reports nothing, silence is no sign of waiting.
    end = max(max(a.spells[-1][0], a.ended if a.finished else a.begun) for a in timed)
    names = {a.name for a in timed}
    lasts = [own[-1] for own in activities if own and own[-1].finished]
    is_habit = sum(a.doubt == "too_long" for a in lasts) > max(HABIT * len(lasts), 2)
    found: list[Idle] = []
    for number, (lot, own) in enumerate(zip(lots, activities, strict=True)):
        if not own or any(a.doubt != "clicked_through" for a in own):
            until = min(clocks.seconds(lot.until), end) if lot.until else end
            coming = _coming(number, lot, own, names, clocks, until)
            found += _before_operations(lot, [*own, *coming], clocks)
            found += _breaks(lot, own, is_habit)
    take_off_queueing(plant, lots, timed, found, clocks, end)
    return found


def _coming(
    number: int, lot: Lot, own: Sequence[Activity], timed: set[str], clocks: Clocks, until: float
) -> list[Activity]:
    """Return the operation that an open lot is waiting for, as if it began when the record ends.

    Where the floor never reports an operation's start, silence is no sign of waiting.
    """
    if any(a.doubt == "too_long" and not a.finished for a in own):
        return []
    reached = max((a.position for a in own), default=-1)
    for position, operation in enumerate(lot.operations):
        if position > reached and operation.id in timed:
            clock, standard = clocks.of(operation), standard_work(operation, lot.quantity or 1)
            place = number, position, operation.id, operation.resource, clock, standard
            return [Activity(*place, [], until, until, finished=False)]
    return []


def _idle_windows(activities: Sequence[Activity]) -> list[Window]:
    busy = merged(window for activity in activities for window in activity.worked)
    edges = [-inf, *(edge for window in busy for edge in window), inf]
    return list(zip(edges[::2], edges[1::2], strict=True))


def _before_operations(lot: Lot, activities: list[Activity], clocks: Clocks) -> Iterator[Idle]:
    """Idle time counts towards the next operation to start."""
    idle = _idle_windows(activities)
    since = clocks.seconds(lot.release) if lot.release else None
    for activity in activities:
        is_first = activity is activities[0]
        holds = lot.not_before, lot.supplied.get(lot.operations[activity.position].id)
        held = max((clocks.seconds(hold) for hold in holds if hold), default=-inf)
        # Work that was begun while it could still have been left alone shows no wait.
        is_due = activity.begun >= held or not is_first
        if since is not None and is_due and (activity.spells or not activity.finished):
            begin = min(max(since, held), activity.begun)
            windows = overlap(idle, [(begin, activity.begun)])
            if activity.spells or windows:
                ready = windows[-1][0] if windows else activity.begun
                ready += standard_wait(lot.operations, activity.position) * clocks.unit_seconds
                kind: Kind = "first" if is_first else "between"
                yield Idle(activity, kind, windows, not activity.spells, min(ready, activity.begun))
        # The time before the next operation would hold work that nobody reported.
        since = None if activity.implied and not activity.spells else activity.begun


def _breaks(lot: Lot, own: Sequence[Activity], is_habit: bool) -> Iterator[Idle]:
    """Idle time after the last operation began counts towards that operation."""
    if len(own) < len(lot.operations) or not own or not (last := own[-1]).spells:
        return
    if last.doubt == "too_long" and not is_habit:
        return
    # An earlier operation that ends far too late was clocked off late.
    counted = [a for a in own if a is last or a.doubt != "too_long"]
    windows = overlap(_idle_windows(own), [(last.begun, max(a.ended for a in counted))])
    is_open = not all(a.finished for a in counted)
    if windows or not is_open:
        yield Idle(last, "breaks", windows, is_open, last.begun)
