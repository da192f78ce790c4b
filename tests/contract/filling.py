"""Gives a server something of every kind, through its API."""

import json

from tests.support.nodes import ROOT

REQUEST = json.loads((ROOT / "examples/first-quote.json").read_text()) | {"tags": ["rfq"]}
ROUTING = [
    {"id": "stamp", "resource": "press", "per_unit": {"type": "gamma", "mean": 0.01, "sd": 0.002}},
    {"id": "pack", "resource": "packing", "duration": 1},
]
MASTER_DATA = {
    "time_zone": "Europe/Berlin",
    "resources": [{"id": "press"}, {"id": "packing"}],
    "products": [{"id": "bracket", "operations": ROUTING}],
}
PLANT = "/v1/plants/north"


def fill(client):
    """Returns the id of a succeeded quote."""

    def post(path, body=None, method="POST"):
        answer = client.request(method, path, json=body, headers={"Prefer": "wait=60"})
        assert answer.status_code in (200, 201), answer.text
        return answer.json()

    headers = {"Idempotency-Key": "first", "Prefer": "wait=60"}
    quote = client.post("/v1/quotes", json=REQUEST, headers=headers).json()["id"]
    post(f"/v1/quotes/{quote}/outcomes", [{"milestone": "SO-1", "finished": 14}])
    post(f"/v1/quotes/{quote}/requote", {"on_time_probability": 0.9})
    late = REQUEST["schedule"] | {"milestones": [{"id": "SO-1", "promised": 1}]}
    assert post("/v1/quotes", REQUEST | {"schedule": late})["status"] == "failed"

    post(PLANT, MASTER_DATA, "PUT")
    times = {"start": "2026-01-13T07:00", "end": "2026-01-13T09:00"}
    post(f"{PLANT}/history", [{"order": "old", "operation": "stamp", "resource": "press", **times}])
    lines = [{"product": "bracket", "quantity": 400}]
    statuses = {"done": "confirmed", "WH/MO/1": "confirmed", "lost": "quoted", "offer": "quoted"}
    for name, status in statuses.items():
        at = post(f"{PLANT}/orders", {"id": name, "status": status, "lines": lines})["created_at"]
    post(f"{PLANT}/orders/lost/cancel")
    reports = [
        {"type": "finished", "order": "done", "at": at},
        {"type": "started", "order": "WH/MO/1", "operation": "stamp", "at": at},
    ]
    post(f"{PLANT}/reports", reports)
    return quote
