"""An order line on its way through the plant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from app.model.schedule import Operation


class Spell(NamedTuple):
    """An unbroken stretch of work. It has no end while it goes on."""

    start: datetime
    end: datetime | None
    resource: str | None


@dataclass(frozen=True, slots=True)
class Reported:
    """What the floor has said of one operation. All times carry their zone."""

    started: datetime | None = None
    finished: datetime | None = None
    quantity_done: float | None = None
    """The pieces of the lot that need no more work here, if they were counted."""
    resource: str | None = None
    """Default: the routing's."""
    spells: Sequence[Spell] = ()
    """Where the breaks between `started` and `finished` are known: the work, by its start."""
    paused: bool = False
    """It is not finished, and holds no machine at present."""
    until: datetime | None = None
    """When paused work may go on."""
    reopened: datetime | None = None
    """When it was begun again after a finish. Earlier spells then do not shorten what is left."""
    implied: bool = False
    """Its finish was not reported, but follows from later work. It teaches no time."""

    @property
    def running(self) -> bool:
        """Whether it holds its machine now."""
        return self.started is not None and self.finished is None and not self.paused

    @property
    def work(self) -> Sequence[Spell]:
        if self.spells or self.started is None:
            return self.spells
        return [Spell(self.started, self.finished, self.resource)]


@dataclass(frozen=True, slots=True)
class Lot:
    id: str
    operations: Sequence[Operation]
    """Its routing, with the standard times, free of `app.model.plant.routing_faults`."""
    product: str | None = None
    quantity: float | None = 1
    release: datetime | None = None
    """When it could first be worked on: the later of its confirmation and its material date."""
    reported: Mapping[str, Reported] = field(default_factory=dict)
    """By operation id."""
    until: datetime | None = None
    """When its record stops although it is not finished: it was cancelled, or the log ends."""
    ordered: datetime | None = None
    """When the order came in, which may be long before its material. Default: `entered`."""
    not_before: datetime | None = None
    """Until when it was rightly left alone: it was held, or its requested date left slack."""
    finish_by: datetime | None = None
    """The date that gives it its place in the work list."""
    supplied: Mapping[str, datetime] = field(default_factory=dict)
    """By operation: until when it had to wait for its components, which is no waiting to learn."""
    delivered: datetime | None = None
    """When the last of what is bought for it is expected. The floor has no say until then."""

    @property
    def entered(self) -> datetime | None:
        """When it was released, or else first reported."""
        reports = (report.started or report.finished for report in self.reported.values())
        return min(filter(None, [self.release, *reports]), default=None)

    @property
    def finished(self) -> datetime | None:
        """When the last of its operations ended, if all of them are reported to have."""
        ends = [end for report in self.reported.values() if (end := report.finished)]
        return max(ends) if len(ends) == len(self.operations) else None
