"""An offer as a stored quote, and the workers that make it."""

import json
import random
from uuid import UUID

from sqlalchemy import create_engine

from app.quotes.packing import add_packed, latest_base, pack, read_packed
from app.quotes.tables import packed_requests, request_bases
from tests.plants.factory import ONE_PRESS, Factory, body, hours_to, in_hours, order, report
from tests.service.calls import current, running, submitted
from tests.support.nodes import Server


def test_every_offer_replays_to_its_dates_and_can_be_explained(client):
    """The later requests are stored as differences, and hold progress, an outage and arrivals."""
    plant = Factory(client, ONE_PRESS | {"spread": 0.2})
    plant.place_all([order(f"A{n}", 2 + n, "painted", status="confirmed") for n in range(8)])
    down = {"type": "down", "at": in_hours(0), "resource": "paint", "until": in_hours(3)}
    plant.report([report("started", -1, "A0"), down])
    for sent in (order("B", product="painted"), order("R", 3, "painted", rush=True)):
        offer = plant.place(sent)["quoted"]
        path = f"/v1/quotes/{offer['quote']}"
        request = body(client.get(f"{path}/request"))
        assert request["schedule"]["orders_to_come"]
        again = client.post("/v1/quotes", json=request, headers={"Prefer": "wait=60"})
        (replayed,) = body(again)["result"]["milestones"]
        assert replayed["due_date"] == offer["due_date"]
    plan = body(client.get(f"{path}/plan"))
    assert plan["typical"]
    assert [each["job"] for each in plan["sequences"]["press"][:2]] == ["A0#1", "R#1"]
    drivers = body(client.get(f"{path}/drivers", params={"milestone": "R#1"}))
    assert drivers["due_date"] == offer["due_date"]
    assert {"A0#1", "R#1"} <= {each["job"] for each in drivers["operations"]}


def test_requests_come_back_byte_for_byte_and_take_little_more_than_their_difference():
    chance = random.Random(1)
    jobs = [{"id": f"é-{chance.random()}", "quantity": chance.random()} for _ in range(3000)]
    requests = {
        str(UUID(int=n)): json.dumps(jobs[50 * n : 50 * n + 1000], ensure_ascii=False).encode()
        for n in range(20)
    }
    packed = []
    with create_engine("sqlite://").begin() as connection:
        for table in (request_bases, packed_requests):
            table.create(connection)
        for quote_id, request in requests.items():
            packed.append(pack(request, latest_base(connection, "north")))
            add_packed(connection, quote_id, "north", packed[-1])
        assert {name: read_packed(connection, name) for name in requests} == requests
        assert read_packed(connection, str(UUID(int=99))) is None
        assert latest_base(connection, "south") is None
    assert len(packed[1].body) < len(packed[0].body) / 10  # One job in twenty is new.
    assert 2 <= sum(each.base is None for each in packed) <= 4


def test_an_order_does_not_wait_for_quotes(tmp_path):
    with Server(f"sqlite:///{tmp_path}/busy.db", workers=1) as node, node.frozen_workers():
        client = node.client
        quotes = [running(client), *(submitted(client) for _ in range(11))]
        assert hours_to(Factory(client).place(order("A"))["quoted"]) == 10
        assert [current(client, each)["status"] for each in quotes] == ["running"] + ["queued"] * 11
