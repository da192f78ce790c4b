"""The annealer's own random numbers."""

from app.engine.kernel.compiled import inlined
from app.engine.kernel.draws import level_of, mixed
from app.engine.kernel.records import Record


@inlined
def uniform(walk: Record) -> float:
    walk.count += 1
    return level_of(mixed(walk.key, walk.count))


@inlined
def below(walk: Record, limit: int) -> int:
    return int(uniform(walk) * limit)
