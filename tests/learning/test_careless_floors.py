"""Reports that are wrong in the ways in which real floors get them wrong."""

from dataclasses import replace

import numpy as np
import pytest

from app.learning.sharing import excess_times
from app.learning.summary import summarise
from app.learning.training import MOST_LOTS, learn
from tests.learning.shop import at, lot_of, plant_of, step

PLANT = plant_of({"A": [step("saw", 4), step("mill", 4)], "bar": [step("saw", 2)]})
NOW = 4000


def good_lots(count=400, pace=lambda n: 1):
    hours = 4 * np.random.default_rng(1).lognormal(-0.02, 0.2, (count, 2))
    gap = NOW / count
    return [
        lot_of(PLANT, n, "A", t, saw=(t, t + a), mill=(t + a, t + a + b))
        for n, (a, b) in enumerate(hours)
        for t, a in [(gap * n, a * pace(n))]
    ]


def times(lots, product="A", now=NOW + 100):
    rows = summarise(PLANT, learn(PLANT, lots, at(now)))
    return {each.operation: each for each in rows if each.product == product}


def safe_lead_time(lots, product="A"):
    """Two standard deviations above the mean of work and waits, as if they were independent."""
    parts = [p for row in times(lots, product).values() for p in (row.work, row.wait, row.breaks)]
    means = np.array([(p.mean, p.mean * p.variation) for p in parts if p])
    return means[:, 0].sum() + 2 * np.hypot.reduce(means[:, 1])


def reasons(lots):
    return {(each.order, each.reason) for each in learn(PLANT, lots, at(NOW + 100)).set_aside}


@pytest.mark.parametrize(
    ("reported", "reason"),
    [
        ({"saw": (3000, None)}, "too_long"),
        ({"saw": (3005, 3725), "mill": (3009, 3013)}, "too_long"),
        ({"saw": (3005, 3009), "mill": (3009, 3729)}, "too_long"),
        ({"saw": (3005, 3009), "mill": (3729, 3733)}, "long_wait"),
        ({"saw": (3900, 3900.001), "mill": (3900.002, 3900.003)}, "clicked_through"),
    ],
    ids=["never off", "first off late", "last off late", "lost for a month", "clicked through"],
)
def test_one_wrong_order_hardly_moves_what_400_taught(reported, reason):
    lots = good_lots()
    wrong = lot_of(PLANT, "wrong", "A", 3000, **reported)
    assert safe_lead_time([*lots, wrong]) == pytest.approx(safe_lead_time(lots), rel=0.05)
    assert ("wrong", reason) in reasons([*lots, wrong])
    assert not reasons(lots)


@pytest.mark.parametrize("hours", [0.1, 15, 700])
def test_the_first_report_of_all_moves_the_standard_by_a_third_at_most(hours):
    saw = times([lot_of(PLANT, 1, "bar", 0, saw=(0, hours))], "bar")["saw"]
    assert 1.5 <= saw.work.mean + saw.breaks.mean <= 2.7


def test_clocking_off_late_on_one_order_in_twenty_teaches_no_longer_work():
    lots = good_lots()
    for n in range(0, 300, 20):
        saw = lots[n].reported["saw"]
        late = replace(saw, finished=saw.finished + (at(720) - at(0)))
        lots[n] = replace(lots[n], reported={**lots[n].reported, "saw": late})
    assert times(lots)["saw"].work.mean == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("since", [0, 85])
@pytest.mark.parametrize("factor", [4, 9])
def test_a_machine_that_really_is_slower_is_believed(since, factor):
    learnt = times(good_lots(100, lambda n: factor if n >= since else 1))
    assert learnt["saw"].work.mean == pytest.approx(4 * factor, rel=0.15)
    assert learnt["mill"].work.mean == pytest.approx(4, rel=0.1)


def test_jobs_clocked_on_together_share_their_machine():
    lots = [
        lot_of(PLANT, f"{t}.{k}", "bar", t, saw=(t, t + 9))
        for t in range(0, 2000, 50)
        for k in range(3)
    ]
    saw = times(lots, "bar")["saw"]
    assert saw.work.mean == pytest.approx(3, rel=0.02)
    # A queue of three makes them wait 3 hours on average, and the other 3 have to be learnt.
    assert saw.breaks.mean == pytest.approx(3, rel=0.05)


def test_lots_set_aside_without_a_pause_wait_and_do_not_fill_the_machine():
    lots = [lot_of(PLANT, t, "bar", t, saw=(t, t + 98)) for t in range(0, 1200, 12)]
    saw = times(lots, "bar")["saw"]
    assert saw.work.mean < 6
    assert saw.work.mean + saw.breaks.mean == pytest.approx(98, rel=0.05)


@pytest.mark.parametrize("machines", [1, 2, 5])
def test_shares_fill_the_machines_exactly(machines):
    rng = np.random.default_rng(machines)
    starts = rng.integers(0, 200, 80)
    ends = starts + rng.integers(0, 40, 80)
    work = ends - starts - excess_times(starts.astype(float), ends.astype(float), machines)
    present = [np.sum((starts <= t) & (t < ends)) for t in range(240)]
    assert work.sum() == pytest.approx(np.minimum(present, machines).sum())
    assert work.min() >= 0


def test_a_long_wait_beside_a_busy_machine_is_no_queue():
    lots = [lot_of(PLANT, t, "bar", t, saw=(t + 100, t + 102)) for t in range(0, 1200, 3)]
    assert times(lots, "bar")["saw"].wait.mean == pytest.approx(100, rel=0.02)


def test_time_rightly_left_alone_is_no_waiting():
    lots = [lot_of(PLANT, t, "bar", t, saw=(t + 100, t + 102)) for t in range(0, 1200, 10)]
    held = [replace(lot, not_before=at(int(lot.id) + 97)) for lot in lots]
    far = replace(lot_of(PLANT, "far", "bar", 0), not_before=at(9000))
    wait = times([*held, far], "bar")["saw"].wait
    assert (wait.mean, wait.censored) == (pytest.approx(3, rel=0.02), 0)


def test_a_backlog_does_not_push_the_history_out():
    lots = good_lots()
    backlog = [lot_of(PLANT, f"new{n}", "bar", NOW + 50) for n in range(MOST_LOTS + 1)]
    assert times([*lots, *backlog]) == times(lots)
