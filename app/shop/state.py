"""All that a plant's dates depend on, apart from its orders."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from app.learning.clocks import Clocks
from app.model.instants import SECONDS_PER, from_timestamp
from app.model.learnt import Arrivals, Calibration, FloorRule, Learnt
from app.model.schedule import Job
from app.shop.materials.inventory import Inventory
from app.shop.plant import NamedPlant
from app.shop.reports.outages import Outage
from app.shop.reports.traces import Setup, Stop

ASSUMED_SPREAD = 0.3


@dataclass(frozen=True)
class PlantState:
    """A plant at the moment `now`, a whole second. Offsets are time units after that."""

    plant: NamedPlant
    learnt: Learnt
    calibration: Calibration
    outages: Sequence[Outage]
    now: datetime
    other_jobs: Sequence[Job] = ()
    """Work that belongs to no order, such as the stop of a machine that is only tried."""
    inventory: Inventory = field(default_factory=Inventory)
    stand_ins: Arrivals | None = None
    """The orders to come that its offers have assumed, while it had learnt none."""
    stops: Sequence[Stop] = ()
    setups: Sequence[Setup] = ()

    @property
    def floor_rule(self) -> FloorRule:
        """Which waiting operation a free machine takes."""
        return self.plant.dispatch or self.learnt.dispatch or "priority"

    @property
    def heeds_holds(self) -> bool:
        """Whether the floor can be told to leave work alone, so that promises can be guarded."""
        return self.plant.dispatch is not None or self.floor_rule == "priority"

    @property
    def spread(self) -> float:
        """The sd / mean of work times that are given as fixed and have not been learnt."""
        return ASSUMED_SPREAD if self.plant.spread is None else self.plant.spread

    @cached_property
    def clocks(self) -> Clocks:
        return Clocks(self.plant, self.now)

    @property
    def unit_seconds(self) -> int:
        return SECONDS_PER[self.plant.time_unit]

    def offset(self, moment: datetime) -> float:
        return (moment - self.now).total_seconds() / self.unit_seconds

    def moment(self, offset: float) -> datetime:
        """Return the local time of an offset, to the nearest second."""
        seconds = round(self.now.timestamp() + offset * self.unit_seconds)
        return self.plant.local(from_timestamp(seconds, self.plant.zone))
