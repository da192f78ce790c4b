"""From a service without keys to one whose last key is revoked."""

import re
from pathlib import Path

import pytest

from app.access.keyring import Keyring
from app.access.keys import create_key, revoke_key
from app.access.loopback import check_may_listen
from app.database import Database
from app.errors import SetupError
from app.model.errors import InvalidInputError
from tests.support.keys import bearer, make_keys
from tests.support.nodes import Server, run_command


@pytest.fixture
def url(tmp_path):
    return f"sqlite:///{tmp_path}/keys.db"


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, None),
        ({"Host": "[::1]:1", "Origin": "http://127.0.0.1:1"}, None),
        ({"Host": "quotes.example"}, "foreign_host"),
        ({"Host": "127.0.0.1.quotes.example"}, "foreign_host"),
        ({"Host": "localhost:1@quotes.example"}, "foreign_host"),
        ({"Origin": "https://quotes.example"}, "foreign_origin"),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, "foreign_origin"),
        ({"Origin": "null"}, "foreign_origin"),
        ({"X-Forwarded-For": "192.0.2.7"}, "foreign_client"),
    ],
)
def test_without_a_key_it_serves_this_machine_alone(client, headers, code):
    for path in ("/v1/quotes", "/docs"):
        answer = client.get(path, headers=headers)
        assert answer.status_code == (403 if code else 200)
        if code:
            assert answer.json()["code"] == code
            assert "duequote keys create" in answer.json()["detail"]


def test_serve_refuses_another_address_without_a_key(url):
    refused = run_command(url, "serve", "--host", "192.0.2.7", "--port", 0)
    assert (refused.returncode, "duequote keys create" in refused.stderr) == (2, True)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "quotes.example"])
def test_a_key_allows_any_address(url, host):
    database = Database(url)
    with pytest.raises(SetupError, match="without a key"):
        check_may_listen(host, database, Keyring(database))
    make_keys(url, erp=("read",))
    check_may_listen(host, database, Keyring(database))


def test_the_commands_take_effect_on_a_running_server(url, tmp_path):
    with Server(url, workers=0) as server:

        def status(headers=None):
            return server.client.get("/v1/quotes", headers=headers).status_code

        assert status() == 200
        made = run_command(url, "keys", "create", "erp", "--role", "write", "--plant", "north")
        assert re.fullmatch(r"dq_[0-9a-f]{64}\n", made.stdout)
        secret = made.stdout.strip()
        assert (status(), status(bearer(secret))) == (401, 200)
        assert run_command(url, "keys", "revoke", "erp").returncode == 0
        assert (status(), status(bearer(secret))) == (401, 401)
        server.restart()
        assert status() == 401
    listed = run_command(url, "keys", "list").stdout
    assert re.fullmatch(r"NAME.*\nerp +write +north +20\S+ +20\S+\n", listed)
    stored = b"".join(map(Path.read_bytes, tmp_path.iterdir()))
    assert (b"north" in stored, secret[3:].encode() in stored) == (True, False)


@pytest.mark.parametrize(
    ("step", "arguments", "said"),
    [
        (create_key, ("erp", "read"), "is taken"),
        (create_key, ("", "read"), "1 to 64"),
        (create_key, ("a\nb", "read"), "printable"),
        (create_key, ("mes", "read", ""), "plant's id"),
        (revoke_key, ("epr",), "the nearest is 'erp'"),
    ],
)
def test_bad_names_are_refused(url, step, arguments, said):
    make_keys(url, erp=("read",))
    with pytest.raises(InvalidInputError, match=said), Database(url).write() as connection:
        step(connection, *arguments)
