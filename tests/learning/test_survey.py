import random
from dataclasses import replace

import pytest

from app.learning.survey import survey
from app.model.plant import check_plant
from benchmarks.learning.job_shop import MACHINES, Kind, simulate
from benchmarks.learning.records import log_of
from tests.learning.shop import row


def test_machines_hours_and_routings_are_read_from_the_log():
    log = log_of(simulate(Kind(), 300, 1)[1])
    plant, assumed = survey(log)
    check_plant(plant)
    assert {r.id: r.machines for r in plant.resources} == MACHINES
    (shift,) = plant.calendars[0].shifts
    assert (shift.days[-1], shift.begin, shift.end) == ("fri", "6:00", "22:00")
    own = [entry for entry in log if entry.order == log[0].order]
    steps = [(o.id, o.resource) for o in plant.routings[log[0].product]]
    assert steps == [(entry.operation, entry.resource) for entry in own]
    assert "6:00 to 22:00" in " ".join(assumed)


def test_a_forgotten_clock_off_is_no_second_machine():
    rows = [row(t, "saw", t, t + 4) for t in range(0, 1000, 5)]
    assert survey([*rows, row("forgotten", "saw", 0, 900)]).plant.resources[0].machines == 1


def test_a_log_kept_by_shifts_is_open_throughout_them():
    starts = [24 * day + hour for day in range(100) for hour in (6, 14)]
    (shift,) = survey([row(t, "saw", t, t + 8) for t in starts]).plant.calendars[0].shifts
    assert (len(shift.days), shift.begin, shift.end) == (7, "6:00", "22:00")


@pytest.mark.parametrize(
    ("hours", "jobs", "end"), [(4, 2, "14:00"), (8, 1, "14:00"), (16, 1, "22:00")]
)
def test_the_hours_in_which_long_jobs_go_on_are_open(hours, jobs, end):
    draw = random.Random(1)
    starts = [24 * day + 6 + hours * job for day in range(120) for job in range(jobs)]
    rows = [row(t, "saw", t + draw.random() / 4, t + hours - draw.random() / 4) for t in starts]
    (shift,) = survey(rows).plant.calendars[0].shifts
    assert (shift.begin, shift.end) == ("6:00", end)


def test_a_routing_is_the_typical_route_with_the_resources_that_it_often_used():
    rows = []
    for n in range(20):
        names = ["saw", "rework", "mill"] if n == 19 else ["saw", "mill"]
        rows += [
            row(n, name, 9 * n + k, 9 * n + k + 1, product="A") for k, name in enumerate(names)
        ]
    rows = [
        replace(e, resource="saw 2") if e.order < "13" and e.resource == "saw" else e for e in rows
    ]
    plant, assumed = survey(rows)
    saw, mill = plant.routings["A"]
    assert (saw.resource, saw.alternatives[0].resource, mill.id) == ("saw", "saw 2", "mill")
    assert any("different routes" in sentence for sentence in assumed)


def test_standards_of_different_lots_give_setup_and_time_per_piece():
    rows = [
        row(q, "saw", q, q + 1, product="A", quantity=q, standard=1800 + 60 * q)
        for q in (10, 20, 50)
    ]
    (saw,) = survey(rows, time_unit="minutes").plant.routings["A"]
    assert (saw.setup, saw.per_unit) == pytest.approx((30, 1))
