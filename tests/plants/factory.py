"""A plant of a test's own, and an ERP's and an MES's calls on it."""

import secrets
from contextlib import closing
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from app.database import Database
from app.model.orders import Order
from app.plants.orders.transactions import take_orders

# With fixed times and no calendar, every date can be worked out by hand: a part takes an hour.
ONE_PRESS = {
    "spread": 0,
    "resources": [{"id": "press"}, {"id": "paint"}],
    "products": [
        {"id": "part", "operations": [{"id": "stamp", "resource": "press", "per_unit": 1}]},
        {
            "id": "painted",
            "operations": [
                {"id": "stamp", "resource": "press", "per_unit": 1},
                {"id": "coat", "resource": "paint", "duration": 2},
            ],
        },
    ],
}


def in_hours(hours):
    return (datetime.now(UTC) + timedelta(hours=hours)).isoformat(timespec="seconds")


def hours_to(moment):
    """From now, to within the minute or so that a test takes."""
    moment = moment["due_date"] if isinstance(moment, dict) else moment
    return round((datetime.fromisoformat(moment) - datetime.now(UTC)) / timedelta(hours=1), 1)


def order(name, quantity=10, product="part", **fields):
    return {"id": name, "lines": [{"product": product, "quantity": quantity}], **fields}


def uncertain(name, low, high, **fields):
    """An order that takes the press for a uniform time."""
    duration = {"type": "uniform", "min": low, "max": high}
    operations = [{"id": "stamp", "resource": "press", "duration": duration}]
    return {"id": name, "lines": [{"operations": operations}], **fields}


def report(kind, hours, name, operation="stamp", **fields):
    return {"type": kind, "at": in_hours(hours), "order": name, "operation": operation, **fields}


def body(response, *statuses):
    assert response.status_code in (statuses or (200, 201)), response.text
    return response.json()


def faults(response):
    return {fault["pointer"]: fault["detail"] for fault in body(response, 422)["errors"]}


class Factory:
    def __init__(self, client, master=ONE_PRESS):
        self.client = client
        self.id = f"plant-{secrets.token_hex(4)}"
        self.url = f"/v1/plants/{self.id}"
        self._cursor = body(client.get("/v1/changes?after=now"))["next_cursor"]
        body(client.put(self.url, json=master), 201)

    def get(self, path, **parameters):
        return body(self.client.get(self.url + path, params=parameters))

    def post(self, path, document=None, wait=60):
        return self.client.post(self.url + path, json=document, headers={"Prefer": f"wait={wait}"})

    def place(self, document):
        return body(self.post("/orders", document))

    def place_all(self, documents):
        return body(self.post("/orders/batch", documents))["items"]

    def take_in(self, server, document, promised_by=None):
        """As a node would that stores the order, and dies before it asks for dates."""
        with closing(Database(server.database_url)) as database, database.write() as connection:
            take_orders(connection, self.id, [Order.model_validate(document)], promised_by)

    def order(self, name):
        return self.get(f"/orders/{quote(name, safe='')}")

    def act(self, name, action):
        return body(self.post(f"/orders/{quote(name, safe='')}/{action}"))

    def report(self, reports):
        return body(self.post("/reports", reports))

    def quotes(self):
        found = self.client.get("/v1/quotes", params={"tag": f"plant:{self.id}", "limit": 1000})
        return body(found)["items"]

    def changes(self, name):
        """What the feed has told of an order."""
        page = body(self.client.get("/v1/changes", params={"after": self._cursor, "limit": 1000}))
        own = [c for c in page["items"] if c["data"].get("plant") == self.id]
        return [
            change["type"].removeprefix("order.") for change in own if change["subject"] == name
        ]
