"""A test that asks for one of these fixtures runs on SQLite and on PostgreSQL."""

import pytest

from tests.support.databases import KINDS
from tests.support.nodes import Server
from tests.support.skipping import database_of


@pytest.fixture(params=KINDS)
def database_url(request, tmp_path):
    """An empty database for this test alone."""
    with database_of(request.param, tmp_path) as url:
        yield url


@pytest.fixture
def postgresql_url(tmp_path):
    """The same, for what only PostgreSQL can do."""
    with database_of("postgresql", tmp_path) as url:
        yield url


@pytest.fixture(scope="session", params=KINDS)
def server(request, tmp_path_factory):
    """Shared by all tests: leave it running, and expect other tests' data in it."""
    folder = tmp_path_factory.mktemp("server")
    with database_of(request.param, folder) as url, Server(url) as server:
        yield server


@pytest.fixture(scope="session")
def client(server):
    return server.client
