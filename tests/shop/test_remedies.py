import pytest

from app.model.errors import QuoteFailedError
from app.shop.offers.making import make_offers
from app.shop.remedies.applying import asking_for, plant_with, promise_anew, with_priorities
from app.shop.remedies.case import Case
from app.shop.remedies.finding import verify
from app.shop.reports.outages import Outage
from tests.shop.desk import HOUR, MONDAY, Desk, about, at, hours, order
from tests.shop.planner import DAYS, PINS, lathe, lathe_by_day, pins, remedies


def down_for(desk, length):
    desk.outages = [Outage("lathe", None, MONDAY + length * HOUR)]
    desk.forecast()


def apply(desk, name, shown):
    verify(Case(desk.state, desk.open_orders, name), shown)
    desk.plant = plant_with(desk.state, shown.overtime)
    desk.orders[name] = held = with_priorities(desk.state, desk.orders[name], shown.priority)
    if shown.new_date:
        asking = asking_for(desk.state, held, shown.new_date, None)
        offers = make_offers(desk.standing, [asking])
        promise_anew(desk.state, held, shown.new_date, offers.by_order[name], "quote", None)


def test_an_order_on_course_needs_none():
    desk = lathe(spread=0.3)
    desk.post(order("A", "pin", 10))
    found, _ = remedies(desk, "A")
    assert (found.items, found.on_time_probability) == ([], pytest.approx(0.9, abs=0.01))


def test_each_remedy_makes_up_a_lost_day_and_no_more():
    desk = lathe_by_day()
    desk.post(order("A", "pin", 36))
    down_for(desk, 24)
    found, by_kind = remedies(desk, "A")
    assert found.cause == "'lathe' is down until Tue 5 Jan 2027 08:00."
    assert list(by_kind) == ["overtime", "split", "new_date"]
    assert {item.on_time_probability for item in found.items} == {1}
    assert [(p.begin[8:16], p.end[11:16]) for p in by_kind["overtime"].apply.overtime] == [
        ("05T16:00", "20:00"),
        ("06T16:00", "18:00"),
        ("07T16:00", "18:00"),
    ]
    assert by_kind["overtime"].detail.startswith("Work 8 hours of overtime on calendar 'days'")
    split = by_kind["split"]
    assert split.detail == "Deliver 28 as promised, and the other 8 by Mon 11 Jan 2027 12:00."
    assert (split.lines[0].quantity, split.apply) == (28, None)
    assert hours(by_kind["new_date"].due_date) == 7 * 24 + 4.25


def test_overtime_spares_a_calendar_that_would_not_help():
    long = {"id": "long", "shifts": [DAYS["shifts"][0] | {"to": "22:00"}]}
    resources = [{"id": "lathe", "calendar": "days"}, {"id": "saw", "calendar": "long"}]
    cut = {"id": "cut", "resource": "saw", "duration": 1}
    desk = Desk(resources, {"pin": [cut, *PINS["pin"]]}, calendars=[DAYS, long], spread=0)
    desk.post(order("A", "pin", 27))
    down_for(desk, 3)
    periods = remedies(desk, "A")[1]["overtime"].apply.overtime
    assert [(p.calendar, p.begin[8:16], p.end[11:16]) for p in periods] == [
        ("days", "04T16:00", "18:00")
    ]


def test_priority_passes_just_enough_work_and_names_whom_it_harms():
    desk = lathe()
    desk.post_all([order(name, "pin", 10) for name in "ABC"])
    down_for(desk, 5)
    desk.orders["B"].promised.due_date = desk.orders["B"].lines[0].promised.due_date = at_hour(26)
    desk.forecast()
    found, by_kind = remedies(desk, "C")
    moved = by_kind["priority"]
    assert (moved.on_time_probability, moved.apply.puts_at_risk) == (1, ["B"])
    assert [(each.order, each.delay) for each in moved.impact] == [("B", 10)]
    assert found.items[-1] is moved


def at_hour(number):
    return MONDAY + number * HOUR


@pytest.mark.parametrize("kind", ["overtime", "priority", "new_date"])
@pytest.mark.parametrize("quantities", [(8,), (5, 3)])
def test_applying_gives_the_probability_that_was_shown(kind, quantities):
    desk = lathe_by_day(spread=0.2)
    desk.post(order("A", "pin", 12))
    first = desk.post(pins(*quantities, id="B", status="confirmed")).promised
    down_for(desk, 5)
    assert desk.orders["B"].at_risk
    shown = remedies(desk, "B")[1][kind]
    assert shown.restores_target
    apply(desk, "B", shown.apply)
    assert desk.forecast()["B"] == shown.on_time_probability >= 0.89
    saved = desk.orders["B"]
    assert [x.forecast.on_time_probability for x in saved.lines] == [
        x.on_time_probability for x in shown.lines
    ]
    assert (saved.promised.due_date, saved.first_promised) == (shown.due_date, first)
    assert (saved.at_risk, saved.needs_confirmation) == (False, False)


