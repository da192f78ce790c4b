"""Which supply meets which need. Ten bikes take 20 hours to build and 10 to finish."""

from datetime import date

import pytest

from app.engine.quoting import quote
from app.model.learnt import Calibration
from app.model.request import QuoteRequest
from app.shop.obstacles import obstacles
from tests.materials.depot import BIKES, Depot, line, made, receipt, step
from tests.shop.desk import about, at, hours, order


@pytest.mark.parametrize(
    ("stock", "due", "parts"),
    [
        ({"frame": 10, "wheel": 20}, 30, {}),
        ({"frame": 4, "tube": 18, "wheel": 20}, 60, {"1/frame": 6}),
        ({"frame": 4, "tube": 17, "wheel": 20}, 108, {"1/frame": 6}),
        ({"frame": 10, "wheel": 19}, 250, {}),
    ],
)
def test_an_order_waits_for_what_stock_lacks_at_each_level(stock, due, parts):
    depot = Depot(stock=stock)
    assert (depot.due(order("A", "bike", 10)), depot.parts("A")) == (due, parts)


def test_a_product_that_is_used_in_two_places_is_made_in_one_lot():
    products = BIKES | {
        "cart": made(step("join", "bench", 1), axle=2, pin=1),
        "axle": made(step("press", "torch", 1), pin=3),
    }
    depot = Depot(products, stock={"pin": 4})
    assert depot.due(order("A", "cart", 2)) == 10 + 4 + 2
    assert depot.parts("A") == {"1/axle": 4, "1/pin": 10}


def test_yields_add_to_the_components_of_the_operations_before_them():
    cast = made(step("cast", "torch", 1), step("test", "bench", 0, **{"yield": 0.9}), tube=2)
    depot = Depot(BIKES | {"casting": cast})
    depot.post(order("A", "casting", 10))
    assert depot.shortages()["tube"].quantity == 2 * 12


def test_a_line_may_state_its_own_components():
    depot = Depot(stock={"frame": 1})
    assert depot.ask("bike", 1, components=[]) == 3
    assert depot.ask("bike", 1, components=[{"product": "pin", "quantity": 7}]) == 10


def test_stock_is_promised_once_and_freed_by_cancelling():
    depot = Depot(stock={"frame": 20, "wheel": 20})
    assert (depot.due(order("A", "bike", 10)), depot.ask("bike", 1)) == (30, 241)
    depot.cancel("A")
    assert depot.ask("bike", 1) == 3


def test_a_line_that_grows_takes_nothing_from_a_later_promise():
    depot = Depot(stock={"frame": 20, "wheel": 20})
    depot.post_all([order("A", "bike", 5), order("B", "bike", 5)])
    promised = hours(depot.orders["B"].promised)
    assert depot.due(order("A", "bike", 6)) == 246
    assert depot.likely("B") <= promised
    assert depot.shortages()["wheel"].orders == ["A"]


def test_receipts_are_used_by_date_unless_buying_is_sooner():
    depot = Depot(stock={"frame": 30})
    depot.expect(*(receipt(f"PO-{h}", "wheel", 20, h) for h in (900, 150, 100)))
    assert [depot.due(order(name, "bike", 10)) for name in "ABC"] == [110, 160, 250]
    (awaited,) = depot.orders["B"].waits_for
    assert (awaited.receipt, awaited.quantity, hours(awaited.expected)) == ("PO-150", 20, 150)


def test_a_purchase_that_was_just_placed_is_no_shortage():
    depot = Depot(stock={"frame": 10})
    depot.post(order("A", "bike", 10))
    depot.expect(receipt("PO", "wheel", 20, 255))
    assert depot.shortages() == {}


@pytest.mark.parametrize(("pieces", "due"), [(2, 3), (100, 51)])
def test_what_can_be_made_or_bought_comes_the_sooner_way(pieces, due):
    pin = BIKES["pin"] | {"lead_time": 50}
    depot = Depot({"pin": pin, "kit": made(step("pack", "bench", 1), pin=pieces)})
    assert depot.ask("kit", 1) == due


@pytest.mark.parametrize(("arrives", "due"), [(100, 30), (500, 30), (700, 250)])
def test_a_promise_gives_up_its_stock_only_for_a_receipt_that_is_in_time(arrives, due):
    depot = Depot(stock={"frame": 20, "wheel": 20})
    depot.expect(receipt("PO", "wheel", 20, arrives))
    depot.post(order("A", "bike", 10, requested=at(720)))
    assert depot.due(order("B", "bike", 10)) == due
    assert depot.forecast() == {"A": 1, "B": 1}


