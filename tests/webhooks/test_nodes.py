"""Several nodes on one database, each with its own connections and threads."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from app.database import Database
from app.events.webhooks import service
from app.events.webhooks.deliveries import DeliveryQuery, page_of_deliveries
from app.events.webhooks.schemas import Subscription
from app.events.webhooks.service import Webhooks
from app.settings import Settings
from app.workers.periodic import Periodic
from tests.webhooks.receiver import status
from tests.webhooks.subscriber import happen


@contextmanager
def node(url):
    periodic = Periodic()
    with closing(Database(url)) as database:
        webhooks = Webhooks(database, periodic, Settings(webhook_allowed_networks="127.0.0.1"))
        periodic.start()
        try:
            yield webhooks
        finally:
            periodic.stop()
            webhooks.stop(10)


def test_three_nodes_deliver_each_change_once(
    database, migrated_url, receiver, other_receiver, monkeypatch
):
    monkeypatch.setattr(service, "POLL_SECONDS", 0.01)
    subjects = [f"{number:02}" for number in range(30)]
    with node(migrated_url) as first, node(migrated_url), node(migrated_url):
        for url in (receiver.url, other_receiver.url):
            first.subscribe(Subscription(url=url))
        with ThreadPoolExecutor(4) as writers:
            list(writers.map(lambda subject: happen(database, subject), subjects))
        receiver.wait_for(30)
        other_receiver.wait_for(30)
    assert sorted(receiver.subjects) == subjects
    assert receiver.subjects == other_receiver.subjects


def test_stopping_lets_an_attempt_finish_and_starts_no_other(database, migrated_url, receiver):
    released = threading.Event()
    receiver.usual_reply = lambda handler: released.wait(10) and status(200)(handler)
    with node(migrated_url) as webhooks:
        webhook = webhooks.subscribe(Subscription(url=receiver.url))
        happen(database, "a", "b")
        receiver.wait_for(1)
        webhooks.stop(0)
        threading.Timer(0.1, released.set).start()
    with database.read() as connection:
        page = page_of_deliveries(connection, webhook.id, DeliveryQuery())
    assert [delivery.status for delivery in page.items] == ["pending", "succeeded"]
