"""What has been learnt of a plant. Times are in the plant's unit."""

from functools import cached_property
from typing import Literal

from pydantic import AwareDatetime, Field

from app.model.base import Output
from app.model.schedule import Operation

Level = Literal["product_and_operation", "operation", "plant"]
FloorRule = Literal["priority", "oldest", "arrival", "shortest"]
Doubt = Literal["clicked_through", "too_long", "partly_work", "long_wait", "wrong_date"]
# The probabilities at which finishes are corrected.
KNOT_LEVELS = (0.02, 0.2, 0.5, 0.8, 0.9, 0.98)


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


class Waits(Output):
    """One kind of waiting."""

    table: Table = Field(default_factory=Table)
    """A multiple of the routing's standard wait, and a time on top."""
    size_exponent: float = 0
    """The time on top grows with this power of the quantity over the typical one."""
    recent_factor: float = 1
    """How the latest order lines' waits compare with the table. Quotes multiply by it."""


class LeadTimes(Output):
    """What the simple methods quote, in seconds at each of `KNOT_LEVELS`."""

    constant: list[float]
    scaled: list[float]
    """For one operation on `quantity` pieces, before the product's factor."""
    usual_factor: float | None = None
    """What `scaled` is multiplied by for a usual order."""
    quantity: float
    exponents: tuple[float, float]
    """`scaled` grows with these powers of the quantity and of the number of operations."""
    products: dict[str, float]


class SetAside(Output):
    """Something that the floor reported, and that was not believed as it stands."""

    order: str
    line: str | None = None
    """Null for rows of the history log."""
    operation: str | None
    at: AwareDatetime
    """When the operation began, or else the order."""
    reason: Doubt
    detail: str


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
    """With the next two fields, `later_waits` as it is stored."""
    wait_size_exponent: float = 0
    recent_wait_factor: float = 1
    first_waits: Waits = Field(default_factory=Waits)
    """From a line's release to its first operation."""
    breaks: Waits = Field(default_factory=Waits)
    """The time that a line lies idle after its last operation has begun."""
    wait_correlation: float = 0
    """Between any two waits of one order line."""
    typical_quantity: float = 1
    """The median. It also stands in where a log gives none."""
    dispatch: FloorRule | None = None
    """Which waiting operation a free machine takes, if the reports show a rule."""
    arrivals: Arrivals | None = None
    """None unless enough orders have come in over a real span of time."""
    lead_times: LeadTimes | None = None
    set_aside: list[SetAside] = Field(default_factory=list)

    @cached_property
    def later_waits(self) -> Waits:
        """From the start of one operation to that of the next, without the work."""
        exponent, factor = self.wait_size_exponent, self.recent_wait_factor
        return Waits(table=self.waits, size_exponent=exponent, recent_factor=factor)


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
    """Before it starts, beyond the queue at its resource."""
    breaks: LearntTime | None
    """Of a routing's last operation: the time that the lot lies idle after it has begun."""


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
    simple: list[list[float]] = Field(default_factory=list)
    """The same three from each simple method."""
    soonest: float | None = None
    """The lead time that the luckiest scenarios had."""


class Coverage(Output):
    stated: float
    achieved: float
    """How often the dates stated at this probability were met."""


class Correction(Output):
    """Stated probabilities against outcomes, and the correction that follows from them."""

    outcomes: int = 0
    censored: int = 0
    """Open orders, which count as finishing no sooner than now."""
    coverage: list[Coverage] = Field(default_factory=list)
    shift: float = 0
    """The share of the expected lead time that is added to its median."""
    widening: float = 0
    """Is added to the square of (p90 - p50) / expected lead time. Below 0, it narrows."""
    constant_share: float = 0
    """How far dates lean on the plant's usual lead time, as that has lately done better."""
    product_share: float = 0
    """The same for the usual lead time of the product and the lot's size."""


class Calibration(Correction):
    """A correction, with what it takes to apply it."""

    longest: float | None = None
    """The longest median lead time that it was fitted to, in seconds."""
    soonest_share: float = 0
    """Few orders have needed less than this share of what their luckiest scenarios had."""
    gaps: list[tuple[float, float]] = Field(default_factory=list)
    """For each simple method: how far below and above the simulation it has been."""
    lead_times: LeadTimes | None = None
    made_at: AwareDatetime | None = None

    @property
    def corrects(self) -> bool:
        """Whether it changes any date."""
        return bool(self.shift or self.widening or self.constant_share or self.product_share)
