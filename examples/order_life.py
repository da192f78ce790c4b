"""Plays ERP and MES through one order's life, on a new plant of its own.

    duequote serve
    python examples/order_life.py [http://127.0.0.1:8000]

If the service asks for a key, put it in DUEQUOTE_KEY.
"""

import json
import os
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx

ORDER = "WH/MO/00012"
NAME = f"example-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"
PLANT = f"/v1/plants/{NAME}"

address = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
client = httpx.Client(base_url=address, headers={"Prefer": "wait=120"}, timeout=130)
if key := os.environ.get("DUEQUOTE_KEY"):
    client.headers["Authorization"] = f"Bearer {key}"


def call(method, path, body=None):
    response = client.request(method, path, json=body)
    if response.is_error:
        sys.exit(f"{method} {path}: {response.text}")
    return response.json()


def from_now(**span):
    return (datetime.now(UTC) + timedelta(**span)).isoformat()


def report(kind, **fields):
    call("POST", f"{PLANT}/reports", {"type": kind, "at": from_now(), **fields})


def said(date):
    return f"{date['due_date']}, {date['on_time_probability']:.0%} on time"


def await_change(kind, cursor):
    """Follows the change feed until it tells this of our order. A webhook would push the same."""
    for _ in range(600):
        for change in call("GET", f"/v1/changes?after={cursor}")["items"]:
            cursor, told = change["cursor"], change["data"]
            if (change["type"], change["subject"], told.get("plant")) == (kind, ORDER, NAME):
                print(f"  feed: {kind}")
                return cursor, told
        time.sleep(0.1)
    sys.exit(f"the feed did not tell of {kind} within a minute")


cursor = call("GET", "/v1/changes?after=now")["next_cursor"]

print("ERP: sends the master data and the open orders")
call("PUT", PLANT, json.loads(Path(__file__).with_name("plant.json").read_text()))
covers = {"status": "confirmed", "lines": [{"product": "cover", "quantity": 1500}]}
call("POST", f"{PLANT}/orders/batch", [covers | {"id": f"WH/MO/0001{n}"} for n in (0, 1)])

print("ERP: a customer asks how soon 4000 brackets could be ready")
order = {"id": ORDER, "lines": [{"product": "bracket", "quantity": 4000}]}
state = call("POST", f"{PLANT}/orders", order | {"status": "inquiry"})
print(f"  {said(state['quoted'])}")

print("ERP: they want an offer for three weeks from now, and accept it")
order["requested"] = from_now(weeks=3)[:10]
state = call("POST", f"{PLANT}/orders", order)
print(f"  offered until {state['expires']}")
state = call("POST", f"{PLANT}/orders/{ORDER}/confirm?quote={state['quote']}")
cursor, _ = await_change("order.confirmed", cursor)
print(f"  promised: {said(state['promised'])}")

print("ERP: they raise the quantity to 5000")
order["lines"][0]["quantity"] = 5000
state = call("POST", f"{PLANT}/orders", order)
print(f"  needs another date: {state['needs_confirmation']}")

print("ERP: what would a rush order do?")
rush = {"id": "WH/MO/00013", "lines": [{"product": "cover", "quantity": 800}], "rush": True}
for harm in call("POST", f"{PLANT}/orders", rush | {"status": "inquiry"})["impact"]:
    before, after = harm["on_time_probability_before"], harm["on_time_probability_after"]
    print(f"  {harm['order']} would fall from {before:.0%} to {after:.0%}")

print("MES: stamping starts, and then the press breaks down for a month")
report("started", order=ORDER, operation="stamp")
report("progress", order=ORDER, operation="stamp", quantity_done=1200)
report("down", resource="press", until=from_now(days=30))
cursor, told = await_change("order.at_risk", cursor)
print(f"  now expected {told['forecast']['p50']}, still promised {told['promised']['ship_date']}")

print("MES: a spare part turns up")
report("up", resource="press")
cursor, _ = await_change("order.recovered", cursor)

print("MES: the order is finished")
for operation in ("stamp", "weld", "coat"):
    report("finished", order=ORDER, operation=operation)
cursor, told = await_change("order.finished", cursor)
(outcome,) = call("GET", f"/v1/quotes/{told['promised']['quote']}")["outcomes"]
print(f"  finished {outcome['finished']}: {'in time' if outcome['on_time'] else 'late'}")
