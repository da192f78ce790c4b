"""A test that asks for one of these fixtures runs on SQLite and on PostgreSQL."""

from contextlib import ExitStack
from functools import cache

import pytest

from tests.support.databases import KINDS
from tests.support.nodes import Server
from tests.support.skipping import database_of

# Their files share servers that are slow to start.
FOLDERS_KEPT_TOGETHER = ("access", "web")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Where tests run side by side, those of one file stay in one process, and in order."""
    for item in items:
        folder = item.path.parent.name
        group = folder if folder in FOLDERS_KEPT_TOGETHER else f"{folder}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))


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


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    """From a kind of database to its server, which starts when first asked for and then stays."""
    with ExitStack() as running:

        @cache
        def start(kind):
            url = running.enter_context(database_of(kind, tmp_path_factory.mktemp("server")))
            return running.enter_context(Server(url))

        yield start


@pytest.fixture(scope="session", params=KINDS)
def server(request, shared_server):
    """Shared by all tests: leave it running, and expect other tests' data in it."""
    return shared_server(request.param)


@pytest.fixture(scope="session")
def client(server):
    return server.client
