"""How much an operation works on, given yields, oven loads and the efficiency of resources."""

from collections.abc import Iterable, Sequence
from math import ceil

from app.model.schedule import Operation, Resource

MOST_PIECES_PER_GOOD = 1e6
_ROUNDING = 1e-9


def pieces_per_good(operations: Sequence[Operation], job: str | None = None) -> list[float]:
    """Return the pieces that each operation of a job takes in for one good piece at the end.

    An operation feeds the hungriest of those that follow it. Links that mean nothing are ignored.
    """
    if all(operation.good_share is None for operation in operations):
        return [1.0] * len(operations)
    places = {operation.id: k for k, operation in enumerate(operations)}
    sources = [_sources(operations, k, places, job) for k in range(len(operations))]
    followers = [0] * len(operations)
    for source in (source for own in sources for source in own):
        followers[source] += 1
    pieces = [1.0] * len(operations)
    settled = [k for k, count in enumerate(followers) if not count]
    for k in settled:
        pieces[k] /= operations[k].good_share or 1.0
        for source in sources[k]:
            pieces[source] = max(pieces[source], pieces[k])
            followers[source] -= 1
            if not followers[source]:
                settled.append(source)
    return pieces


def yield_fault(operations: Sequence[Operation], pieces: Sequence[float]) -> str | None:
    """Return what is wrong with these `pieces_per_good`, if anything."""
    if (most := max(pieces, default=1)) <= MOST_PIECES_PER_GOOD:
        return None
    return (
        f"by the yields, '{operations[pieces.index(most)].id}' works more than "
        f"{MOST_PIECES_PER_GOOD:,.0f} pieces for each good one"
    )


def cycles(pieces: float, cycle_quantity: float | None) -> float:
    """Return the loads that so many pieces need, or 0 if the work has no cycles."""
    return ceil(pieces / cycle_quantity * (1 - _ROUNDING)) if cycle_quantity else 0


def efficiency_of(held: Iterable[Resource]) -> float:
    """Return the pace of work that holds these resources: the lowest that any of them states."""
    return min((each.efficiency for each in held if each.efficiency), default=1.0)


def _sources(
    operations: Sequence[Operation], position: int, places: dict[str, int], job: str | None
) -> list[int]:
    if (after := operations[position].after) is None:
        return [position - 1] if position else []
    own = (link for link in after if isinstance(link, str) or link.job in (None, job))
    names = (link if isinstance(link, str) else link.operation for link in own)
    return [places[name] for name in names if name in places]
