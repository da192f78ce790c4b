"""What the floor has used or made is not rewritten by later plans."""

from random import Random

import pytest

from app.model.reports import Report
from app.shop.materials.replanning import presumed_lines, replan
from app.shop.orders.records import OrderRecord
from app.shop.reports.checks import read_reports
from tests.materials.depot import BIKES, Depot, line, made, step
from tests.shop.desk import HOUR, MONDAY, at, order

STOCK = {"frame": 4, "tube": 30, "wheel": 30}
WELD, BUILD, FINISH = step("weld", "torch", 5), *BIKES["bike"]["operations"]


@pytest.fixture(autouse=True)
def few_scenarios(monkeypatch):
    monkeypatch.setattr("app.shop.simulation.MOST_SCENARIOS", 32)


@pytest.fixture
def depot():
    """Order A needs six frames welded."""
    depot = Depot(stock=STOCK)
    depot.post(order("A", "bike", 10))
    return depot


def change(depot, sent):
    """An hour later, and on records that were stored in between."""
    depot.now += HOUR
    for name, each in depot.orders.items():
        depot.orders[name] = OrderRecord.model_validate_json(each.model_dump_json())
    return depot.post(sent)


def revise(depot, **products):
    depot.plant = Depot(BIKES | products).plant


def test_a_line_that_grows_keeps_the_part_that_it_has_used(depot):
    depot.tell(30, "started", "A", "build")
    change(depot, order("A", "bike", 15))
    assert depot.inventory.stock == {"frame": 0, "tube": 12, "wheel": 30}
    assert depot.parts("A") == {"1/frame": 6, "1/frame/2": 5}
    assert depot.shortages()["tube"].quantity == 3
    depot.count(tube=15, wheel=30)
    depot.tell(90, "finished", "A")
    assert depot.inventory.stock == {"frame": 0, "tube": 0, "wheel": 0}


def test_an_operation_without_reports_keeps_what_it_took_when_its_line_shrinks(depot):
    depot.tell(50, "started", "A", "finish")
    change(depot, order("A", "bike", 4))
    assert depot.inventory.stock == {"frame": 0, "tube": 12, "wheel": 10}


@pytest.mark.parametrize("reported", ["weld", "build"])
def test_new_components_are_only_for_work_that_has_not_begun(depot, reported):
    depot.tell(30, "started", "A", reported)
    revise(depot, frame=made(WELD, wheel=1), bike=made(BUILD, FINISH, frame=1, tube=(1, "finish")))
    depot.tell(90, "finished", "A")
    assert depot.inventory.stock == {"frame": 0, "tube": 2, "wheel": 30}


def test_a_component_that_moves_to_a_later_operation_is_taken_once(depot):
    depot.tell(30, "started", "A", "build")
    revise(depot, bike=made(BUILD, FINISH, frame=(1, "finish")))
    depot.tell(90, "finished", "A")
    assert depot.inventory.stock == {"frame": 0, "tube": 12, "wheel": 30}


def test_added_pieces_take_the_components_of_their_day():
    depot = Depot(stock={"tube": 30, "wheel": 30})
    depot.post(order("A", "frame", 2))
    depot.tell(1, "started", "A", "weld")
    revise(depot, frame=made(WELD, wheel=1))
    change(depot, order("A", "frame", 3))
    depot.tell(20, "finished", "A", "weld")
    assert depot.inventory.stock == {"tube": 24, "wheel": 29}


@pytest.mark.parametrize("reported", ["weld", "build"])
def test_a_line_that_comes_back_has_used_its_components_once(depot, reported):
    depot.tell(30, "started", "A", reported)
    used = depot.inventory.stock
    for product in ("pin", "bike", "pin", "bike"):
        change(depot, order("A", product, 10))
        assert (depot.inventory.stock, depot.parts("A").get("1/frame", 6)) == (used, 6)


def test_reports_on_a_dropped_lines_part_pass_to_no_other(depot):
    depot.tell(1, "started", "A", "weld")
    change(depot, line("A", "bike", 10, id="2"))
    depot.tell(3, "started", "A", "weld", line="nothing")
    assert depot.inventory.stock["tube"] == 12


