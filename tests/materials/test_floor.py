"""What the floor's reports do to made parts and to stock."""

import pytest

from app.shop.load import load_by_resource
from app.shop.past import past_of
from tests.materials.depot import Depot, line, receipt
from tests.shop.desk import HOUR, at, hours, order


@pytest.fixture
def depot():
    """Order A needs six frames welded, until hour 30, and is promised for hour 60."""
    depot = Depot(stock={"frame": 4, "tube": 30, "wheel": 30})
    depot.post(order("A", "bike", 10))
    return depot


@pytest.mark.parametrize("named", [{}, {"line": "1"}, {"line": "1/frame"}])
def test_the_floor_reports_on_a_made_part(depot, named):
    depot.tell(1, "started", "A", "weld", **named)
    assert (depot.likely("A"), depot.inventory.stock["tube"]) == (61, 12)
    (part,) = depot.tell(20, "finished", "A", "weld", **named).lines[0].made_parts
    assert (hours(part.finished), depot.likely("A"), depot.inventory.stock["frame"]) == (20, 50, 10)
    assert depot.ask("frame", 1, from_stock=True) == 25


def test_a_begun_part_stays_when_stock_comes_and_gets_a_second_lot_when_stock_goes(depot):
    depot.tell(1, "started", "A", "weld")
    depot.count(frame=99, wheel=30)
    assert (depot.likely("A"), depot.parts("A")) == (61, {"1/frame": 6})
    depot.count(tube=12, wheel=30)
    assert (depot.likely("A"), depot.parts("A")) == (81, {"1/frame": 6, "1/frame/2": 4})


def test_a_second_lot_leaves_the_first_its_reports(depot):
    depot.tell(0, "started", "A", "weld")
    depot.post(order("A", "bike", 14))
    first, second = depot.post(order("A", "bike", 13)).lines[0].made_parts
    assert (bool(first.progress), second.quantity, second.progress) == (True, 3, [])
    load = load_by_resource(depot.state, depot.open_orders, 0).items[1]
    assert (load.resource, load.confirmed_hours) == ("torch", 45)


def test_scrap_of_a_part_is_made_again(depot):
    depot.tell(30, "finished", "A", "weld", quantity_done=5, quantity_scrapped=1)
    assert (depot.likely("A"), depot.parts("A")["1/frame/2"]) == (65, 1)


@pytest.mark.parametrize(("counted", "lacking"), [(4, 4), (7, 3), (10, 0)])
def test_a_finished_part_counts_once_whether_or_not_a_count_has_it(depot, counted, lacking):
    depot.tell(30, "finished", "A", "weld")
    depot.count(frame=counted, tube=12, wheel=30)
    assert depot.ask("frame", 1, from_stock=True) > 30
    depot.forecast()
    assert depot.parts("A").get("1/frame/2", 0) == lacking


def test_what_was_used_after_the_count_is_gone_with_the_parts_that_nobody_reported(depot):
    depot.tell(30, "started", "A", "build")
    assert (depot.inventory.stock, depot.likely("A")) == ({"frame": 0, "tube": 12, "wheel": 30}, 60)
    depot.tell(60, "finished", "A")
    assert depot.inventory.stock == {"frame": 0, "tube": 12, "wheel": 10}
    depot.count(wheel=10)
    assert depot.inventory.stock == {"wheel": 10}


def test_a_withdrawn_report_gives_the_components_back(depot):
    depot.tell(30, "started", "A", "build")
    depot._reports["A"].clear()
    depot.tell(30, "started", "A", "build", withdrawn=True)
    assert (depot.inventory.stock["tube"], depot.likely("A")) == (30, 90)


@pytest.mark.parametrize("change", ["cancel", "replace"])
def test_what_was_used_stays_gone_when_its_line_does(depot, change):
    depot.tell(30, "finished", "A", "weld")
    depot.cancel("A") if change == "cancel" else depot.post(order("A", "pin", 1))
    assert depot.inventory.stock == {"frame": 10, "tube": 12, "wheel": 30}


def test_pieces_that_are_added_to_running_work_need_components_of_their_own():
    depot = Depot(stock={"tube": 6})
    depot.post(order("A", "frame", 2))
    depot.tell(1, "started", "A", "weld")
    depot.now += HOUR
    assert depot.due(order("A", "frame", 3)) == 2 + 48 + 14
    assert depot.shortages()["tube"].quantity == 3


def test_a_receipt_counts_once_around_a_count():
    depot, sent = Depot(), receipt("PO", "wheel", 20, 5)
    depot.now += 10 * HOUR
    depot.expect(sent | {"received": at(9)})
    depot.expect()
    assert depot.inventory.stock == {"wheel": 20}
    depot.now += HOUR
    depot.count(wheel=20)
    depot.expect(sent | {"received": at(9)}, sent | {"id": "booked late", "received": at(10)})
    assert depot.inventory.stock == {"wheel": 20}


def test_what_was_used_beyond_the_stock_came_from_the_next_receipt():
    depot = Depot(stock={"frame": 11})
    depot.expect(receipt("PO", "wheel", 20, 100))
    depot.post(order("A", "bike", 10))
    depot.tell(90, "finished", "A")
    assert depot.ask("bike", 1) == 90 + 241


def test_lines_to_and_from_stock_are_booked_when_they_are_finished():
    depot = Depot(stock={"pin": 5})
    depot.post_all([line("S", "pin", 30, to_stock=True), line("A", "pin", 10, from_stock=True)])
    depot.tell(30, "finished", "S", quantity_done=28)
    assert (depot.inventory.stock, depot.likely("A")) == ({"pin": 33}, 30)
    depot.tell(31, "finished", "A")
    assert depot.inventory.stock == {"pin": 23}


def test_the_floor_makes_only_what_stock_does_not_cover():
    depot = Depot(stock={"pin": 30})
    depot.post(line("A", "pin", 40, from_stock=True))
    done = depot.tell(10, "finished", "A", "turn", quantity_done=10)
    assert "short_quantity" not in [each.code for each in done.warnings]
    assert (done.status, depot.inventory.stock) == ("finished", {"pin": 0})


def test_parts_teach_their_times_and_waiting_for_them_teaches_none(depot):
    depot.tell(1, "started", "A", "weld")
    depot.tell(25, "finished", "A", "weld")
    depot.forecast()
    bike, frame = past_of(depot.orders.values(), [], {}).lots
    assert (hours(bike.supplied["build"]), frame.product, frame.quantity) == (25, "frame", 6)


@pytest.mark.parametrize(("began", "left"), [(1, 12), (6, -6)])
def test_a_late_report_takes_only_what_was_used_after_the_count(depot, began, left):
    depot.now += 5 * HOUR
    depot.count(tube=12)
    depot.tell(8, "started", "A", "weld", at=at(began))
    assert depot.inventory.stock == {"tube": left}


def test_a_part_that_was_used_before_its_finish_holds_no_stock_back(depot):
    depot.tell(0, "started", "A", "weld")
    depot.tell(25, "started", "A", "build")
    depot.tell(30, "finished", "A", "weld")
    depot.count(frame=5, wheel=30)
    assert depot.ask("frame", 5, from_stock=True) == 30
