"""Netting is redone for every forecast, and must not undo what an offer counted on."""

from random import Random

import pytest

from tests.materials.depot import BIKES, Depot, line, made, receipt, step
from tests.materials.test_any_structure import MACHINES, structure
from tests.shop.desk import about, at, order


@pytest.fixture(autouse=True)
def few_scenarios(monkeypatch):
    monkeypatch.setattr("app.shop.simulation.MOST_SCENARIOS", 256)


def busy_depot(draw):
    """Its machines have queues, and receipts come both before and after a new purchase would."""
    products = structure(draw)
    for product in products.values():
        if "lead_time" in product or draw.random() < 0.2:
            product["lead_time"] = about(draw.randint(5, 40), 0.2)
    depot, names = Depot(products, MACHINES, spread=0.2), list(products)
    depot.count(**{name: draw.randint(0, 100) for name in names if draw.random() < 0.5})
    coming = (draw.choice(names[1:] + names[-2:] * 2) for _ in range(10))
    depot.expect(
        *(receipt(n, x, draw.randint(20, 400), draw.randint(1, 200)) for n, x in enumerate(coming))
    )
    return depot, names[:-2]


def orders_for(draw, names):
    for n in range(10):
        fields = draw.choice([{}, {}, {}, {"from_stock": True}, {"to_stock": True}])
        fields = fields | draw.choice([{}, {}, {"requested": at(draw.randint(50, 600))}])
        yield line(f"O{n}", draw.choice(names), draw.randint(20, 120), **fields)


@pytest.mark.parametrize("size", [1, 5])
@pytest.mark.parametrize("seed", range(8))
def test_promises_stand_as_they_were_made(seed, size):
    draw = Random(seed)
    depot, names = busy_depot(draw)
    sent = list(orders_for(draw, names))
    for first in range(0, len(sent), size):
        depot.post_all(sent[first : first + size])
        chances = depot.forecast()
        assert min(chances.values()) > 0.78, (first, chances)


def test_a_promise_does_not_turn_to_a_receipt_that_its_offer_passed_over():
    depot = Depot(BIKES | {"wheel": {"lead_time": 10}}, stock={"frame": 100, "wheel": 60})
    depot.post(order("A", "bike", 30))
    depot.expect(receipt("PO", "wheel", 20, 80))
    depot.post(order("B", "bike", 10))
    assert depot.shortages()["wheel"].quantity == 20
    depot.expect(receipt("PO", "wheel", 20, 70))
    assert depot.shortages() == {}


def test_a_line_with_slack_does_wait_for_it():
    depot = Depot(stock={"frame": 10})
    depot.expect(receipt("PO", "wheel", 20, 900))
    depot.post(order("A", "bike", 10, requested=at(2000)))
    assert depot.shortages() == {}
    assert depot.forecast() == {"A": 1}


def test_a_line_does_not_hurry_the_one_that_it_waits_for_past_a_promise():
    depot = Depot()
    depot.post(line("A", "pin", 10))
    depot.post(line("S", "pin", 20, to_stock=True, requested=at(100)))
    depot.post(line("B", "pin", 10, from_stock=True, promised=at(10)))
    assert depot.orders["B"].impact is None
    assert depot.likely("A") == 10


def test_a_line_that_grows_says_whom_it_keeps_waiting():
    depot = Depot()
    depot.post(line("A", "pin", 10))
    depot.post(line("B", "pin", 5, after=[{"order": "A", "line": "1"}]))
    (impact,) = depot.post(line("A", "pin", 30)).impact
    assert (impact.order, impact.delay, impact.at_risk) == ("B", 20, True)


def test_a_promise_does_not_turn_to_a_late_receipt_that_a_cancelled_order_frees():
    depot = Depot(BIKES | {"wheel": {"lead_time": 10}}, stock={"frame": 100, "wheel": 60})
    depot.expect(receipt("PO", "wheel", 20, 80))
    depot.post(order("A", "bike", 30))
    depot.post(order("patient", "bike", 10, requested=at(900)))
    depot.post(order("B", "bike", 10))
    assert depot.shortages()["wheel"].orders == ["B"]
    depot.cancel("patient")
    assert depot.shortages()["wheel"].orders == ["B"]


@pytest.mark.parametrize("before", [{}, {"wheel": 0.1}])
def test_what_a_product_comes_to_need_is_served_after_the_promises_and_before_later_orders(before):
    def products(**needs):
        return BIKES | {"cart": made(step("join", "lathe", 1), **needs)}

    depot = Depot(products(**before), stock={"frame": 20, "wheel": 21})
    depot.post(order("A", "cart", 10, requested=at(2000)))
    depot.post(order("B", "bike", 10))
    depot.plant = Depot(products(wheel=2.1)).plant
    assert (depot.forecast()["B"], depot.shortages()["wheel"].orders) == (1, ["A"])
    depot.count(frame=20, wheel=41)
    depot.post(order("C", "bike", 10))
    assert depot.shortages()["wheel"].orders == ["C"]


@pytest.mark.parametrize(("wanted", "buyer"), [(1000, "A"), (200, "B")])
def test_a_line_that_gave_up_its_stock_buys_anew_if_its_receipt_slips_and_it_has_time(
    wanted, buyer
):
    depot = Depot(stock={"frame": 20, "wheel": 20})
    depot.expect(receipt("PO", "wheel", 20, 100))
    depot.post(order("A", "bike", 10, requested=at(wanted)))
    assert depot.due(order("B", "bike", 10)) == 30
    depot.expect(receipt("PO", "wheel", 20, 1200))
    assert depot.forecast() == {"A": 1, "B": buyer == "A"}
    assert depot.shortages()["wheel"].orders == [buyer]


def test_it_gives_up_no_more_than_it_did_for_the_offer():
    depot = Depot(stock={"frame": 20, "wheel": 20})
    depot.expect(receipt("PO", "wheel", 6, 100))
    depot.post(order("A", "bike", 10, requested=at(1000)))
    depot.post(order("B", "bike", 10))
    assert depot.shortages()["wheel"].orders == ["B"]
    depot.expect()
    assert {x.order: x.quantity for x in depot.shortages()["wheel"].lines} == {"A": 6, "B": 14}
