"""What has been learnt of a plant. Times are in the plant's unit."""

from functools import cached_property
from typing import Literal

from pydantic import AwareDatetime, Field

from app.model.base import Output
from app.model.schedule import Operation

Level = Literal["product_and_operation", "operation", "plant"]
FloorRule = Literal["priority", "oldest", "arrival", "shortest"]


class Estimate(Output):
    """A mean time, as a sum of two parts that its table names."""

    product: str | None
    operation: str | None
    parts: tuple[float, float]
    variation: float
    """The standard deviation of a single time, over its mean."""
    observations: int
    censored: int
    """Further times that were still going on, and count as at least as long as they were."""

    @property
    def level(self) -> Level:
        if self.operation is None:
            return "plant"
        return "operation" if self.product is None else "product_and_operation"


class Table(Output):
    estimates: list[Estimate] = Field(default_factory=list)

    def finest(self, product: str | None, operation: str) -> Estimate | None:
        known = self._by_key
        return (
            known.get((product, operation))
            or known.get((None, operation))
            or known.get((None, None))
        )

    @cached_property
    def _by_key(self) -> dict[tuple[str | None, str | None], Estimate]:
        return {(e.product, e.operation): e for e in self.estimates}


class PastLot(Output):
    """A recent order line, of the kind that is expected to come again."""

    product: str | None
    quantity: float
    operations: list[Operation]


class Arrivals(Output):
    """The order lines that are yet to come."""

    mean_time_between: float
    """Elapsed time."""
    lots: list[PastLot]


class Learnt(Output):
    """Without arguments: nothing is learnt, and routings are taken at their word."""

    lots: int = 0
    """How many order lines it was learnt from, open ones included."""
    observations: int = 0
    """How many operations had been finished."""
    work_factors: Table = Field(default_factory=Table)
    """Multiples of the standard setup and of the standard run time."""
    work_times: Table = Field(default_factory=Table)
    """Setup and time per piece, for operations that have no standard."""
    waits: Table = Field(default_factory=Table)
    """Before an operation: a multiple of its predecessor's standard wait, and a time on top."""
    wait_size_exponent: float = 0
    """The time on top grows with this power of the quantity over `typical_quantity`."""
    recent_wait_factor: float = 1
    """How the latest order lines' waits compare with `waits`. Quotes multiply by it."""
    wait_correlation: float = 0
    """Between any two waits of one order line."""
    typical_quantity: float = 1
    """The median. It also stands in where a log gives none."""
    dispatch: FloorRule | None = None
    """Which waiting operation a free machine takes, if the reports show a rule."""
    arrivals: Arrivals | None = None
    """None unless enough orders have come in over a real span of time."""


class LearntTime(Output):
    mean: float
    variation: float
    """The standard deviation over the mean."""
    level: Level | Literal["standard"]
    """The finest level that has data. Thin data is blended with the levels above it."""
    observations: int
    censored: int


class LearntOperation(Output):
    """The times that quotes use for one operation, in a lot of `quantity` pieces."""

    product: str | None
    operation: str
    quantity: float
    standard: float | None
    """The routing's mean time for setup and run together."""
    setup: float
    run: float
    work: LearntTime
    """Setup and run together."""
    wait: LearntTime
    """Before it starts, beyond the queue of earlier orders."""


class Claim(Output):
    """What a quote said of one finish, kept to be held against the outcome.

    Times are in seconds, so that a claim outlives a change of the plant's unit.
    """

    start: AwareDatetime
    """When the order was quoted, or released if that was later."""
    expected: float
    """The median lead time, before any correction."""
    shift: float
    """What the correction then in force added to the median."""
    widening: float
    """What it added to the square of the distance from `p50` to `p90`."""
    observations: int
    """How many the learnt times rested on."""
    p50: float
    p80: float
    p90: float


class Coverage(Output):
    stated: float
    achieved: float
    """How often the dates stated at this probability were met."""


class Calibration(Output):
    """Stated probabilities against outcomes, and the correction that follows from them."""

    outcomes: int = 0
    censored: int = 0
    """Open orders, which count as finishing no sooner than now."""
    coverage: list[Coverage] = Field(default_factory=list)
    shift: float = 0
    """The share of the expected lead time that is added to its median."""
    widening: float = 0
    """Is added to the square of (p90 - p50) / expected lead time. Below 0, it narrows."""

    @property
    def corrects(self) -> bool:
        """Whether it changes any date."""
        return bool(self.shift or self.widening)
