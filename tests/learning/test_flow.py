"""The floor's rule and the orders to come."""

from dataclasses import replace

import numpy as np
import pytest

from app.learning.training import learn
from tests.learning.shop import at, lot_of, plant_of, step

HOURS = {"short": 0.5, "middle": 1, "long": 3}
PLANT = plant_of({name: [{"id": "prepare"}, step("saw", h)] for name, h in HOURS.items()})


def worked_by(rule, count=400):
    """One saw at 90% load, which lots reach some hours after their release."""
    rng = np.random.default_rng(5)
    releases = np.cumsum(rng.exponential(1.5 / 0.9, count))
    ready, due = releases + rng.uniform(5, 20, count), releases + rng.uniform(20, 80, count)
    names = rng.choice(list(HOURS), count)
    hours = np.array([HOURS[name] for name in names])
    keys = {"arrival": ready, "oldest": releases, "shortest": hours, "priority": due}
    key, left, clock, lots = keys.get(rule, rng.random(count)), set(range(count)), 0, []
    while left:
        clock = max(clock, min(ready[n] for n in left))
        n = min((n for n in left if ready[n] <= clock), key=lambda n: (key[n], ready[n]))
        times = {"prepare": (releases[n], ready[n]), "saw": (clock, clock + hours[n])}
        lot = lot_of(PLANT, n, str(names[n]), releases[n], **times)
        lots.append(replace(lot, finish_by=at(due[n])))
        clock += hours[n]
        left.remove(n)
    return lots


@pytest.mark.parametrize("rule", ["arrival", "oldest", "shortest", "priority"])
def test_the_floors_rule_is_read_from_its_choices_and_explains_its_queue(rule):
    learnt = learn(PLANT, worked_by(rule), at(9999))
    assert learnt.dispatch == rule
    assert learnt.waits.finest(None, "saw") is None


def test_dates_that_were_given_after_the_work_began_show_no_rule():
    """Such dates follow the floor's choices, as on a plant's first day."""
    lots = [replace(x, finish_by=x.finished, ordered=at(9000)) for x in worked_by("oldest")]
    assert learn(PLANT, lots, at(9999)).dispatch == "oldest"


def test_a_floor_without_a_rule_favours_nobody_and_one_without_queues_shows_none():
    assert learn(PLANT, worked_by("chance"), at(9999)).dispatch == "arrival"
    live = [replace(lot, ordered=lot.release) for lot in steady()]
    assert learn(PLANT, live, at(1000)).dispatch is None
    assert learn(PLANT, steady(), at(1000)).dispatch == "oldest"


def steady(moments=range(0, 1000, 5)):
    return [
        lot_of(PLANT, t, name, t, prepare=(t, t + 1), saw=(t + 1, t + 1 + HOURS[name]))
        for n, t in enumerate(moments)
        for name in [list(HOURS)[n % 3]]
    ]


def unbegun(moments):
    return [lot_of(PLANT, f"new{n}", "long", t) for n, t in enumerate(moments)]


@pytest.mark.parametrize("backlog", [0, 1500])
def test_orders_to_come_have_the_recent_rate_and_mix_whatever_backlog_is_posted(backlog):
    arrivals = learn(PLANT, steady() + unbegun([999] * backlog), at(1000)).arrivals
    assert arrivals.mean_time_between == pytest.approx(5, rel=0.03)
    assert len(arrivals.lots) == 24
    assert np.mean([HOURS[lot.product] for lot in arrivals.lots]) == pytest.approx(1.5, rel=0.03)


def test_a_rate_that_has_changed_is_followed():
    lots = steady([*range(0, 3000, 10), *range(3000, 3600, 5)])
    assert learn(PLANT, lots, at(3600)).arrivals.mean_time_between == pytest.approx(5, rel=0.05)


@pytest.mark.parametrize(
    ("lots", "now"),
    [
        (unbegun([0] * 300), 1),
        (unbegun(np.linspace(0, 0.5, 300)), 0.5),
        (steady(range(0, 50, 5)), 50),
        (steady(), 5000),
    ],
    ids=["posted in one go", "typed in", "too few", "long ago"],
)
def test_there_is_no_rate_without_a_steady_flow_until_lately(lots, now):
    assert learn(PLANT, lots, at(now)).arrivals is None
