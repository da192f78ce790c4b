import pytest

from app.model.errors import InvalidInputError
from tests.shop.desk import Desk, at, hours, order
from tests.shop.planner import checked, lathe, lathe_by_day, pins


def codes(answer):
    return [warning.code for warning in answer.warnings]


def test_a_check_gives_the_date_that_the_order_then_gets_and_changes_nothing():
    desk = lathe(spread=0.3)
    desk.post_all([order(f"O{n}", "pin", 3 + n) for n in range(8)])
    stored = [each.model_dump() for each in desk.orders.values()]
    sent = pins(12, requested=at(60))
    nameless, named = checked(desk, sent), checked(desk, sent | {"id": "new"})
    assert [each.model_dump() for each in desk.orders.values()] == stored
    taken = desk.post(sent | {"id": "new"})
    assert named.quoted.due_date == taken.quoted.due_date
    assert named.requested_probability == taken.requested_probability
    assert hours(nameless.quoted) == pytest.approx(hours(taken.quoted), rel=0.02)


def test_a_check_of_a_long_backlog_is_as_its_order_on_half_the_scenarios(monkeypatch):
    monkeypatch.setattr("app.shop.offers.asking.EFFORT", 0)
    desk = lathe(spread=0.3)
    desk.post_all([order(f"O{n}", "pin", 3 + n) for n in range(8)])
    answer, taken = checked(desk, pins(12, id="new")), desk.post(pins(12, id="new"))
    assert answer.quoted.due_date != taken.quoted.due_date
    assert hours(answer.quoted) == pytest.approx(hours(taken.quoted), rel=0.04)
    assert codes(answer) == codes(taken) == []
    sure = pins(12, id="sure", on_time_probability=0.999)
    assert codes(checked(desk, sure)) == codes(desk.post(sure)) == ["thin_tail"]


def test_a_check_that_must_be_held_for_a_promise_is_held_just_as_its_order(monkeypatch):
    monkeypatch.setattr("app.shop.offers.asking.EFFORT", 0)
    cut, join = ({"id": name, "resource": name, "duration": 2} for name in ("saw", "weld"))
    desk = Desk(["saw", "weld"], {"frame": [cut, join], "tank": [join | {"duration": 50}]})
    desk.post(order("frame", "frame"))
    (line,), (taken,) = checked(desk, tank := order("tank", "tank")).lines, desk.post(tank).lines
    assert taken.not_before is not None
    assert (line.not_before, line.quoted.due_date) == (taken.not_before, taken.quoted.due_date)


def test_the_chance_of_a_request_is_that_of_the_finish():
    work = {
        "id": "turn",
        "resource": "lathe",
        "duration": {"type": "uniform", "min": 10, "max": 20},
    }
    desk = Desk(["lathe"], {"pin": [work]})
    missed, met = (checked(desk, pins(1, requested=at(wanted))) for wanted in (13, 19.5))
    assert missed.requested_probability == pytest.approx(0.3, abs=0.02)
    assert missed.lines[0].requested_probability == missed.requested_probability
    assert (codes(missed), missed.lines[0].quantity_by_requested) == (["requested_date_missed"], 0)
    assert met.requested_probability == pytest.approx(0.95, abs=0.02)
    assert (codes(met), met.lines[0].quantity_by_requested) == ([], 1)


@pytest.mark.parametrize(
    ("wanted", "pieces"), [(-1, 0), (7, 0), (24 + 5.5, 3), (4 * 24 + 8, 30), (7 * 24 + 2, 32)]
)
def test_the_pieces_in_time_fill_the_working_hours_behind_the_promises(wanted, pieces):
    desk = lathe_by_day()
    desk.post(order("A", "pin", 10))
    assert checked(desk, pins(100, requested=at(wanted))).lines[0].quantity_by_requested == pieces


def test_the_pieces_in_time_can_be_ordered_for_that_date():
    desk = lathe(spread=0.3)
    desk.post(order("A", "pin", 10))
    pieces = checked(desk, pins(100, requested=at(52))).lines[0].quantity_by_requested
    assert hours(checked(desk, pins(pieces, requested=at(52))).quoted) == 52
    assert hours(checked(desk, pins(pieces + 2, requested=at(52))).quoted) > 52


@pytest.mark.parametrize(
    ("quantities", "in_time"),
    [((10, 100, 100), [10, 30, 0]), ((100,) * 6, [20, 20, 0, 0, 0, 0]), ((50.5,), [39.895])],
)
def test_lines_get_the_time_that_there_is_in_their_order(quantities, in_time):
    lines = checked(lathe(), pins(*quantities, requested=at(40))).lines
    assert [line.quantity_by_requested for line in lines] == pytest.approx(in_time)


def test_an_open_order_is_checked_as_its_change_and_not_behind_itself():
    desk = lathe()
    desk.post(order("A", "pin", 10))
    assert hours(checked(desk, pins(12, id="A")).quoted) == 12
    assert hours(checked(desk, pins(12)).quoted) == 22
    assert desk.orders["A"].lines[0].quantity == 10


def test_a_rush_order_shows_its_impact():
    desk = lathe()
    desk.post(order("A", "pin", 10))
    answer = checked(desk, pins(4, rush=True, status="confirmed"))
    assert (hours(answer.quoted), [(x.order, x.delay) for x in answer.impact]) == (4, [("A", 4)])


def test_a_check_is_refused_as_its_order_would_be():
    with pytest.raises(InvalidInputError, match="/lines/0/product: unknown product 'pim'"):
        checked(lathe(), {"lines": [{"product": "pim"}]})


def test_an_order_keeps_its_first_promise_and_follows_the_chance_of_its_request():
    desk = lathe()
    desk.post(order("A", "pin", 10, requested=at(12)))
    desk.post(order("A", "pin", 20, requested=at(12)))
    moved = desk.confirm("A")
    for part in moved.parts:
        assert (hours(part.first_promised), hours(part.promised)) == (12, 20)
        assert part.requested_probability == 0
    assert codes(moved).count("requested_date_missed") == 1


def test_another_customer_needs_no_new_dates_and_none_keeps_the_known_one():
    desk = lathe()
    turn = desk.post(order("A", "pin", customer="Nordwerk")).turn
    assert desk.post(order("A", "pin", customer="Northgate")).turn == turn
    assert desk.post(order("A", "pin", 2)).customer == "Northgate"
    assert desk.post(order("A", "pin", 2, customer=None)).customer is None


@pytest.mark.parametrize(("wanted", "pieces"), [(50, 0), (104, 4), (200, 10)])
def test_a_line_waits_for_another_even_if_no_piece_of_that_is_in_time(wanted, pieces):
    first = {"id": "a", "operations": [{"id": "cast", "duration": 100}], "requested": at(50)}
    second = {"product": "pin", "quantity": 10, "after": [{"line": "a"}], "requested": at(wanted)}
    answer = checked(lathe(), {"lines": [first, second]})
    assert [line.quantity_by_requested for line in answer.lines] == [0, pieces]