def test_nor_where_the_receipt_would_bring_it_into_other_work():
    depot = Depot(stock={"frame": 20, "wheel": 20})
    depot.expect(receipt("PO", "wheel", 20, 120))
    depot.post(order("A", "bike", 10, requested=at(200)))
    depot.post(line("C", None, 95, operations=[step("file", "bench", 1)], material_date=at(100)))
    assert depot.due(order("B", "bike", 10)) == 205
    assert depot.forecast() == {"A": 1, "B": 1, "C": 1}


def test_nor_does_it_take_the_stock_back_when_it_is_wanted_sooner():
    depot = Depot(stock={"frame": 20, "wheel": 20})
    depot.expect(receipt("PO", "wheel", 20, 100))
    depot.post(order("A", "bike", 10, requested=at(720)))
    depot.post(order("B", "bike", 10))
    assert depot.due(order("A", "bike", 10, requested=at(50))) == 110
    depot.confirm("A")
    assert depot.forecast() == {"A": 1, "B": 1}


def test_a_receipt_that_moves_puts_the_promise_at_risk_and_says_so():
    depot = Depot(stock={"frame": 10})
    depot.expect(receipt("PO", "wheel", 20, 100, supplier="rims"))
    promise = depot.post(order("A", "bike", 10))
    depot.expect(receipt("PO", "wheel", 20, 200, supplier="rims"))
    assert depot.likely("A") == 210
    (told,) = (event.data for event in promise.events if event.type == "order.at_risk")
    assert [(each["receipt"], each["supplier"]) for each in told["waits_for"]] == [("PO", "rims")]


def test_a_made_part_loads_its_machine_and_harms_no_promise():
    depot = Depot(stock={"tube": 99, "wheel": 99})
    assert depot.due(order("A", "frame", 4)) == 20
    assert depot.due(order("B", "bike", 2)) == 20 + 10 + 6
    assert depot.forecast() == {"A": 1, "B": 1}


def test_finished_goods_come_from_stock_only_when_asked_to():
    depot = Depot(stock={"pin": 30, "frame": 1, "tube": 3})
    assert [depot.ask("pin", 40), depot.ask("pin", 40, from_stock=True)] == [40, 10]
    assert depot.ask("frame", 2, from_stock=True) == 5
    assert depot.due(line("A", "pin", 30, from_stock=True)) == 0
    assert (
        depot.orders["A"].lines[0].quantity_from_stock,
        depot.ask("pin", 1, from_stock=True),
    ) == (30, 1)


def test_a_bought_product_can_be_sold():
    depot = Depot(stock={"wheel": 2})
    assert [depot.due(order(name, "wheel", 2)) for name in "AB"] == [0, 240]


def test_a_line_to_stock_is_a_receipt_for_others():
    depot = Depot()
    depot.post(line("S", "pin", 30, to_stock=True))
    assert [depot.due(line(name, "pin", 20, from_stock=True)) for name in "AB"] == [30, 40]


@pytest.mark.parametrize(("pieces", "from_stock"), [(4, 4), (40, 0)])
def test_it_takes_over_what_a_promise_was_to_make_unless_that_harms_it(pieces, from_stock):
    depot = Depot(stock={"tube": 12})
    depot.post(line("A", "frame", 4, from_stock=True))
    depot.post(order("B", "frame", 1))
    depot.post(line("S", "frame", pieces, to_stock=True))
    assert depot.likely("A") == 20
    assert depot.orders["A"].lines[0].quantity_from_stock == from_stock


def test_a_line_waits_for_another_and_says_when_that_is_missing():
    depot, after = Depot(stock={"tube": 3}), [{"order": "child", "line": "1"}]

    def told():
        depot.forecast()
        warnings = depot.orders["A"].warnings
        return [each.detail for each in warnings if each.code == "awaited_line_missing"]

    assert depot.due(line("A", "frame", 1, after=after)) == 5
    assert "of order 'child', which is not there yet" in told()[0]
    assert depot.due(order("child", "pin", 30)) == 30
    assert (depot.likely("A"), told(), depot.orders["A"].at_risk) == (35, [], True)
    depot.cancel("child")
    assert "which was cancelled" in told()[0]


def test_the_correction_of_a_quick_floor_does_not_hurry_a_supplier():
    depot = Depot(stock={"frame": 10})
    depot.calibration = Calibration(shift=-0.4)
    assert (depot.ask("bike", 10), depot.ask("wheel", 1)) == (240 + 6, 240)


def test_a_stored_request_replays_to_the_same_date():
    products = BIKES | {"tube": {"lead_time": about(48, 0.3)}}
    depot = Depot(products, stock={"frame": 4, "pin": 1}, spread=0.2)
    depot.expect(receipt("PO", "wheel", 20, 100), receipt("PO-2", "pin", 5, -3))
    lines = [
        {"product": "bike", "quantity": 10},
        {"product": "pin", "quantity": 9, "from_stock": True},
    ]
    posted = depot.post(order("A", "") | {"lines": lines})
    replayed = quote(QuoteRequest.model_validate_json(depot.quote[0].model_dump_json()))
    assert [each.due_date for each in replayed.result.milestones] == [
        p.quoted.due_date for p in posted.parts
    ]


