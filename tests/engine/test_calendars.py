"""Calendars, on cases worked by hand. The slow simulation has to get them right as well."""

from datetime import datetime

import pytest

from app.model.errors import QuoteFailedError
from tests.engine.asking import job, listed, planned, quoted
from tests.oracle.clock import WEEKDAYS, Clock
from tests.oracle.simulation import dispatch, simulate


def shifts(*hours, days=WEEKDAYS[:5], **fields):
    return {"shifts": [{"days": days, "from": h[:5], "to": h[6:]} for h in hours], **fields}


def period(begin, end):
    return [{"from": begin, "to": end}]


def shop(calendar, start, *durations, **fields):
    return {
        "start": start,
        "time_zone": "Europe/Berlin",
        "calendars": [{"id": "works", **calendar}],
        "resources": [{"id": "press", "calendar": "works"}],
        "jobs": [job("A", *({"resource": "press", "duration": hours} for hours in durations))],
        **fields,
    }


def assert_done_at(schedule, expected):
    (milestone,) = quoted(schedule).milestones
    assert milestone.due_date.isoformat(timespec="seconds") == expected
    clock = Clock(schedule)
    (slow,) = simulate(schedule, dispatch(schedule), 1)["A"]
    assert slow * clock.unit == pytest.approx(clock.read(expected), abs=0.01)


