"""When receipts and purchases come, and the jobs that stand for them in a schedule."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.learning.lateness import Lateness
from app.learning.moments import moments
from app.model.durations import Histogram
from app.model.materials import Supplier
from app.model.schedule import Job, Operation
from app.shop.materials.catalogue import DELIVERY
from app.shop.materials.inventory import Receipt
from app.shop.state import PlantState

# The edges of the histogram that a lateness becomes. Dates are made in its upper end.
_LEVELS = np.array([0, 0.1, 0.25, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.995])
_WEIGHTS = np.diff(_LEVELS).round(3).tolist()
_SAFE = -2


class Delay(NamedTuple):
    """From a receipt's date, or from now if that has passed, until it comes. In time units."""

    operations: list[Operation]
    mean: float
    safe: float


class Deliveries:
    def __init__(self, state: PlantState) -> None:
        self._state, self._now = state, state.now.timestamp()
        self._delays: dict[tuple[str | None, float], Delay] = {}

    def date(self, receipt: Receipt) -> float:
        """Return the offset of its date, which is below zero if it is overdue."""
        return (receipt.expected - self._now) / self._state.unit_seconds

    def delay(self, receipt: Receipt) -> Delay:
        if receipt.is_firm:
            return _delay([0.0])
        key = receipt.supplier, max(self._now - receipt.expected, 0)
        if key not in self._delays:
            edges = self._lateness.quantiles(key[0], _LEVELS, key[1]) / self._state.unit_seconds
            self._delays[key] = _delay([float(f"{edge:.4g}") for edge in edges])
        return self._delays[key]

    def job(self, name: str, receipt: Receipt) -> Job:
        date = self.date(receipt)
        release = self._state.moment(date).isoformat() if date > 0 else None
        return Job(id=name, operations=self.delay(receipt).operations, release=release)

    def suppliers(self) -> Iterator[Supplier]:
        """Yield what is known of each supplier that has received or open lines."""
        received, unit = self._state.inventory.lateness, self._state.unit_seconds
        for name in sorted({*received, *self._ages}, key=lambda name: name or ""):
            late = self._lateness.quantiles(name, (np.arange(1000) + 0.5) / 1000) / unit
            yield Supplier(
                supplier=name,
                received=len(received.get(name, ())),
                overdue=sum(age > 0 for age in self._ages.get(name, ())),
                on_time_probability=float(np.mean(late == 0)),
                p50=late[499],
                p90=late[899],
            )

    @cached_property
    def _ages(self) -> dict[str | None, list[float]]:
        ages = defaultdict(list)
        for receipt in self._state.inventory.receipts:
            ages[receipt.supplier].append(self._now - receipt.expected)
        return ages

    @cached_property
    def _lateness(self) -> Lateness:
        return Lateness(self._state.inventory.lateness, self._ages)


def _delay(edges: list[float]) -> Delay:
    if edges[0] == edges[-1]:
        return Delay([Operation(id=DELIVERY, wait=edges[0])], edges[0], edges[0])
    wait = Histogram(edges=edges, weights=_WEIGHTS)
    return Delay([Operation(id=DELIVERY, wait=wait)], moments(wait)[0], edges[_SAFE])
