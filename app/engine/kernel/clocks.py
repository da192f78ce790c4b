"""Converts between elapsed time and the working time of a calendar.

In working time a calendar has no gaps, so work is a plain sum there.
"""

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import Array, Clocks, Record, State
from app.engine.kernel.rows import earlier, later


@inlined
def _bucket(calendar: Record, position: float) -> np.uint64:
    bucket = earlier(calendar.first_bucket + later(position, 0.0), float(calendar.last_bucket))
    return np.uint64(int(bucket))  # Unsigned, to spare the check for a negative index.


@inlined
def window_of(clocks: Clocks, calendar: Record, elapsed: float) -> Record:
    """The first window that ends at or after `elapsed`."""
    at = clocks.by_elapsed[_bucket(calendar, elapsed * calendar.buckets_per_elapsed)]
    while clocks.windows[at].end < elapsed:
        at += np.uint64(1)
    return clocks.windows[at]


@inlined
def worked_by(clocks: Clocks, calendar: Record, elapsed: float) -> float:
    window = window_of(clocks, calendar, elapsed)
    return float(window.worked_before + later(elapsed - window.begin, 0.0))


@inlined
def elapsed_at(clocks: Clocks, calendar: Record, worked: float, nudge: float) -> float:
    """Between two windows, a negative nudge gives the first's end, a positive one the next."""
    sought = worked + nudge
    at = clocks.by_worked[_bucket(calendar, sought * calendar.buckets_per_worked)]
    while clocks.windows[at].worked_after < sought:
        at += np.uint64(1)
    window = clocks.windows[at]
    return earlier(window.begin + later(worked - window.worked_before, 0.0), window.end)


@compiled
def to_worked(clocks: Clocks, calendar: int, elapsed: Array, lag: float, worked: Array) -> None:
    if calendar == 0:
        for lane in range(len(worked)):
            worked[lane] = elapsed[lane] + lag
    else:
        own = clocks.calendars[calendar]
        for lane in range(len(worked)):
            worked[lane] = worked_by(clocks, own, elapsed[lane] + lag)


@compiled
def to_elapsed(clocks: Clocks, calendar: int, worked: Array, nudge: float, elapsed: Array) -> None:
    if calendar == 0:
        for lane in range(len(worked)):
            elapsed[lane] = worked[lane]
    else:
        own = clocks.calendars[calendar]
        for lane in range(len(worked)):
            elapsed[lane] = elapsed_at(clocks, own, worked[lane], nudge)


@inlined
def recount(clocks: Clocks, state: State, slot: int, calendar: int, spare: int) -> int:
    """The slot that has a slot's finishes in the time of `calendar`: itself, or else `spare`."""
    counted_in = state.counted_in[slot]
    if counted_in != calendar:
        convert(clocks, state.times[slot], counted_in, calendar, state.times[spare])
        return spare
    return slot


@compiled
def convert(clocks: Clocks, times: Array, counted_in: int, calendar: int, out: Array) -> None:
    to_elapsed(clocks, counted_in, times, -clocks.tolerance, out)
    if calendar != 0:
        to_worked(clocks, calendar, out, 0.0, out)
