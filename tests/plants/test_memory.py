from dataclasses import replace
from datetime import timedelta

import pytest

from app.plants.offers.memory import SHARED_FOR, Memory
from app.plants.state import Backlog
from app.shop.checks.checking import check
from app.shop.reports.outages import Outage
from tests.shop.desk import HOUR, MONDAY, hours, order
from tests.shop.planner import asked, lathe, pins

SECOND, LEAST_ORDERS = timedelta(seconds=1), 5


@pytest.fixture(autouse=True)
def few_orders_are_a_long_backlog(monkeypatch):
    monkeypatch.setattr("app.plants.offers.memory.LEAST_ORDERS", LEAST_ORDERS)


def backlog_of(desk):
    return Backlog(desk.state, [each.model_dump_json() for each in desk.open_orders])


def busy_lathe(orders=LEAST_ORDERS, spread=0):
    desk = lathe(spread=spread)
    desk.post_all([order(f"O{n}", "pin") for n in range(orders)])
    return desk


def checked(memory, desk, sent):
    return check(memory.for_check(backlog_of(desk), 1), asked(desk, sent))


@pytest.mark.parametrize(
    ("orders", "later", "is_shared"),
    [
        (LEAST_ORDERS, SHARED_FOR, True),
        (LEAST_ORDERS, SHARED_FOR + SECOND, False),
        (LEAST_ORDERS, -SECOND, False),
        (LEAST_ORDERS - 1, SECOND, False),
    ],
)
def test_checks_of_a_long_backlog_share_a_recent_moment(orders, later, is_shared):
    desk, memory = busy_lathe(orders), Memory()
    checked(memory, desk, pins(2))
    desk.now += later
    assert checked(memory, desk, pins(3)).made_at == (MONDAY if is_shared else desk.now)


def another_order(desk):
    desk.post(order("new", "pin", 5))


def a_larger_order(desk):
    desk.post(order(f"O{LEAST_ORDERS - 1}", "pin", 6))


def an_outage(desk):
    desk.outages = [Outage("lathe", None, MONDAY + 5 * HOUR)]


def a_second_machine(desk):
    desk.plant = lathe(machines=2).plant


@pytest.mark.parametrize("news", [another_order, a_larger_order, an_outage, a_second_machine])
def test_news_reaches_the_next_check(news):
    desk, memory = busy_lathe(), Memory()
    before = checked(memory, desk, pins(2))
    news(desk)
    after = checked(memory, desk, pins(2))
    assert after == checked(Memory(), desk, pins(2))
    assert hours(after.quoted) != hours(before.quoted)


@pytest.mark.parametrize(("longer", "is_shared"), [(20 * SECOND, True), (HOUR, False)])
def test_an_outage_is_news_only_if_its_end_moves_more_than_the_clock_explains(longer, is_shared):
    desk, memory = busy_lathe(), Memory()
    an_outage(desk)
    first = memory.for_check(backlog := backlog_of(desk), 1)
    outages = [each._replace(until=each.until + longer) for each in desk.outages]
    state = replace(backlog.state, now=MONDAY + 10 * SECOND, outages=outages)
    assert (memory.for_check(backlog._replace(state=state), 1) is first) == is_shared


def test_a_check_leaves_no_trace_in_the_next():
    desk, memory = busy_lathe(spread=0.3), Memory()
    for sent in (pins(40), pins(3, rush=True), pins(9, id="O3"), pins(2, 4), pins(7)):
        assert checked(memory, desk, sent) == checked(Memory(), desk, sent)
    kept = memory.for_offer(backlog := backlog_of(desk), 1)
    assert [each.model_dump_json() for each in kept.orders] == backlog.records


def test_an_offer_is_made_at_its_own_moment():
    desk, memory = busy_lathe(), Memory()
    checked(memory, desk, pins(2))
    desk.now += SECOND
    assert memory.for_offer(backlog_of(desk), 1).state.now == desk.now
