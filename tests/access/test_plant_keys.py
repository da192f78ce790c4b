"""Two plants do the same things under keys that are limited to them."""

import csv
import io
import json
from types import SimpleNamespace

import pytest

from tests.access.routes import api_routes, filled
from tests.support.nodes import ROOT
from tests.support.waiting import eventually
from tests.webhooks.receiver import Receiver

REQUEST = json.loads((ROOT / "examples/first-quote.json").read_text())
PRODUCT = {"id": "bolt", "operations": [{"id": "stamp", "resource": "press", "duration": 1}]}
MASTER_DATA = {"resources": [{"id": "press"}], "products": [PRODUCT]}
ORDER = {"id": "SO-1", "lines": [{"product": "bolt", "quantity": 1}]}


@pytest.fixture(scope="module")
def plants(locked):
    with Receiver() as receiver:
        made = {name: fill(locked, name, receiver) for name in ("north", "south")}
        yield SimpleNamespace(**made, receiver=receiver)


def fill(locked, name, receiver):
    def call(method, path, body=None, **headers):
        headers |= getattr(locked.keys, name) | {"Prefer": "wait=60"}
        answer = locked.client.request(method, f"/v1{path}", json=body, headers=headers)
        return answer.raise_for_status().json()

    webhook = call("POST", "/webhooks", {"url": f"{receiver.url}/{name}"})
    call("PUT", f"/plants/{name}", MASTER_DATA)
    order = call("POST", f"/plants/{name}/orders", ORDER)
    quote = call("POST", "/quotes", REQUEST, **{"Idempotency-Key": "the same in both"})
    call("POST", f"/quotes/{quote['id']}/outcomes", [{"milestone": "SO-1", "finished": 9}])
    quotes = {quote["id"], order["quote"]}
    return SimpleNamespace(call=call, webhook=webhook["id"], quote=quote["id"], quotes=quotes)


def test_no_route_reaches_what_belongs_to_another_plant(locked, plants):
    south = plants.south
    for _, method, path in api_routes():
        for id in [south.webhook] if "webhooks" in path else south.quotes:
            url = filled(path, plant="south", order="SO-1", id=id)
            answer = locked.client.request(method, url, headers=locked.keys.north)
            if "{" in path:
                assert answer.status_code == (403 if "{plant}" in path else 404), (method, path)
            else:
                assert answer.status_code != 403, (method, path)
                assert not any(word in answer.text for word in ("south", *south.quotes)), path
    assert locked.client.get("/metrics", headers=locked.keys.north).status_code == 403


def test_every_route_of_a_plant_is_open_to_its_key(locked):
    for name, method, path in api_routes():
        if "{plant}" in path:
            url = filled(path, plant="north", order="unknown")
            answer = locked.client.request(method, url, headers=locked.keys.north)
            assert answer.status_code not in (401, 403, 500), name


def test_a_quote_cannot_be_tagged_as_another_plants(locked):
    tags, table = ["rush", "plant:south"], "job,operation,hours\nA,cut,1"
    for path, sent in (
        ("quotes", {"json": REQUEST | {"tags": tags}}),
        ("quotes/import?on_time_probability=0.9&tag=plant:south", {"content": table}),
    ):
        answer = locked.client.post(f"/v1/{path}", headers=locked.keys.north, **sent)
        assert (answer.status_code, answer.json()["code"]) == (403, "plant_forbidden")


def test_lists_and_reports_keep_to_the_plant(locked, plants):
    north = plants.north

    def ids(path, field="id"):
        return {item[field] for item in north.call("GET", path)["items"]}

    assert ids("/quotes") == ids("/quotes?status=succeeded") == north.quotes
    assert ids("/quotes?tag=plant:south") == set()
    assert ids("/quotes?reference=RFQ-1042") == {north.quote}
    assert ids("/changes", "subject") == north.quotes | {"north", "SO-1"}
    assert "quote.outcomes_recorded" in ids("/changes", "type")
    assert (ids("/plants"), ids("/webhooks")) == ({"north"}, {north.webhook})
    assert north.call("GET", "/reports/performance")["outcomes"] == 1
    export = locked.client.get("/v1/quotes/export?format=csv", headers=locked.keys.north)
    rows = csv.DictReader(io.StringIO(export.content.decode("utf-8-sig")))
    assert {row["quote"] for row in rows} == north.quotes


@pytest.mark.parametrize("path", ["quotes", "quotes/export", "changes", "reports/performance"])
def test_asking_for_another_plant_is_refused(locked, path):
    answer = locked.client.get(f"/v1/{path}?plant=south", headers=locked.keys.north)
    assert (answer.status_code, answer.json()["code"]) == (403, "plant_forbidden")


def test_a_webhook_gets_its_plants_changes_alone(locked, plants):
    def subjects():
        return {post.subject for post in plants.receiver.posts if post.path == "/hook/south"}

    assert eventually(lambda: subjects() >= plants.south.quotes)
    other = {"url": plants.receiver.url, "plant": "south"}
    assert (
        locked.client.post("/v1/webhooks", json=other, headers=locked.keys.north).status_code == 403
    )
    assert subjects() == plants.south.quotes | {"south", "SO-1"}
    told = [json.loads(post.body) for post in plants.receiver.posts if post.path == "/hook/north"]
    assert {message["data"]["plant"] for message in told} == {"north"}


def test_plants_do_not_share_idempotency_keys(plants):
    assert plants.north.quote != plants.south.quote
    again = plants.north.call("POST", "/quotes", REQUEST, **{"Idempotency-Key": "the same in both"})
    assert again["id"] == plants.north.quote


def test_promises_record_their_key(locked):
    def post(path, key, **sent):
        headers = getattr(locked.keys, key) | {"Prefer": "wait=60"}
        return locked.client.post(f"/v1{path}", headers=headers, **sent).json()

    def maker(quote_id):
        quote = locked.client.get(f"/v1/quotes/{quote_id}", headers=locked.keys.reader).json()
        return quote["created_by"], quote["plant"]

    quote = post("/quotes", "writer", json=REQUEST)
    assert maker(quote["id"]) == ("writer", None)
    assert (
        locked.client.get(f"/v1/quotes/{quote['id']}", headers=locked.keys.north).status_code == 404
    )
    locked.client.put("/v1/plants/east", json=MASTER_DATA, headers=locked.keys.writer)
    orders = "/plants/east/orders"
    offer = post(orders, "writer", json=ORDER)
    assert (maker(offer["quote"]), offer["promised_by"]) == (("writer", "east"), None)
    requote = post(f"/quotes/{offer['quote']}/requote", "admin", json={"contingency_budget": 1})
    assert maker(requote["id"]) == ("admin", "east")
    assert post(f"{orders}/SO-1/confirm", "admin")["promised_by"] == "admin"
    confirmed = ORDER | {"status": "confirmed"}
    table = "order,product,quantity,status\nSO-4,bolt,1,confirmed"
    for order in (
        post(orders, "writer", json=confirmed | {"id": "SO-2"}),
        *post(f"{orders}/batch", "writer", json=[confirmed | {"id": "SO-3"}])["items"],
        *post(f"{orders}/import", "writer", content=table)["items"],
    ):
        assert order["promised_by"] == "writer"