def test_a_shortage_must_be_ordered_in_time_for_the_target():
    wheel = {"lead_time": {"type": "uniform", "min": 0, "max": 1000}}
    depot = Depot(BIKES | {"wheel": wheel}, stock={"frame": 99, "wheel": 4})
    depot.post(order("A", "bike", 10, requested=at(2018), on_time_probability=0.9))
    depot.post(order("B", "bike", 10, requested=at(3002), on_time_probability=0.6))
    short = depot.shortages()["wheel"]
    assert (short.quantity, short.orders, short.order_by) == (36, ["A", "B"], date(2027, 2, 19))
    # Its date, less ten hours of work and the lead time's quantile: 1108 and 2392 hours.
    assert [each.order_by for each in short.lines] == [date(2027, 2, 19), date(2027, 4, 14)]


def test_goods_leave_on_shipping_days_and_arrive_later():
    dock = {"id": "dock", "shifts": [{"days": ["tue"], "from": "08:00", "to": "12:00"}]}
    depot = Depot(calendars=[dock], shipping_calendar="dock")
    asap = depot.post(order("A", "pin", 30, transit_days=2)).quoted
    assert (asap.ship_date, asap.arrival_date) == (date(2027, 1, 12), date(2027, 1, 14))
    wanted = depot.post(order("B", "pin", 1, transit_days=2, requested="2027-01-27"))
    assert (wanted.quoted.arrival_date, wanted.requested_probability) == (date(2027, 1, 21), 1)
    missed = depot.post(order("C", "pin", 1, transit_days=2, requested="2027-01-06"))
    assert "requested_date_missed" in [each.code for each in missed.warnings]


def test_a_structure_that_explodes_is_refused():
    levels = {f"L{n}": made(step("x", "lathe", 0), **{f"L{n + 1}": 1000}) for n in range(6)}
    depot = Depot(levels | {"L6": {"lead_time": 1}})
    posted = depot.post(order("A", "L0"))
    assert (posted.status, posted.error.code) == ("failed", "structure_too_large")
    assert "'A#1/L5' would have 1e+15 pieces" in obstacles(depot.state, posted.open_lots)["A#1"]


@pytest.mark.parametrize(
    ("pin", "stock", "coming", "due"),
    [
        (made(step("turn", "lathe", 10)), {}, [], 50 + 10),
        (made(step("turn", "lathe", 10)), {}, [receipt("PO", "frame", 10, 40)], 40 + 10),
        (made(step("turn", "lathe", 10)), {"pin": 9}, [], 10 + 10 + 10),
        (made(step("turn", "lathe", 1), tube=1), {"tube": 10}, [], 10 + 10 + 10),
        (made(step("turn", "lathe", 1), tube=1), {}, [], 50 + 10),
        ({"lead_time": 500}, {}, [receipt("PO", "pin", 10, 5)], 5 + 10 + 10),
    ],
)
def test_the_sooner_way_allows_for_what_the_levels_below_have_and_take(pin, stock, coming, due):
    products = {
        "bike": made(step("build", "bench", 1), frame=1),
        "frame": made(step("weld", "torch", 1), pin=1) | {"lead_time": 50},
        "pin": pin,
        "tube": {"lead_time": 500},
    }
    depot = Depot(products, stock=stock)
    depot.expect(*coming)
    assert depot.ask("bike", 10) == due


def test_a_line_to_stock_that_cannot_start_yet_is_not_waited_for():
    depot = Depot()
    depot.post(line("S", "pin", 500, to_stock=True, material_date=at(300)))
    assert depot.ask("pin", 5, from_stock=True) == 5


def test_the_line_of_an_order_that_is_wanted_first_gets_the_stock():
    depot, bikes = Depot(stock={"frame": 20, "wheel": 20}), {"product": "bike", "quantity": 10}
    lines = [bikes | {"requested": at(1000)}, bikes | {"requested": at(40)}]
    posted = depot.post(order("A", "bike", lines=lines))
    assert [hours(each.promised) for each in posted.lines] == [1000, 40]
    assert depot.forecast() == {"A": 1}


def test_an_order_warns_for_as_long_as_its_receipt_is_overdue():
    depot = Depot(stock={"frame": 10})
    depot.expect(receipt("PO", "wheel", 20, -1))
    posted = depot.post(order("A", "bike", 10))
    (said,) = (each.detail for each in posted.warnings if each.code == "receipt_overdue")
    assert "'PO'" in said
    depot.expect(receipt("PO", "wheel", 20, 5))
    depot.forecast()
    assert "receipt_overdue" not in [each.code for each in posted.warnings]
