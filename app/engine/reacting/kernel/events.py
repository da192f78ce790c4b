"""Puts events on the agenda, and notes where they lie beyond the calendars."""

from app.engine.kernel.clocks import elapsed_at, window_of
from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import NEVER, Clocks
from app.engine.kernel.rows import earlier, later
from app.engine.reacting.kernel.heaps import at, enter, key_of
from app.engine.reacting.kernel.records import Live


@inlined
def free_at(live: Live, machine: int, time: float) -> None:
    enter(live.agenda, machine, key_of(time))


@inlined
def open_at(live: Live, queue: int, time: float) -> None:
    enter(live.agenda, len(live.machines) + queue, key_of(time))


@inlined
def order_at(live: Live, time: float) -> None:
    enter(live.agenda, len(live.machines) + len(live.queues), key_of(time))


@inlined
def is_never(time: float) -> bool:
    return time >= NEVER / 2


@inlined
def after_work(clocks: Clocks, calendar: int, begin: float, work: float) -> float:
    """When so much open time has passed since `begin`."""
    if calendar == 0:
        return begin + work
    own = at(clocks.calendars, calendar)
    window = window_of(clocks, own, begin)
    end = later(begin, window.begin) + work
    if end <= window.end and work > clocks.tolerance:
        return end
    worked = window.worked_before + later(begin - window.begin, 0.0) + work
    return later(elapsed_at(clocks, own, worked, -clocks.tolerance), begin)


@inlined
def note_overrun(clocks: Clocks, live: Live, calendar: int, matters_from: float) -> None:
    """Something found no open time. If more may follow, the scenario holds only up to then."""
    if not is_never(at(clocks.calendars, calendar).known_until):
        run = live.run[0]
        live.overrun[calendar] = True
        run.valid_until = earlier(run.valid_until, matters_from)