DAYS = shifts("08:00-16:00")
NIGHTS = shifts("22:00-06:00")
EVERY_NIGHT = shifts("22:00-06:00", days=WEEKDAYS)
# 2027-02-01 is a Monday. Berlin's clocks change on 28 March and 31 October.
CASES = {
    "weekend": (DAYS, "2027-02-05T15:00", 2, "2027-02-08T09:00:00+01:00"),
    "ends with the shift": (DAYS, "2027-02-05T08:00", 8, "2027-02-05T16:00:00+01:00"),
    "a second more": (DAYS, "2027-02-05T08:00", 8 + 1 / 3600, "2027-02-08T08:00:01+01:00"),
    "begins as it closes": (DAYS, "2027-02-01T16:00", 1, "2027-02-02T09:00:00+01:00"),
    "no work on a Sunday": (DAYS, "2027-02-07T12:00", 0, "2027-02-07T12:00:00+01:00"),
    "break": (
        shifts("07:00-11:30", "12:15-16:00"), "2027-02-01T11:00", 1, "2027-02-01T12:45:00+01:00",
    ),
    "overlap": (
        shifts("06:00-15:00", "13:00-20:00"), "2027-02-01T06:00", 15, "2027-02-02T07:00:00+01:00",
    ),
    "Friday night": (NIGHTS, "2027-02-06T01:00", 6, "2027-02-08T23:00:00+01:00"),
    "no Sunday night": (NIGHTS, "2027-02-08T01:00", 1, "2027-02-08T23:00:00+01:00"),
    "night into a holiday": (
        NIGHTS | {"holidays": ["2027-02-02"]}, "2027-02-01T22:00", 9, "2027-02-03T23:00:00+01:00",
    ),
    "round the clock": (
        shifts("06:00-06:00"), "2027-02-01T00:00", 120, "2027-02-06T06:00:00+01:00",
    ),
    "short night": (EVERY_NIGHT, "2027-03-27T22:00", 7, "2027-03-28T06:00:00+02:00"),
    "long night": (EVERY_NIGHT, "2027-10-30T22:00", 9.5, "2027-10-31T22:30:00+01:00"),
    "repeated hour": (EVERY_NIGHT, "2027-10-30T22:00", 5.5, "2027-10-31T02:30:00+01:00"),
    "summer hours": (DAYS, "2027-03-26T15:00", 10, "2027-03-30T09:00:00+02:00"),
    "America changes first": (
        DAYS | {"time_zone": "America/New_York"},
        "2027-03-15T08:00", 1, "2027-03-15T14:00:00+01:00",
    ),
    "Tuesday in Auckland": (
        DAYS | {"time_zone": "Pacific/Auckland", "holidays": ["2027-02-02"]},
        "2027-02-01T12:00", 1, "2027-02-02T21:00:00+01:00",
    ),
    "Easter": (
        DAYS | {"public_holidays": "DE"}, "2027-03-25T15:00", 2, "2027-03-30T09:00:00+02:00",
    ),
    "Corpus Christi": (
        DAYS | {"public_holidays": "DE-BY"}, "2027-05-27T08:00", 1, "2027-05-28T09:00:00+02:00",
    ),
    "but not in Hamburg": (
        DAYS | {"public_holidays": "DE-HH"}, "2027-05-27T08:00", 1, "2027-05-27T09:00:00+02:00",
    ),
    "closed, both days": (
        DAYS | {"closed": period("2027-02-02", "2027-02-03")},
        "2027-02-01T08:00", 9, "2027-02-04T09:00:00+01:00",
    ),
    "closed for years": (
        DAYS | {"closed": period("2027-02-02", "2030-02-03")},
        "2027-02-01T08:00", 9, "2030-02-04T09:00:00+01:00",
    ),
    "overtime on a holiday": (
        DAYS | {"holidays": ["2027-02-01"], "overtime": period(2, 4)},
        "2027-02-01T08:00", 3, "2027-02-02T09:00:00+01:00",
    ),
    "closure beats overtime": (
        DAYS | {"overtime": period(8, 12), "closed": period(9, 11)},
        "2027-02-01T08:00", 10, "2027-02-01T20:00:00+01:00",
    ),
    "the last open hour": (
        {"shifts": [], "overtime": period(2, 6)},
        "2027-02-01T08:00", 4, "2027-02-01T14:00:00+01:00",
    ),
    "520 weeks": (DAYS, "2027-02-01T08:00", 520 * 40, "2037-01-16T16:00:00+01:00"),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_work_is_done_in_open_time(case):
    calendar, start, hours, expected = CASES[case]
    assert_done_at(shop(calendar, start, hours), expected)


@pytest.mark.parametrize(("hours", "steps"), [(0.1, 80), (1 / 3, 24), (8 / 7, 7), (0.08, 100)])
def test_rounding_never_carries_work_over_a_weekend_years_ahead(hours, steps):
    schedule = shop(DAYS, "2027-02-01T08:00", 520 * 40 - 8, *[hours] * steps)
    assert_done_at(schedule, "2037-01-16T16:00:00+01:00")


@pytest.mark.parametrize(
    ("calendar", "unit", "work", "expected"),
    [
        (DAYS, "minutes", 490, "2027-02-02T08:10:00+01:00"),
        (DAYS, "days", 5.5, "2027-02-08T12:00:00+01:00"),
        (DAYS | {"hours_per_day": 6}, "days", 2, "2027-02-02T12:00:00+01:00"),
        (shifts("08:00-12:00", "13:00-15:00"), "days", 2, "2027-02-02T15:00:00+01:00"),
    ],
)
def test_a_day_of_work_is_the_calendars_day(calendar, unit, work, expected):
    assert_done_at(shop(calendar, "2027-02-01T08:00", work, time_unit=unit), expected)


def test_waits_and_lags_run_through_closed_time():
    schedule = shop(DAYS, "2027-02-05T08:00", 1, 1, time_unit="days")
    first, second = schedule["jobs"][0]["operations"]
    first["wait"], second["after"] = 2, [{"operation": "o0", "lag": 0.75}]
    assert_done_at(schedule, "2027-02-09T10:00:00+01:00")


def test_an_operation_its_machine_and_its_crew_must_all_be_open():
    schedule = shop(DAYS, "2027-02-01T08:00", 5)
    schedule["calendars"] += [
        {"id": "late", **shifts("12:00-20:00")},
        {"id": "part time", **shifts("00:00-24:00", days=["mon", "thu"])},
    ]
    schedule["resources"].append({"id": "crew", "calendar": "late"})
    schedule["jobs"][0]["operations"][0] |= {"needs": ["crew"], "calendar": "part time"}
    assert_done_at(schedule, "2027-02-04T13:00:00+01:00")


def test_only_open_time_counts_as_spent_on_running_work():
    schedule = shop(DAYS, "2027-02-08T09:00", 5)
    schedule["jobs"][0]["operations"][0]["progress"] = {"started": "2027-02-05T14:00"}
    assert_done_at(schedule, "2027-02-08T11:00:00+01:00")


def test_the_plan_starts_work_when_the_shift_does():
    first, second = planned(shop(DAYS, "2027-02-05T06:00", 8, 1)).operations
    assert first.start_date == datetime.fromisoformat("2027-02-05T08:00+01:00")
    assert first.finish_date == datetime.fromisoformat("2027-02-05T16:00+01:00")
    assert second.start_date == datetime.fromisoformat("2027-02-08T08:00+01:00")


def test_the_horizon_grows_for_one_scenario_far_beyond_the_rest():
    schedule = shop(DAYS, "2027-02-01T08:00", listed(*[1] * 2999, 520 * 40))
    (milestone,) = quoted(schedule).milestones
    assert milestone.due_date.isoformat() == "2037-01-16T16:00:00+01:00"


@pytest.mark.parametrize("monday", ["2027-02-08", "2027-11-08", "2037-02-02"])
def test_a_machine_on_shifts_is_chosen_over_a_slower_one_however_far_ahead(monday):
    schedule = shop(DAYS, "2027-02-01T08:00", 1)
    schedule["resources"].append({"id": "subcontractor"})
    schedule["jobs"][0]["release"] = f"{monday}T08:00"
    (operation,) = schedule["jobs"][0]["operations"]
    operation["alternatives"] = [{"resource": "subcontractor", "duration": 50}]
    assert_done_at(schedule, f"{monday}T09:00:00+01:00")


@pytest.mark.parametrize(
    ("calendar", "work"),
    [
        ({"shifts": [], "overtime": period(2, 6)}, 4.5),
        ({"shifts": [], "overtime": period(2, 6)}, listed(*[1] * 99, 5)),
    ],
)
def test_a_calendar_that_runs_out_fails_by_name(calendar, work):
    with pytest.raises(QuoteFailedError, match="works") as failure:
        quoted(shop(calendar, "2027-02-01T08:00", work))
    assert failure.value.code == "calendar_exhausted"


@pytest.mark.parametrize("work", [5000, listed(*[1] * 99, 5000)])
def test_work_that_would_take_a_century_fails(work):
    with pytest.raises(QuoteFailedError, match="50 years") as failure:
        quoted(shop(shifts("08:00-09:00", days=["mon"]), "2027-02-01T08:00", work))
    assert failure.value.code == "beyond_horizon"


@pytest.mark.parametrize(
    ("dock", "ready", "ship_date"),
    [
        (None, "2027-02-06T00:30", "2027-02-06"),
        (DAYS, "2027-02-05T05:00", "2027-02-05"),
        (DAYS, "2027-02-05T16:00", "2027-02-05"),
        (DAYS, "2027-02-05T16:00:01", "2027-02-08"),
        (DAYS | {"holidays": ["2027-02-08"]}, "2027-02-06T10:00", "2027-02-09"),
        (
            DAYS | {"closed": period("2027-02-05T12:00", "2027-02-08")},
            "2027-02-05T13:00",
            "2027-02-09",
        ),
        (
            DAYS | {"overtime": period("2027-02-06T08:00", "2027-02-06T12:00")},
            "2027-02-05T17:00",
            "2027-02-06",
        ),
        (DAYS | {"time_zone": "America/Chicago"}, "2027-02-05T22:00", "2027-02-05"),
        (NIGHTS, "2027-02-06T03:00", "2027-02-05"),
    ],
)
def test_the_ship_date_is_the_first_day_that_closes_in_time(dock, ready, ship_date):
    schedule = {
        "time_zone": "Europe/Berlin",
        "calendars": [{"id": "dock", **(dock or DAYS)}],
        "jobs": [job("A", {"duration": 0}, release=ready)],
        "milestones": [{"id": "A", "calendar": "dock" if dock else None}],
    }
    assert str(quoted(schedule).milestones[0].ship_date) == ship_date
