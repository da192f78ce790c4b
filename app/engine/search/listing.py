"""Lists every plan of a tiny shop. That is quick, and unlike annealing it misses none."""

import numpy as np

from app.engine.kernel.records import Order
from app.engine.search.kernel.records import Space
from app.engine.search.space import order_of

# As many as five jobs on one machine have. Each is judged on the whole sample.
_MOST_PLANS = 120
_MOST_WAYS = 24


def all_plans(space: Space, steps: int) -> list[Order]:
    """One order for each choice of ways and sequences, or none if there are too many."""
    if len(space.ways) > _MOST_WAYS:
        return []
    owners = space.ways["step"].tolist()
    allowed = np.flatnonzero(space.ways["is_allowed"]).tolist()
    after = [set(space.after[w["after_from"] : w["after_to"]].tolist()) for w in space.ways]
    holds = [set(space.holds[w["holds_from"] : w["holds_to"]].tolist()) for w in space.ways]
    # Orders are one plan if each of their ways comes after the same rivals.
    plans: dict[frozenset[tuple[int, frozenset[int]]], list[int]] = {frozenset(): []}
    for _ in range(steps):
        shorter, plans = plans, {}
        for turns, ways in shorter.items():
            placed = {owners[way] for way in ways}
            for way in allowed:
                if owners[way] not in placed and after[way] <= placed:
                    rivals = frozenset(other for other in ways if holds[other] & holds[way])
                    plans[turns | {(way, rivals)}] = [*ways, way]
        if len(plans) > _MOST_PLANS:
            return []
    return [order_of(space, np.array(ways)) for ways in plans.values()]
