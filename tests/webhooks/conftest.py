import socket
from contextlib import closing

import pytest

from app.database import Database
from app.database.migrate import migrate
from tests.webhooks.receiver import Receiver


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def other_receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as database:
        migrate(database)
        yield database


@pytest.fixture
def no_network(monkeypatch):
    def refuse(*arguments, **_options):
        pytest.fail(f"used the network: {arguments}")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
