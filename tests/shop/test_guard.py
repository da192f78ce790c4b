"""New orders take their place among the promises, and harm none of them."""

import random
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from app.shop.backlog import as_offered
from app.shop.offers import asking
from app.shop.offers.guard import Guard, Promise
from app.shop.simulation import Simulation
from app.shop.work_list import work_list
from tests.shop.desk import HOUR, Desk, about, at, hours, order


@pytest.fixture(autouse=True)
def few_scenarios(monkeypatch):
    monkeypatch.setattr(asking, "EFFORT", 20_000)
    monkeypatch.setattr(asking, "BATCH_EFFORT", 200_000)


def step(name, resource, mean, spread=0.03, **fields):
    return {"id": name, "resource": resource, "duration": about(mean, spread), **fields}


def by_piece(name, resource, mean, spread=0.03, **fields):
    return {"id": name, "resource": resource, "per_unit": about(mean, spread), **fields}


def job_shop(lines, visit=step, quantity=1, **fields):
    """Returns a plant of five machines, and orders that each visit three of them."""
    chance, machines = random.Random(2), [f"M{n}" for n in range(5)]
    products = {
        f"P{n}": [
            visit(name, name, chance.uniform(0.5, 4) / quantity, 0.25, **fields)
            for name in chance.sample(machines, 3)
        ]
        for n in range(lines)
    }
    return Desk(machines, products), [order(f"O{n}", f"P{n}", quantity) for n in range(lines)]


def assert_all_promises_hold(desk):
    probabilities = desk.forecast()
    assert not [each.id for each in desk.open_orders if each.at_risk]
    assert min(probabilities.values()) > 0.78
    assert 0.86 < sum(probabilities.values()) / len(probabilities) < 0.96


def test_promises_hold_however_many_orders_follow_one_by_one():
    desk, orders = job_shop(30, by_piece, quantity=20, transfer_quantity=2)
    for sent in orders:
        desk.post(sent)
    assert_all_promises_hold(desk)


def test_promises_hold_behind_a_long_backlog_and_a_second_batch():
    desk, orders = job_shop(170)
    desk.post_all(orders[:110])
    for sent in orders[110:120]:
        desk.post(sent)
    desk.post_all(orders[120:])
    assert_all_promises_hold(desk)


def test_priorities_stay_with_the_promises_while_order_after_order_yields():
    desk, orders = job_shop(70)
    desk.post_all(orders[:40])
    lines = [desk.post(sent).lines[0] for sent in orders[40:]]
    assert sum(line.yields_until is not None for line in lines) >= 5
    last_date = max(each.promised.due_date for each in desk.open_orders)
    for line in lines:
        assert line.finish_by <= line.promised.due_date + 5 * HOUR
        assert (line.yields_until or line.finish_by) <= last_date


def test_an_order_for_summer_yields_to_one_for_friday_and_starts_by_its_own_date():
    desk = Desk(["lathe"], {"pin": [by_piece("turn", "lathe", 1)]})
    far = desk.post(order("far", "pin", 500, requested=at(4000)))
    assert hours(desk.post(order("near", "pin", 8)).promised) == pytest.approx(8.3, abs=0.2)
    assert desk.forecast()["far"] == 1
    # The 99% quantile of its 500 hours lies about 36 hours above their mean.
    assert 4000 - 560 < hours(far.start_by) < 4000 - 519


def test_an_order_uses_the_slack_of_a_promise_and_no_more():
    desk = Desk(["lathe"], {"pin": [by_piece("turn", "lathe", 1)]})
    desk.post(order("first", "pin", 100, requested=at(130)))
    assert hours(desk.post(order("fits", "pin", 10)).promised) < 11
    assert hours(desk.post(order("does not", "pin", 40)).promised) > 150
    assert desk.forecast()["first"] > 0.99


def test_a_long_lot_is_held_back_from_an_idle_machine_that_a_promise_is_about_to_need():
    products = {"frame": [step("cut", "saw", 2), step("join", "weld", 2)]}
    desk = Desk(["saw", "weld"], products | {"tank": [step("join", "weld", 50)]})
    desk.post(order("frame", "frame"))
    tank = desk.post(order("tank", "tank"))
    assert 2 < hours(tank.lines[0].not_before) < 4.5
    assert 54 < hours(tank.promised) < 57
    assert desk.forecast()["frame"] == pytest.approx(0.9, abs=0.04)


def test_a_lot_that_is_done_before_the_promise_needs_its_machine_is_not_held():
    products = {"frame": [step("cut", "saw", 8), step("join", "weld", 2)]}
    desk = Desk(["saw", "weld"], products | {"tab": [step("join", "weld", 1)]})
    desk.post(order("frame", "frame"))
    tab = desk.post(order("tab", "tab"))
    assert tab.lines[0].not_before is None
    assert hours(tab.promised) < 1.1


