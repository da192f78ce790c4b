"""The fewest hours of overtime that save a promise."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import pairwise

from app.model.calendars import DAY_SECONDS, Calendar, Period
from app.model.errors import some_of
from app.model.opening import OpeningHours, Window, merged, overlap
from app.model.remedies import MOST_OVERTIME_PERIODS, Overtime, Remedy
from app.shop.jobs.routings import holds_of
from app.shop.orders.records import latest
from app.shop.remedies.applying import plant_with
from app.shop.remedies.case import Case, run_of
from app.shop.remedies.wording import hours_in_words
from app.shop.simulation import Run, Simulation
from app.shop.state import PlantState

HOUR = 3600
# So many hours after a shift are asked first. The next so many come with a day that is free.
USUAL_HOURS, LONG_HOURS = 2, 4
MOST_DAYS, MOST_CALENDARS_SPARED, MOST_NAMED = 90, 3, 3


def overtime(case: Case) -> Remedy | None:
    """Return overtime on the calendars that the order's work is bound to, if it has any."""
    state, due = case.state, max(aim.due for aim in case.endangered)
    bound = {hours.id for _, op in case.work_left() for hours in state.clocks.of(op).calendars}
    begin = state.clocks.seconds(_useful_from(case))
    end = min(state.clocks.seconds(due), begin + MOST_DAYS * DAY_SECONDS)
    calendars = (each for each in state.plant.calendars if each.id in bound)
    free = {each.id: hours for each in calendars if (hours := _free_hours(state, each, begin, end))}
    if not free:
        return None

    def glance(hours: Mapping[str, Sequence[Window]], size: int) -> Run:
        return case.glance(_with(case, _periods(state, hours, size)))

    most = max(map(len, free.values()))
    guess = min(case.hours_late(state.clocks.on(name)) for name in free)
    size = case.least(partial(glance, free), guess + 0.5, most)
    if size is None:
        return None
    for name in list(free)[:MOST_CALENDARS_SPARED]:
        fewer = {other: hours for other, hours in free.items() if other != name}
        if fewer and all(case.chances(glance(fewer, size.steps)) >= size.chances):
            free = fewer
    periods = _periods(state, free, size.steps)
    after = run_of(_with(case, periods))
    return case.remedy("overtime", _detail(state, periods), after, case.order, overtime=periods)


def _with(case: Case, periods: Sequence[Overtime]) -> Simulation:
    return case.simulation_of(replace(case.state, plant=plant_with(case.state, periods)))


def _useful_from(case: Case) -> datetime:
    """Return when the order's material is there, and the machines that it needs are back."""
    state, work = case.state, list(case.work_left())
    needed = {name for _, operation in work for name in holds_of(operation)}
    back = (o.until for o in state.outages if o.resource in needed and o.machines is None)
    released = min((lot.release or state.now for lot, _ in work), default=None)
    return latest(released, *back, state.now) or state.now


def _free_hours(state: PlantState, calendar: Calendar, begin: float, end: float) -> list[Window]:
    """Return the closed hours up to `end`, the easiest first, and those before `begin` last."""
    if end <= 0:
        return []
    timeline, since = state.plant.timeline(state.now), -7.0 * DAY_SECONDS
    shifts = OpeningHours(calendar, timeline).windows(since, end + HOUR)
    always = Period.model_construct(begin=0.0, end=(end + HOUR) / state.unit_seconds)
    # Not even overtime opens a period that is `closed`.
    allowed = OpeningHours(calendar.model_copy(update={"overtime": [always]}), timeline).windows(
        0, end + HOUR
    )
    # Without a shift to follow, hours begin on the hour.
    first = since - state.now.timestamp() % HOUR
    ranked = []
    for (_, closes), (opens, _) in pairwise([(first, first), *shifts, (end + HOUR, end + HOUR)]):
        for number, hour in enumerate(_hours(closes, opens)):
            if hour[0] < end and overlap([hour], allowed) == [hour]:
                a_day_before = (hour[0] - DAY_SECONDS, hour[1] - DAY_SECONDS)
                is_long = number < LONG_HOURS or overlap([a_day_before], shifts) == [a_day_before]
                is_break = opens - closes <= USUAL_HOURS * HOUR
                burden = 2 if is_break or not is_long else int(number >= USUAL_HOURS)
                ranked.append((hour[1] <= begin, burden, hour))
    return [hour for *_, hour in sorted(ranked)]


def _hours(begin: float, end: float) -> Iterator[Window]:
    while begin < end:
        yield begin, min(begin + HOUR, end)
        begin += HOUR


def _periods(state: PlantState, free: Mapping[str, Sequence[Window]], size: int) -> list[Overtime]:
    """Return the first `size` hours of each calendar, as periods."""

    def text(seconds: float) -> str:
        return state.moment(seconds / state.unit_seconds).isoformat()

    return [
        Overtime.model_validate({"calendar": name, "from": text(begin), "to": text(end)})
        for name, hours in free.items()
        for begin, end in merged(hours[:size])
    ][:MOST_OVERTIME_PERIODS]


def _detail(state: PlantState, periods: Sequence[Overtime]) -> str:
    parts = []
    for name in dict.fromkeys(period.calendar for period in periods):
        own = [
            (datetime.fromisoformat(period.begin), datetime.fromisoformat(period.end))
            for period in periods
            if period.calendar == name
        ]
        hours = hours_in_words(sum((end - begin).total_seconds() for begin, end in own) / HOUR)
        users = [each.id for each in state.plant.resources if each.calendar == name]
        who = f"calendar '{name}'" + (f" ({some_of(users, MOST_NAMED)})" if users else "")
        named = ", ".join(_in_words(*period) for period in own[:MOST_NAMED])
        more = f" and {len(own) - MOST_NAMED} more" if len(own) > MOST_NAMED else ""
        parts.append(f"{hours} of overtime on {who}: {named}{more}")
    return f"Work {'; and '.join(parts)}."


def _in_words(begin: datetime, end: datetime) -> str:
    until = f"{end:%H:%M}" if end.date() == begin.date() else f"{end:%a %H:%M}"
    return f"{begin:%a} {begin.day} {begin:%b %H:%M} to {until}"
