"""Orders that come back: by a report, by its withdrawal, or by a higher revision."""

import pytest

from app.errors import ConflictError
from app.shop.orders import lifecycle
from tests.shop.life import Life, at, line, said, worked

PIN = line("pin", 4)
SCANS = worked("turn", 1, 5)


def cancelled(**fields):
    life = Life(PIN, **fields)
    lifecycle.cancel(life.order)
    return life.save()


def test_a_withdrawn_finish_gives_the_order_its_promise_and_priority_back():
    life = Life(PIN)
    before = life.order.model_copy(deep=True)
    life.report(*SCANS).withdraw(*SCANS).report(*SCANS)
    assert life.order == before
    assert life.told[-2:] == ["finished", "reopened"]


def test_a_withdrawal_may_come_before_its_report():
    assert Life(PIN).withdraw(*SCANS).report(*SCANS).left() == [4]


def test_an_order_that_was_finished_before_it_had_dates_gets_them_when_it_reopens():
    life = Life(PIN)
    life.report(*SCANS).order = None
    assert life.post(PIN).order.promised is None
    order = life.report(said("started", 9, "turn")).order
    assert (order.status, order.finished, bool(order.promised)) == ("confirmed", None, True)


def test_an_offer_does_not_expire_while_its_work_is_under_way():
    life = Life(PIN, status="quoted", expires=at(2).isoformat())
    assert life.report(SCANS[0]).order.expires is None
    life.now = at(3)
    assert life.post(PIN, status="quoted", expires=at(2).isoformat()).order.expires is None
    order = life.report(SCANS[1]).withdraw(*SCANS).order
    assert (order.status, order.expires) == ("quoted", at(2))


def test_work_on_an_expired_offer_takes_its_capacity_again():
    life = Life(PIN, status="quoted")
    lifecycle.expire(life.order)
    order = life.report(SCANS[0]).order
    assert (order.status, order.expires, life.running()) == ("quoted", None, ["turn"])


def test_a_higher_revision_reopens_a_cancelled_order_with_a_new_promise():
    life = cancelled(revision=1)
    first = life.order.promised
    assert life.post(PIN, revision=1).order.status == life.post(PIN).order.status == "cancelled"
    order = life.post(PIN, revision=2).order
    assert (order.status, order.promised.due_date > first.due_date) == ("confirmed", True)
    assert "reopened" in life.told


@pytest.mark.parametrize("fields", [{}, {"revision": 1}, {"revision": 2, "status": "inquiry"}])
def test_no_other_post_changes_a_cancelled_order(fields):
    with pytest.raises(ConflictError, match="higher 'revision'"):
        cancelled(revision=1).post(line("pin", 5), **fields)


def test_a_higher_revision_reopens_a_finished_order_only_if_its_work_grows():
    life = Life(PIN, revision=1).report(*SCANS)
    promised = life.order.promised
    assert life.post(PIN, revision=2).order.status == "finished"
    order = life.post(line("pin", 3), revision=3).order
    assert (order.status, order.lines[0].quantity) == ("finished", 3)
    with pytest.raises(ConflictError):
        life.post(line("pin", 9))
    order = life.post(line("pin", 9), revision=4).order
    assert (order.status, order.promised, life.left()) == ("confirmed", promised, [5])


@pytest.mark.parametrize("quantity", [4, 5])
def test_a_post_without_a_revision_does_not_let_an_older_one_in(quantity):
    life = Life(PIN, revision=7).post(line("pin", quantity)).post(line("pin", 99), revision=6)
    assert (life.order.revision, life.left()) == (7, [quantity])