def test_a_remedy_that_falls_short_is_no_larger_than_helps():
    desk = Desk(["lathe"], {"pin": [PINS["pin"][0] | {"per_unit": about(1, 0.2)}]})
    desk.post(order("A", "pin", 10, promised=at(10)))
    desk.post(order("far", "pin", 500, material_date=at(-1), promised=at(400)))
    desk.orders["A"].lines[0].finish_by = at_hour(1000)
    desk.orders["far"].lines[0].finish_by = at_hour(1400)
    desk.orders["far"].lines[0].not_before = None
    found, by_kind = remedies(desk, "A")
    # It must pass a latest start of 900 hours, from its own of 990.
    assert by_kind["priority"].detail == "Move it up the work list by 90 hours."
    assert by_kind["priority"].on_time_probability == pytest.approx(0.54, abs=0.02)
    assert (found.items[-1].kind, found.items[-1].restores_target) == ("priority", False)


def test_a_floor_with_another_rule_is_told_to_rush():
    desk = Desk(["lathe"], PINS, spread=0, dispatch="arrival")
    desk.post_all([order("A", "pin", 10), order("B", "pin", 10)])
    down_for(desk, 5)
    apply(desk, "B", remedies(desk, "B")[1]["priority"].apply)
    assert desk.forecast()["B"] == 1


def test_a_remedy_is_refused_once_it_would_do_something_else():
    desk = lathe()
    desk.post(order("A", "pin", 10))
    desk.post(order("B", "pin", 10))
    desk.orders["A"].lines[0].promised.due_date = desk.orders["A"].promised.due_date = at_hour(30)
    down_for(desk, 5)
    found, by_kind = remedies(desk, "B")
    assert (found.items[0].kind, found.items[0].impact) == ("priority", [])
    desk.orders["A"].lines[0].promised.due_date = desk.orders["A"].promised.due_date = at_hour(16)
    with pytest.raises(QuoteFailedError, match="would now put 'A' at risk"):
        apply(desk, "B", by_kind["priority"].apply)
    down_for(desk, 9)
    with pytest.raises(QuoteFailedError, match="now gives a probability of 0%, not 100%"):
        apply(desk, "B", by_kind["new_date"].apply)


def test_the_cause_is_that_of_today():
    desk, work = lathe(), {"order": "A", "operation": "turn"}
    desk.post(order("A", "pin", 10))
    desk.now += 2 * HOUR
    late = "Operation 'turn' on 'lathe' should have started by Mon 4 Jan 2027 08:00"
    assert remedies(desk, "A")[0].cause == f"{late}, and no start is reported."
    desk.post(order("R", "pin", 6, rush=True, status="quoted")), desk.confirm("R")
    assert remedies(desk, "A")[0].cause == "It has to wait about 6 hours for 'lathe', behind 'R'."
    desk.report({"type": "finished", "at": at(2), "order": "R"})
    desk.report({"type": "started", "at": at(2), **work})
    assert remedies(desk, "A")[0].cause.startswith("About 10 hours of work are left, in operation")
    desk.now += 9 * HOUR
    desk.report({"type": "paused", "at": at(3), "until": at(24), **work})
    found, by_kind = remedies(desk, "A")
    assert found.cause == (
        "It was due on Mon 4 Jan 2027 18:00, "
        "and operation 'turn' on 'lathe' is paused until Tue 5 Jan 2027 08:00."
    )
    assert list(by_kind) == ["new_date"]


def test_overtime_saves_an_order_whose_calendar_runs_out():
    rota = {"id": "rota", "shifts": [], "overtime": [{"from": at(0), "to": at(10)}]}
    desk = Desk([{"id": "lathe", "calendar": "rota"}], PINS, calendars=[rota], spread=0)
    desk.post(order("A", "pin", 8, requested=at(20)))
    down_for(desk, 5)
    found, by_kind = remedies(desk, "A")
    assert found.cause.startswith("It cannot be finished: calendar 'rota' runs out")
    assert by_kind["overtime"].detail.startswith("Work 3 hours")
