"""Plants that a past release left in the middle of their work, kept in tests/contract/plants.

`python -m tests.contract.plants_at_work CLONE` has the release in the folder CLONE
write them. All their times can be moved, so that a test upgrades them as if they had just stopped.
For that they have no calendars, and a zone without summer time.
"""

import json
import random
import re
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from tests.contract.releases import dump, in_lines, restore
from tests.plants.factory import body, in_hours, order, report
from tests.support.nodes import Server
from tests.support.waiting import eventually

FOLDER = Path(__file__).parent / "plants"
LEARNT, FIXED = "/v1/plants/learnt", "/v1/plants/fixed"
_TIME = re.compile(r"20\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d")
_ROUTING = [
    {"id": "stamp", "resource": "press", "per_unit": 0.5},
    {"id": "coat", "resource": "paint", "duration": 3},
]
MASTER_DATA = {
    "time_zone": "Asia/Tokyo",
    "resources": [{"id": "press"}, {"id": "paint"}],
    "products": [{"id": "part", "operations": _ROUTING}],
}


def moved(text, seconds):
    """Return the kept database in `text` with all its times so many whole seconds later."""

    def later(match):
        moment = datetime.fromisoformat(match[0]) + timedelta(seconds=seconds)
        return moment.isoformat(match[0][10])

    kept = json.loads(_TIME.sub(later, text))
    for plant in kept["tables"]["plants"]:
        for name, (at, is_up, until) in plant["outages"].items():
            plant["outages"][name] = [at + seconds, is_up, until and until + seconds]
    return kept


def confirmed(name, quantity=10, **fields):
    return order(name, quantity, status="confirmed", **fields)


def _post(server, path, document=None):
    return body(server.client.post(path, json=document, headers={"Prefer": "wait=60"}))


def _worked(chance, start, count):
    """Yield the work on lots that take turns at the press, a fifth slower than its standard."""
    for number in range(count):
        stamped = start + chance.gauss(6, 0.6)
        coating = stamped + chance.uniform(0.5, 1.5)
        yield number, "stamp", start, stamped
        yield number, "coat", coating, coating + chance.gauss(3, 0.3)
        start = stamped + chance.uniform(0, 0.5)


def _a_week_before(server, chance):
    for plant in (LEARNT, FIXED):
        body(server.client.put(plant, json=MASTER_DATA))
    resources = {each["id"]: each["resource"] for each in _ROUTING}
    log = [
        {"order": f"old-{n}", "operation": name, "start": in_hours(start), "end": in_hours(end)}
        | {"resource": resources[name], "product": "part", "quantity": 10}
        for n, name, start, end in _worked(chance, -120, 12)
    ]
    _post(server, f"{LEARNT}/history", log)
    _post(server, f"{LEARNT}/orders/batch", [confirmed(f"done-{n}") for n in range(4)])
    _wait_for_forecasts(server, LEARNT)


def _today(server, chance):
    done = [
        report(kind, hours, f"done-{n}", name)
        for n, name, start, end in _worked(chance, -166, 4)
        for kind, hours in (("started", start), ("finished", end))
    ]
    _post(server, f"{LEARNT}/reports", done)
    learning = f"{LEARNT}/learning"
    eventually(lambda: body(server.client.get(learning))["calibration"]["outcomes"] == 4)
    down = {"type": "down", "resource": "paint", "at": in_hours(-1), "until": in_hours(5)}
    running = [report("started", -2, "running"), report("progress", 0, "running", quantity_done=4)]
    _post(server, f"{LEARNT}/reports", [down, *running])
    _post(server, f"{LEARNT}/orders", confirmed("running"))
    batch = [confirmed(f"promise-{n}", 6 + 2 * n) for n in range(5)]
    batch.append(confirmed("far", requested=in_hours(500)))
    batch.append(confirmed("two lines") | {"lines": order("")["lines"] * 2})
    batch += [order("offer", revision=3), order("cancelled")]
    for plant in (LEARNT, FIXED):
        _post(server, f"{plant}/orders/batch", batch)
        _post(server, f"{plant}/orders/cancelled/cancel")
    _post(server, f"{LEARNT}/orders", order("rush", 4, rush=True))
    _wait_for_forecasts(server, LEARNT)
    _wait_for_forecasts(server, FIXED)


def _wait_for_forecasts(server, plant):
    def made_at():
        return body(server.client.get(f"{plant}/summary"))["forecast_at"]

    since = datetime.fromisoformat(in_hours(0))
    eventually(lambda: made_at() and datetime.fromisoformat(made_at()) > since, 120)


def _last_moments(server):
    """No worker runs, so an order's quote stays queued. Returns what the API says of the plants."""
    headers = {"Prefer": "respond-async"}
    body(server.client.post(f"{LEARNT}/orders", json=confirmed("pending"), headers=headers), 202)
    eventually(lambda: body(server.client.get(f"{LEARNT}/orders/pending"))["quote"])
    paths = [plant + path for plant in (LEARNT, FIXED) for path in ("", "/orders")]
    return {path: body(server.client.get(path)) for path in [*paths, f"{LEARNT}/learning"]}


def _write(clone):
    chance = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        first, second = (f"sqlite:///{folder}/{name}.db" for name in ("first", "second"))
        with Server(first, folder=clone, forecast_seconds=0.1) as server:
            _a_week_before(server, chance)
        restore(second, moved(in_lines(dump(first)), -7 * 24 * 3600))
        with Server(second, folder=clone, forecast_seconds=0.1) as server:
            _today(server, chance)
        with Server(second, folder=clone, workers=0) as server:
            answers = _last_moments(server)
        kept = dump(second) | {"answers": answers, "stopped": round(time.time())}
    del kept["tables"]["changes"]  # The smaller database has those.
    (FOLDER / f"{kept['revision']}.json").write_text(in_lines(kept) + "\n")


if __name__ == "__main__":
    _write(sys.argv[1])
