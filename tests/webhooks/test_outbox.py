"""Claims, backoff and pruning, on a clock that the tests move."""

from datetime import timedelta

import pytest

from app.database import now
from app.errors import ConflictError
from app.events.service import record
from app.events.webhooks import deliveries, outbox, subscriptions
from app.events.webhooks.deliveries import DeliveryQuery
from app.events.webhooks.outbox import Outbox
from app.events.webhooks.schemas import Attempt, AttemptError, Subscription
from app.events.webhooks.vault import Vault


class Bench:
    """One webhook and its outbox. Attempts are made up: nothing is sent."""

    def __init__(self, database):
        self.database = database
        self.outbox = Outbox(database, retry_seconds=5)
        self.time = now() + timedelta(minutes=1)
        self.id = self.subscribe().id

    def call(self, function, *arguments):
        with self.database.write() as connection:
            return function(connection, *arguments)

    def subscribe(self):
        return self.call(subscriptions.add_webhook, Subscription(url="http://erp.test/"), Vault())

    def happen(self, *subjects):
        for subject in subjects:
            self.call(record, "quote.created", subject, {})
        self.outbox.collect()

    def wait(self, **span):
        self.time += timedelta(**span)

    def claim(self):
        return self.outbox.claim(self.id)

    def answer(self, status, retry_after=0, claim=None):
        error = None if status == 200 else AttemptError(code="rejected", detail="no")
        attempt = Attempt(started_at=self.time, seconds=0, response_status=status, error=error)
        self.outbox.settle(claim or self.claim(), attempt, retry_after)

    def log(self):
        page = self.call(deliveries.page_of_deliveries, self.id, DeliveryQuery())
        return {delivery.message.subject: delivery for delivery in page.items}

    def statuses(self):
        return {subject: delivery.status for subject, delivery in self.log().items()}

    def webhook(self):
        return self.call(subscriptions.read_webhook, self.id)


@pytest.fixture
def bench(database, monkeypatch):
    bench = Bench(database)
    for module in (outbox, deliveries, subscriptions):
        monkeypatch.setattr(module, "now", lambda: bench.time)
    return bench


def test_a_change_that_is_rolled_back_is_never_delivered(bench):
    def fail(connection):
        record(connection, "quote.created", "undone", {})
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        bench.call(fail)
    bench.happen("kept")
    assert bench.statuses() == {"kept": "pending"}


def test_delays_double_up_to_six_hours_and_a_retry_by_hand_starts_again(bench):
    bench.happen("a")
    for seconds in [5 * 2**n for n in range(13)] + [21600] * 10:
        bench.answer(500)
        due = bench.log()["a"].next_attempt_at
        assert seconds <= (due - bench.time).total_seconds() <= seconds * 1.1
        bench.time = due - timedelta(milliseconds=1)
        assert bench.claim() is None
        bench.time = due
    bench.answer(500)
    bench.wait(days=1)
    assert (bench.statuses(), bench.claim()) == ({"a": "failed"}, None)

    assert bench.call(deliveries.retry_undelivered, bench.id) == 1
    bench.answer(400)
    delivery = bench.log()["a"]
    assert delivery.next_attempt_at - bench.time < timedelta(seconds=6)
    assert [attempt.response_status for attempt in delivery.attempts] == [500] * 23 + [400]


def test_a_message_that_is_rejected_holds_up_no_other(bench):
    bench.happen("a", "b")
    bench.answer(400)
    assert bench.webhook().failing_since == bench.time
    bench.answer(200)
    assert bench.statuses() == {"a": "pending", "b": "succeeded"}
    assert bench.webhook().failing_since is None


def test_a_struggling_receiver_gets_a_rest(bench):
    bench.happen("a", "b", "c", "d", "e")
    for status, retry_after, seconds in [(None, 0, 5), (429, 0, 5), (503, 90, 90)]:
        bench.answer(status, retry_after)
        bench.wait(seconds=seconds - 1)
        assert bench.claim() is None
        bench.wait(seconds=1)
    bench.answer(503, float("inf"))
    assert bench.log()["d"].next_attempt_at == bench.time + timedelta(hours=6)
    bench.call(deliveries.retry_undelivered, bench.id)
    assert bench.claim()


def test_a_claim_lapses_and_its_late_holder_changes_nothing(bench):
    bench.happen("a", "b")
    frozen = bench.claim()
    bench.wait(seconds=29)
    bench.call(subscriptions.enable, bench.id)
    assert bench.claim() is None
    bench.wait(seconds=1)
    taken_over = bench.claim()
    assert taken_over.letter == frozen.letter
    bench.answer(410, claim=frozen)
    bench.answer(200, claim=taken_over)
    assert [attempt.response_status for attempt in bench.log()["a"].attempts] == [200]


def test_a_webhook_can_be_deleted_during_an_attempt(bench):
    bench.happen("a")
    claim = bench.claim()
    bench.call(subscriptions.remove_webhook, bench.id)
    bench.answer(500, claim=claim)
    bench.wait(days=1)
    assert bench.outbox.ready() == []


def test_a_week_of_failure_disables_and_enabling_catches_up(bench):
    bench.happen("a")
    bench.answer(None)
    bench.wait(days=6)
    bench.answer(None)
    assert bench.webhook().disabled_reason is None
    bench.wait(days=1)
    bench.answer(None)
    bench.happen("meanwhile")
    bench.wait(days=1)
    assert bench.webhook().disabled_reason == "failing"
    assert (bench.statuses(), bench.claim()) == ({"a": "pending"}, None)

    bench.call(subscriptions.enable, bench.id)
    bench.outbox.collect()
    bench.answer(200)
    bench.answer(200)
    assert bench.statuses() == {"a": "succeeded", "meanwhile": "succeeded"}


def test_only_deliveries_that_ended_a_month_ago_are_pruned(bench, monkeypatch):
    bench.happen("old 1", "old 2", "old 3", "recent", "waiting")
    for _ in range(3):
        bench.answer(200)
    bench.wait(days=2)
    bench.answer(200)
    bench.wait(days=29)
    monkeypatch.setattr(outbox, "BATCH", 2)
    bench.outbox.prune()
    assert bench.statuses() == {"recent": "succeeded", "waiting": "pending"}


def test_the_number_of_webhooks_is_limited(bench, monkeypatch):
    monkeypatch.setattr(subscriptions, "MOST_WEBHOOKS", 1)
    with pytest.raises(ConflictError, match="at most 1"):
        bench.subscribe()
