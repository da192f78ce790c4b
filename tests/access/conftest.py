from types import SimpleNamespace

import pytest

from tests.support.databases import KINDS
from tests.support.keys import make_keys
from tests.support.nodes import Server
from tests.support.skipping import database_of


@pytest.fixture(scope="session", params=KINDS)
def locked(request, tmp_path_factory):
    """A server with keys, whose headers are in `keys`."""
    with database_of(request.param, tmp_path_factory.mktemp("locked")) as url:
        keys = make_keys(
            url,
            admin=("admin",),
            writer=("write",),
            reader=("read",),
            north=("admin", "north"),
            south=("admin", "south"),
        )
        with Server(url, webhook_allowed_networks="127.0.0.1/32") as server:
            server.keys = SimpleNamespace(**keys)
            yield server
