import socket
from contextlib import closing

import pytest
from sqlalchemy import select

from app.database import Database
from app.database.migrate import migrate
from app.events.webhooks.subscriptions import remove_webhook
from app.events.webhooks.tables import webhooks
from tests.support.databases import KINDS
from tests.support.skipping import database_of
from tests.webhooks.receiver import Receiver


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def other_receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture(scope="module", params=KINDS)
def migrated_url(request, tmp_path_factory):
    """One for each module, so that no module's deliveries can find another's made-up hosts."""
    with database_of(request.param, tmp_path_factory.mktemp("webhooks")) as url:
        with closing(Database(url)) as database:
            migrate(database)
        yield url


@pytest.fixture
def database(migrated_url):
    """Shared, and left without webhooks."""
    with closing(Database(migrated_url)) as database:
        yield database
        with database.write() as connection:
            for webhook_id in connection.scalars(select(webhooks.c.id)).all():
                remove_webhook(connection, webhook_id)


@pytest.fixture
def no_network(monkeypatch):
    def refuse(*arguments, **_options):
        pytest.fail(f"used the network: {arguments}")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
