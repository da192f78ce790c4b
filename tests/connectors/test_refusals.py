"""What the connector says when a side refuses it. The real Odoo's answers are in tests/odoo."""

import httpx
import pytest

from app.connectors import feeding
from app.connectors.calling import key_from
from app.connectors.odoo.api import Odoo
from app.connectors.plant_client import PlantClient
from app.errors import SetupError

URL = "http://127.0.0.1"


@pytest.fixture
def answer_with(monkeypatch):
    def answer_with(answer):
        monkeypatch.setattr(httpx.HTTPTransport, "handle_request", lambda _self, call: answer(call))

    return answer_with


def test_an_older_odoo_is_named_before_it_is_sent_the_key(answer_with):
    def odoo_17(call):
        assert "Authorization" not in call.headers
        is_known = call.url.path == "/web/webclient/version_info"
        return (
            httpx.Response(200, json={"result": {"server_version": "17.0+e"}})
            if is_known
            else httpx.Response(404)
        )

    answer_with(odoo_17)
    with pytest.raises(SetupError, match=r"is version 17\.0\+e; the connector needs 19"):
        Odoo(URL, "erp", "secret").check_version()


@pytest.mark.parametrize(
    ("status", "code", "said"),
    [
        (401, "key_required", "needs a key"),
        (401, "key_invalid", "does not accept"),
        (403, "role_forbidden", "role write"),
    ],
)
def test_the_services_key_is_asked_for_by_its_variable(answer_with, status, code, said):
    answer_with(lambda _call: httpx.Response(status, json={"code": code}))
    with pytest.raises(SetupError, match=said) as raised:
        PlantClient(URL, "north", "secret").put("", {})
    assert "DUEQUOTE_KEY" in str(raised.value)


def test_a_key_in_the_wrong_place_or_shape_is_not_repeated(monkeypatch):
    monkeypatch.setenv("SOME_KEY", "sec\nret")
    for mistake in (
        lambda: key_from("SOME_KEY"),
        lambda: Odoo("http://me:secret@127.0.0.1", "erp", "k"),
    ):
        with pytest.raises(SetupError) as raised:
            mistake()
        assert "ret" not in str(raised.value)


def test_an_order_that_the_service_refuses_is_left_out_of_its_batch(answer_with):
    bodies, said = [], []

    def refuse_b(call):
        bodies.append(call.content)
        faults = [{"pointer": "/1/promised", "detail": "it is over 10 years from now"}]
        refusal = httpx.Response(422, json={"code": "invalid_input", "errors": faults})
        return refusal if b'"B"' in call.content else httpx.Response(200, json={})

    answer_with(refuse_b)
    changes = feeding.Changes(None, [], [], None, None, [{"id": name} for name in "ABC"])
    feeding.send_changes(PlantClient(URL, "north", None), changes, [], said.append)
    assert bodies[-1] == b'[{"id":"A"},{"id":"C"}]'
    assert said[0].startswith("B is skipped")
