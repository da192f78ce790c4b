"""Sums over the simulated finishes, each in one pass and with no temporary array."""

from app.engine.kernel.compiled import entry_point
from app.engine.kernel.records import Array
from app.engine.kernel.rows import later

# What `tally` sums. The last two are about the first finish, which keeps them precise.
LATE, LATENESS, OFFSET, SQUARED_OFFSET, TALLIES = range(5)


@entry_point
def add_gaps(ranked: Array, lower: Array, weights: Array, gaps: Array) -> None:
    """Adds how far each row's date moves from each rank to the next, above its lower bound."""
    for row in range(len(ranked)):
        below, above, bound, weight = ranked[row, :-1], ranked[row, 1:], lower[row], weights[row]
        for rank in range(len(gaps)):
            gaps[rank] += weight * (later(above[rank], bound) - later(below[rank], bound))


@entry_point
def tally(
    finishes: Array, due: Array, tolerance: float, section: int, sums: Array, on_time: Array
) -> None:
    """Fills `sums` by row, section and tally, and clears `on_time` where any row is late."""
    for row in range(len(finishes)):
        date, origin = due[row], finishes[row, 0]
        for part in range(sums.shape[1]):
            columns = slice(part * section, min((part + 1) * section, len(on_time)))
            values, flags = finishes[row][columns], on_time[columns]
            late, lateness, offset, squared = 0, 0.0, 0.0, 0.0
            for at in range(len(values)):
                excess = values[at] - date
                is_late = excess > tolerance
                late += is_late
                lateness += excess if is_late else 0.0
                flags[at] &= not is_late
                offset += values[at] - origin
                squared += (values[at] - origin) ** 2
            sums[row, part, LATE], sums[row, part, LATENESS] = late, lateness
            sums[row, part, OFFSET], sums[row, part, SQUARED_OFFSET] = offset, squared
