"""Reads a plant's usual working hours from the times of its reports."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

from app.learning.lots import Spell
from app.model.calendars import WEEKDAYS, Calendar, Shift

# An hour or a weekday is closed below this share of the reports of an average one.
RARE = 0.1
LEAST_EVENTS, LEAST_SPAN = 200, timedelta(days=7)
# A log is kept by shifts or days if so few times of day make up this share of its starts.
FEW_TIMES, MOST_STARTS = 6, 0.8
# Hours without reports are open if work goes on in them this often, against the hours with reports.
WORKED_THROUGH = 0.5


def usual_hours(spells: Sequence[Spell], time_zone: str) -> Calendar | None:
    """Return the weekdays and hours in which work begins and ends. It may span the closed ones."""
    zone, second = ZoneInfo(time_zone), timedelta(seconds=1)
    starts = [spell.start.astimezone(zone) for spell in spells]
    moments = starts + [max(s.end - second, s.start).astimezone(zone) for s in spells if s.end]
    if len(moments) < LEAST_EVENTS or max(moments) - min(moments) < LEAST_SPAN:
        return None
    days = _usual([moment.weekday() for moment in moments], len(WEEKDAYS))
    hours = _usual([moment.hour for moment in moments], 24)
    covered = _hours_covered(spells, starts)
    if _is_kept_by_shifts(starts):
        hours = sorted({*hours, *_usual(covered, 24)})
    else:
        hours = _with_hours_worked_through(hours, covered)
    if len(days) == len(WEEKDAYS) and len(hours) == 24:
        return None
    begins = [hour for hour in hours if hour - 1 not in hours]
    ends = [hour + 1 for hour in hours if hour + 1 not in hours]
    shifts = [
        {"days": [WEEKDAYS[day] for day in days], "from": f"{begin}:00", "to": f"{end}:00"}
        for begin, end in zip(begins, ends, strict=True)
    ]
    return Calendar(id="usual hours", shifts=[Shift.model_validate(shift) for shift in shifts])


def _with_hours_worked_through(hours: list[int], covered: list[int]) -> list[int]:
    """Add the gaps in which long work goes on. The quietest is the night, even if work spans it."""
    busy = np.bincount(covered, minlength=24)
    bounds = pairwise([*hours, hours[0] + 24])
    gaps = [np.arange(last + 1, first) % 24 for last, first in bounds if first > last + 1]
    shares = [min(busy[gap].mean() / busy[hours].mean() / WORKED_THROUGH, 1) for gap in gaps]
    by_quiet = sorted(range(len(gaps)), key=lambda k: (shares[k], -len(gaps[k])))
    worked = (gaps[k] for k in by_quiet[1:] if shares[k] == 1)
    return sorted({*hours, *(int(hour) for gap in worked for hour in gap)})


def _is_kept_by_shifts(starts: Sequence[datetime]) -> bool:
    times = Counter((start.hour, start.minute) for start in starts)
    return sum(count for _, count in times.most_common(FEW_TIMES)) >= MOST_STARTS * len(starts)


def _hours_covered(spells: Sequence[Spell], starts: Sequence[datetime]) -> list[int]:
    return [
        (start.hour + later) % 24
        for spell, start in zip(spells, starts, strict=True)
        for later in range(min(max(((spell.end or start) - start) // timedelta(hours=1), 1), 24))
    ]


def _usual(slots: list[int], count: int) -> list[int]:
    return [int(s) for s in np.flatnonzero(np.bincount(slots) >= RARE * len(slots) / count)]