@pytest.mark.parametrize("finished", [True, False])
def test_what_a_shrunken_line_does_not_need_of_its_lot_is_free(finished):
    depot = Depot(stock={"tube": 30, "wheel": 30})
    depot.post(order("A", "bike", 10))
    depot.tell(50, "finished" if finished else "started", "A", "weld")
    change(depot, order("A", "bike", 4))
    if not finished:
        depot.tell(51, "finished", "A", "weld")
    assert depot.ask("frame", 6, from_stock=True) == 51
    assert depot.ask("frame", 7, from_stock=True) > 51 + 48


def test_a_finished_line_that_grows_leaves_the_stock_as_it_is():
    depot, pins = Depot(stock={"wheel": 20}), {"id": "p", "product": "pin", "to_stock": True}

    def sent(quantity):
        lines = [each | {"quantity": quantity} for each in (pins, {"id": "w", "product": "wheel"})]
        return order("A", "pin", revision=quantity) | {"lines": lines}

    depot.post(sent(10))
    depot.tell(10, "finished", "A")
    change(depot, sent(15))
    assert (depot.inventory.stock, depot.shortages()) == ({"pin": 10, "wheel": 10}, {})
    assert depot.post(line("B", "pin", 20, "inquiry", from_stock=True)).lines[0].to_make == 5
    depot.count(pin=10, wheel=10)
    depot.tell(20, "finished", "A")
    assert depot.inventory.stock == {"pin": 15, "wheel": 5}


def test_a_shipped_line_that_grows_needs_only_the_added_pieces():
    depot = Depot(stock={"frame": 12, "tube": 30})
    depot.post(line("A", "frame", 10, from_stock=True))
    depot.tell(1, "finished", "A")
    grown = change(depot, line("A", "frame", 15, from_stock=True) | {"revision": 2})
    assert (grown.status, depot.inventory.stock) == ("confirmed", {"frame": 2, "tube": 30})
    depot.tell(20, "finished", "A")
    assert depot.inventory.stock == {"frame": 0, "tube": 21}


def tell_at_once(depot, *reports):
    """As the service does when no forecast has seen the latest stock."""
    sent = [{"order": "A", "at": at(1), **each} for each in reports]
    depot.now = MONDAY + HOUR
    read = read_reports(depot.plant, list(map(Report.model_validate, sent)), depot.now)
    presumed = presumed_lines(depot.plant, depot.orders["A"], read)
    replan(depot.state, depot.open_orders, presumed, depot.now)
    depot.report(*sent)
    return depot.inventory.stock


@pytest.mark.parametrize(("frames", "tubes"), [(10, 30), (7, 21), (0, 0)])
def test_a_part_counts_as_made_only_as_far_as_stock_is_short_by_then(depot, frames, tubes):
    depot.count(frame=frames, tube=30)
    stock = tell_at_once(depot, {"type": "started", "operation": "build"})
    assert stock == {"frame": 0, "tube": tubes}


def test_a_line_from_stock_ships_what_has_come_since_it_was_planned():
    depot = Depot(stock={"tube": 30})
    depot.post(line("A", "frame", 10, from_stock=True))
    depot.count(frame=10, tube=30)
    assert tell_at_once(depot, {"type": "finished"}) == {"frame": 0, "tube": 30}


@pytest.mark.parametrize("seed", range(15))
def test_no_change_of_plan_moves_any_stock(seed):
    draw, depot = Random(seed), Depot(stock=STOCK)
    sent = order("A", "bike", 10)
    sent["lines"] = [{"id": "1", "product": "bike", "quantity": 10}, {"id": "2", "product": "pin"}]
    depot.post(sent)
    for hour, operation in enumerate(["weld", "build", "finish"]):
        name = "1" if hour else "1/frame"
        for k, kind in enumerate(["started", "finished"]):
            if draw.random() < 0.6 and (hour or depot.parts("A")):
                depot.tell(200 * hour + 100 * k + 100, kind, "A", operation, line=name)
            before = depot.inventory.stock
            if draw.random() < 0.3:
                revise(depot, frame=made(WELD, **{draw.choice(["tube", "wheel"]): 2}))
            for product in draw.choice([["bike"], ["pin", "bike"]]):
                sent["lines"][0] |= {"product": product, "quantity": draw.randint(1, 20)}
                change(depot, sent)
                depot.forecast()
                assert depot.inventory.stock == before
