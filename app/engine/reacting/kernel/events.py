"""Puts events on the agenda, and notes where they lie beyond the calendars."""

from app.engine.kernel.clocks import elapsed_at, worked_by
from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import NEVER, Clocks
from app.engine.kernel.rows import earlier, later
from app.engine.reacting.kernel.heaps import at, key_of, push
from app.engine.reacting.kernel.records import EVENT_KINDS, Live


@inlined
def add_event(live: Live, time: float, kind: int, index: int) -> None:
    run = live.run[0]
    run.events = push(live.events, 0, run.events, key_of(time), index * EVENT_KINDS + kind)


@inlined
def is_never(time: float) -> bool:
    return time >= NEVER / 2


@inlined
def after_work(clocks: Clocks, calendar: int, begin: float, work: float) -> float:
    """When so much open time has passed since `begin`."""
    if calendar == 0:
        return begin + work
    own = at(clocks.calendars, calendar)
    worked = worked_by(clocks, own, begin) + work
    return later(elapsed_at(clocks, own, worked, -clocks.tolerance), begin)


@inlined
def note_overrun(clocks: Clocks, live: Live, calendar: int, matters_from: float) -> None:
    """Something found no open time. If more may follow, the scenario holds only up to then."""
    if not is_never(at(clocks.calendars, calendar).known_until):
        run = live.run[0]
        live.overrun[calendar] = True
        run.valid_until = earlier(run.valid_until, matters_from)
