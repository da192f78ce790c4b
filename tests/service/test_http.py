"""What proxies, caches and browsers expect of any HTTP service."""

import pytest

from app.errors import SetupError
from app.settings import load_settings
from tests.service.calls import request_of
from tests.support.in_process import serving
from tests.support.keys import make_keys

BOARD = "https://board.example"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('http')}/duequote.db"
    with serving(url, cors_origins=f"{BOARD}:443/, http://tv.example:81") as client:
        client.put("/v1/plants/north", json={"resources": [{"id": "saw"}]}).raise_for_status()
        yield client


@pytest.mark.parametrize(
    "path", ["/v1/plants/north", "/v1/plants/south", "/v1/quotes/template", "/healthz", "/"]
)
def test_head_answers_as_get_does_without_the_body(client, path):
    head, get = client.head(path), client.get(path)
    assert (head.status_code, head.content) == (get.status_code, b"")
    for name in ("Content-Type", "Content-Length", "ETag"):
        assert head.headers.get(name) == get.headers.get(name)


@pytest.mark.parametrize(
    ("path", "allowed"),
    [
        ("/v1/quotes", "GET, HEAD, POST"),
        ("/v1/plants/north", "GET, HEAD, PUT"),
        ("/v1/plants/north/receipts", "DELETE, GET, HEAD, PUT"),
        ("/v1/plants/north/check", "POST"),
        ("/static/none.js", "GET, HEAD"),
    ],
)
def test_a_405_lists_every_method_of_its_path(client, path, allowed):
    answer = client.patch(path)
    assert (answer.status_code, answer.headers["Allow"]) == (405, allowed)


def test_a_preference_that_is_not_understood_is_ignored_and_the_next_header_heard(client):
    headers = [("Prefer", "wait=10s, return=minimal"), ("Prefer", "respond-async")]
    answer = client.post("/v1/quotes", json=request_of(), headers=headers)
    assert (answer.status_code, answer.json()["status"]) == (202, "queued")


def test_two_different_quotes_to_confirm_are_refused(client):
    answer = client.post("/v1/plants/north/orders/A/confirm?quote=a&quote_id=b")
    assert answer.status_code == 422
    assert "quote and quote_id differ" in answer.json()["detail"]


def test_only_the_pages_of_a_listed_origin_may_call(client):
    answer = client.get("/v1/plants/north", headers={"Origin": BOARD})
    assert (answer.status_code, answer.headers["Access-Control-Allow-Origin"]) == (200, BOARD)
    assert "ETag" in answer.headers["Access-Control-Expose-Headers"]
    other = client.get("/v1/plants/north", headers={"Origin": "https://other.example"})
    assert (other.status_code, "Access-Control-Allow-Origin" in other.headers) == (403, False)


@pytest.mark.parametrize(("origins", "status", "shown"), [("", 401, None), (BOARD, 200, BOARD)])
def test_a_preflight_needs_the_setting_and_no_key(tmp_path, origins, status, shown):
    make_keys(url := f"sqlite:///{tmp_path}/keys.db", board=("read",))
    asking = {"Origin": BOARD, "Access-Control-Request-Headers": "authorization"}
    with serving(url, cors_origins=origins) as client:
        preflight = client.options(
            "/v1/quotes", headers=asking | {"Access-Control-Request-Method": "GET"}
        )
        refusal = client.get("/v1/quotes", headers={"Origin": BOARD})
    assert (preflight.status_code, refusal.status_code) == (status, 401)
    for answer in (preflight, refusal):
        assert answer.headers.get("Access-Control-Allow-Origin") == shown


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("root_path", "duequote"),
        ("root_path", "//other.example"),
        ("root_path", "/a/../b"),
        ("cors_origins", "board.example"),
        ("cors_origins", "https://board.example/wall"),
        ("trusted_proxies", "proxy.example"),
    ],
)
def test_a_wrong_address_in_a_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"DUEQUOTE_{name.upper()}", value)
    with pytest.raises(SetupError, match=f"DUEQUOTE_{name.upper()}: '{value}'"):
        load_settings()