def test_only_a_rush_order_harms_and_it_shows_that_first():
    desk = Desk(["lathe"], {"pin": [by_piece("turn", "lathe", 1)]})
    desk.post(order("first", "pin", 10))
    rush = desk.post(order("rush", "pin", 5, rush=True, status="quoted"))
    (impact,) = rush.impact
    assert (impact.order, impact.at_risk) == ("first", True)
    assert impact.delay == pytest.approx(5, abs=0.1)
    assert desk.forecast()["first"] > 0.85
    desk.confirm("rush")
    assert desk.forecast()["first"] == 0


def test_a_work_list_rises_by_latest_start_although_lots_have_yielded():
    desk, orders = job_shop(46)
    desk.post_all(orders[:40])
    assert any(each.lines[0].yields_until for each in list(map(desk.post, orders[40:])))
    items = work_list(desk.state, desk.open_orders).items
    for _, own in groupby(items, lambda item: item.resource):
        starts = [item.start_by for item in own]
        assert starts == sorted(starts)


@pytest.mark.parametrize("dispatch", ["priority", "arrival", "shortest"])
def test_orders_of_a_new_kind_do_not_change_what_earlier_promises_assumed(dispatch):
    def routing(size):
        return [step("cut", "saw", 2 * size, 0.2), step("join", "weld", 3 * size, 0.2)]

    desk = Desk(["saw", "weld"], {"clip": routing(1), "beam": routing(4)}, dispatch=dispatch)
    desk.post_all([order(f"clip {n}", "clip", material_date=at(9 * n)) for n in range(7)])
    before = desk.forecast()
    desk.post_all([order(f"beam {n}", "beam", material_date=at(900)) for n in range(9)])
    after = desk.forecast()
    assert {name: after[name] for name in before} == pytest.approx(before, abs=0.01)


def test_a_date_that_a_budget_made_unlikely_is_guarded_and_not_at_risk():
    products = {"frame": [step("cut", "saw", 2), step("join", "weld", 8)]}
    desk = Desk(["saw", "weld"], products | {"tab": [step("join", "weld", 2.2)]})
    stated = desk.post(order("frame", "frame", contingency_budget=0.2)).promised.on_time_probability
    assert stated < 0.4
    desk.post(order("tab", "tab"))
    assert desk.forecast()["frame"] > 0.9 * stated
    assert not desk.orders["frame"].at_risk


@pytest.mark.parametrize(("is_fresh", "lowest"), [(True, 0.83), (False, 0.5)])
def test_falls_within_noise_do_not_add_up_for_a_fresh_promise(is_fresh, lowest):
    """Each order makes two of 256 scenarios late, and shuffles them all."""
    desk = Desk(["lathe"], {"pin": [step("turn", "lathe", 1)]})
    simulation = Simulation(desk.state, as_offered([desk.post(order("A", "pin"))]), 256)
    promise, chance = Promise(("A#1",), 1.5, 0.9, is_fresh=is_fresh), np.random.default_rng(0)
    finishes = np.where(np.arange(256) < 230, 1.0, 2.0)[None]
    for on_time in range(228, 126, -2):
        tried = chance.permutation(np.where(np.arange(256) < on_time, 1.0, 2.0))[None]
        if Guard(simulation, finishes, [promise]).harmed(simulation, tried):
            break
        finishes = tried
    assert (finishes == 1).mean() == pytest.approx(lowest, abs=0.01)


def test_noise_among_many_fresh_promises_is_seldom_taken_for_harm():
    """On a long and busy floor, half of a finish's luck differs from one run to the next."""
    desk, chance = Desk(["lathe"], {"pin": [step("turn", "lathe", 1)]}), np.random.default_rng(0)
    lots = as_offered([desk.post(order("A", "pin"))])
    lots = [lots[0]._replace(lot=replace(lots[0].lot, id=f"L{n}")) for n in range(500)]
    simulation, alarms = Simulation(desk.state, lots, 256), 0
    for _ in range(40):
        shared, *own = chance.normal(50, 7, (4, len(lots), 256))
        dated, before, after = shared + own
        dues = zip(simulation.rows, np.quantile(dated, 0.9, axis=1), strict=True)
        promises = [Promise((name,), due, 0.9, is_fresh=True) for name, due in dues]
        guard = Guard(simulation, before, promises)
        alarms += bool(guard.harmed(simulation, after))
        assert guard.harmed(simulation, after + 3)
    assert alarms <= 6
