"""Starts a plant on a real server from a log, once for each week, and quotes that week's orders."""

import csv
import io
import os
import struct
import sys
import tempfile
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, time, timedelta
from pathlib import Path

import httpx

from app.learning.logs import logged_lots
from app.learning.lots import Lot
from app.learning.routings import LogRoutings
from app.model.history import LogEntry
from app.model.plant import Plant
from benchmarks.learning.trials import Trial
from tests.support.nodes import ROOT, Server
from tests.support.waiting import eventually

WEEK, HOUR = timedelta(weeks=1), timedelta(hours=1)
COLUMNS = "order", "operation", "resource", "product", "quantity", "start", "end"
Dates = dict[str, list[datetime]]


def first_days(trial: Trial, pauses: bool) -> Dates:
    """Return each order's dates. Without `pauses`, only first starts and last finishes are sent."""
    dates: Dates = {}
    with tempfile.TemporaryDirectory() as folder, Path(folder, "clock").open("wb") as clock:

        def set_clock(moment: datetime) -> None:
            os.pwrite(clock.fileno(), struct.pack("d", moment.timestamp()), 0)

        set_clock(now := datetime.combine(trial.first, time(), UTC))
        server = Server(f"sqlite:///{folder}/d.db", forecast_seconds=1)
        server.program = sys.executable, str(ROOT / "benchmarks/steady_flow/clocked.py"), clock.name
        with server:
            while now.date() <= trial.last:
                set_clock(now - HOUR)
                week = _Week(server.client, trial.log, now)
                week.post_open_orders(pauses)
                set_clock(now)
                dates |= week.quote()
                now += WEEK
    return dates


class _Week:
    """A new plant, which is set up in the hour before `now`."""

    def __init__(self, client: httpx.Client, log: Sequence[LogEntry], now: datetime) -> None:
        self._client, self._now, self._path = client, now, f"/v1/plants/week-{now.date()}"
        self._lots, past = logged_lots(log, "hours"), [row for row in log if row.end <= now - HOUR]
        text = io.StringIO()
        csv.writer(text).writerows([COLUMNS, *([getattr(r, c) for c in COLUMNS] for r in past)])
        self._post("/import", content=text.getvalue(), headers={"Content-Type": "text/csv"})
        resources = [{"id": name} for name in {row.resource for row in past if row.resource}]
        plant = Plant.model_validate({"resources": resources})
        self._routings = LogRoutings(plant, logged_lots(past, "hours"))
        self._open = [lot for lot in self._lots if lot.entered <= now - HOUR < lot.finished]

    def post_open_orders(self, pauses: bool) -> None:
        reports = [each for lot in self._open for each in _reports(lot, self._now - HOUR, pauses)]
        self._post("/reports", json=reports)
        self._post("/orders/batch", json=[self._order(x, status="confirmed") for x in self._open])

    def quote(self) -> Dates:
        """Each order's material comes when its work really began."""

        def has_learnt() -> bool:
            learning = self._client.get(f"{self._path}/learning").json()
            return datetime.fromisoformat(learning["learnt_at"]) >= self._now

        eventually(has_learnt, 120)
        new = [lot for lot in self._lots if self._now < lot.entered <= self._now + WEEK]
        orders = [self._order(lot, material_date=lot.entered.isoformat()) for lot in new]
        offers = self._post("/orders/batch", json=orders)["items"] if new else []
        for lot in [*self._open, *new]:  # Or this plant would go on forecasting.
            self._client.post(f"{self._path}/orders/{lot.id}/cancel")
        return {
            offer["id"]: [
                datetime.fromisoformat(offer["forecast"][p]) for p in ("p50", "p80", "p90")
            ]
            for offer in offers
        }

    def _order(self, lot: Lot, **fields: str) -> dict[str, object]:
        steps = [
            each.model_dump(exclude_defaults=True) for each in self._routings.routed(lot).operations
        ]
        line = {"product": lot.product, "quantity": lot.quantity or 1, "operations": steps}
        return {"id": lot.id, "lines": [line], **fields}

    def _post(self, path: str, **request: object) -> dict:
        request = {"headers": {"Prefer": "wait=120"}, "timeout": 600} | request
        return self._client.post(self._path + path, **request).raise_for_status().json()


def _reports(lot: Lot, now: datetime, pauses: bool) -> Iterator[dict[str, object]]:
    for name, reported in lot.reported.items():
        work = reported.work
        events = [("started", spell.start, spell) for spell in (work if pauses else work[:1])]
        for spell in work:
            if spell.end == reported.finished:
                events.append(("finished", spell.end, spell))
            elif pauses and not any(other.start <= spell.end < other.end for other in work):
                events.append(("paused", spell.end, spell))
        for kind, moment, spell in events:
            if moment <= now:
                place = {"order": lot.id, "operation": name, "resource": spell.resource}
                yield {"type": kind, "at": moment.isoformat(), **place}
