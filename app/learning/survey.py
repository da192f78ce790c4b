"""Master data worked out from a log, for a plant that has given none."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from app.learning.lots import Lot, Spell
from app.model.calendars import WEEKDAYS, Calendar, Shift
from app.model.durations import Duration
from app.model.plant import Plant
from app.model.schedule import Alternative, Operation, Resource

# A resource has as many machines as suffice for this share of the time in which it works.
USUAL_SHARE = 0.95
# An hour or a weekday is closed, and a resource no real choice, below this share of the usual.
RARE = 0.1
LEAST_EVENTS, LEAST_SPAN = 200, timedelta(days=7)
MOST_CHOICES = 8


class Survey:
    def __init__(self, lots: Sequence[Lot], time_zone: str, now: datetime) -> None:
        spells: dict[str | None, list[Spell]] = defaultdict(list)
        self._used: dict[tuple[str | None, str], Counter[str]] = defaultdict(Counter)
        for lot in lots:
            for name, report in lot.reported.items():
                for spell in report.work:
                    spells[spell.resource].append(spell)
                for product in {lot.product, None} if report.resource else ():
                    self._used[product, name][report.resource or ""] += 1
        calendar = _calendar([s for own in spells.values() for s in own], ZoneInfo(time_zone))
        self._calendar = calendar.id if calendar else None
        resources = [
            Resource(id=name, machines=_machines(own, now), calendar=self._calendar)
            for name, own in spells.items()
            if name is not None
        ]
        self.plant = Plant(
            time_zone=time_zone, resources=resources, calendars=[calendar] if calendar else []
        )
        self._resources = {resource.id for resource in resources}
        self._operations: dict[tuple[object, ...], Operation] = {}

    def routed(self, lot: Lot, guess: Duration | None = None) -> Lot:
        """Work that has not begun goes where such work went before, and takes `guess`."""
        operations = []
        for name in (operation.id for operation in lot.operations):
            report = lot.reported.get(name)
            key = (name, guess is None, *((report.resource, True) if report else (lot.product,)))
            if key not in self._operations:
                choices = [report.resource] if report else self._choices(lot.product, name)
                known = [choice for choice in choices if choice and choice in self._resources]
                self._operations[key] = Operation(
                    id=name,
                    resource=known[0] if known else None,
                    alternatives=[Alternative(resource=choice) for choice in known[1:]],
                    calendar=self._calendar,
                    duration=guess,
                )
            operations.append(self._operations[key])
        return replace(lot, operations=operations)

    def _choices(self, product: str | None, operation: str) -> list[str | None]:
        used = self._used.get((product, operation)) or self._used[None, operation]
        ranked = used.most_common(MOST_CHOICES)
        return [name for name, count in ranked if count >= RARE * ranked[0][1]]


def _machines(spells: list[Spell], now: datetime) -> int:
    starts = np.sort([spell.start.timestamp() for spell in spells])
    ends = np.sort([(spell.end or now).timestamp() for spell in spells])
    edges = np.union1d(starts, ends)
    at_once = starts.searchsorted(edges, side="right") - ends.searchsorted(edges, side="right")
    time_with = np.bincount(at_once[:-1], np.diff(edges), minlength=2)[1:]
    return 1 + int(np.cumsum(time_with).searchsorted(USUAL_SHARE * time_with.sum()))


def _calendar(spells: list[Spell], zone: ZoneInfo) -> Calendar | None:
    """The weekdays and hours in which reports begin and end. They may span the closed ones."""
    moments = [spell.start for spell in spells]
    moments += [max(s.end - timedelta(seconds=1), s.start) for s in spells if s.end]
    if len(moments) < LEAST_EVENTS or max(moments) - min(moments) < LEAST_SPAN:
        return None
    local = [moment.astimezone(zone) for moment in moments]
    days = _usual([moment.weekday() for moment in local], len(WEEKDAYS))
    hours = _usual([moment.hour for moment in local], 24)
    if len(days) == len(WEEKDAYS) and len(hours) == 24:
        return None
    begins = [hour for hour in hours if hour - 1 not in hours]
    ends = [hour + 1 for hour in hours if hour + 1 not in hours]
    shifts = [
        {"days": [WEEKDAYS[day] for day in days], "from": f"{begin}:00", "to": f"{end}:00"}
        for begin, end in zip(begins, ends, strict=True)
    ]
    return Calendar(id="usual hours", shifts=[Shift.model_validate(shift) for shift in shifts])


def _usual(slots: list[int], count: int) -> list[int]:
    return [int(s) for s in np.flatnonzero(np.bincount(slots) >= RARE * len(slots) / count)]
