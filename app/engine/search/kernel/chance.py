"""The annealer's own random numbers."""

from app.engine.kernel.compiled import inlined
from app.engine.kernel.draws import mixed
from app.engine.kernel.records import Record


@inlined
def uniform(walk: Record) -> float:
    """Strictly between 0 and 1."""
    walk.count += 1
    return ((mixed(walk.key, walk.count) >> 11) + 0.5) / 2.0**52


@inlined
def below(walk: Record, limit: int) -> int:
    return int(uniform(walk) * limit)
