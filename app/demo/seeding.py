"""Fills a running service through its API, as an ERP and an MES would."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from random import Random
from typing import Any
from zoneinfo import ZoneInfo

import httpx

from app.demo import floor, shop
from app.demo.shop import Json
from app.model.result import PlannedOperation
from app.web.assets import stamping_example

_PLANT = f"/v1/plants/{shop.PLANT}"
_PAST_WEEKS, _LOTS_A_WEEK = 20, 8
_TARGETS = (0.92, 0.65, 0.85, 0.97, 0.75)


def seed(address: str) -> None:
    now = datetime.now(ZoneInfo(shop.TIME_ZONE)).replace(microsecond=0)
    random = Random(2)
    # A first start compiles the engine meanwhile.
    patience = {"Prefer": "wait=120"}
    with httpx.Client(base_url=address, headers=patience, timeout=600, trust_env=False) as client:
        _send(client, "PUT", _PLANT, shop.MASTER_DATA)
        log = [row for week in range(_PAST_WEEKS) for row in _past_week(client, week, now, random)]
        _send(client, "POST", f"{_PLANT}/history", log)
        _open_orders(client, now, random)
        _assemblies(client, now, random)
        _send(client, "POST", "/v1/quotes", json.loads(stamping_example()))


def _past_week(client: httpx.Client, week: int, now: datetime, random: Random) -> list[Json]:
    """Quotes a week's plan, records its outcomes, and returns its rows of the history log."""
    monday = now - timedelta(weeks=_PAST_WEEKS + 1 - week, days=now.weekday())
    start = monday.replace(hour=6, minute=0, second=0)
    lots = shop.lots(1001 + week * _LOTS_A_WEEK, _LOTS_A_WEEK, random)
    request = {
        "reference": f"Week {start.isocalendar().week}",
        "tags": [f"plant:{shop.PLANT}"],
        "on_time_probability": _TARGETS[week % len(_TARGETS)],
        "schedule": shop.schedule(lots, start),
    }
    quote = _send(client, "POST", "/v1/quotes", request)
    work = floor.play(lots, start, random)
    finishes = {step.job: step.finish_date for step in sorted(work, key=lambda step: step.finish)}
    outcomes = [{"milestone": job, "finished": at.isoformat()} for job, at in finishes.items()]
    _send(client, "POST", f"/v1/quotes/{quote['id']}/outcomes", outcomes)
    by_id = {lot["id"]: lot for lot in lots}
    return [
        _place(step)
        | {name: by_id[step.job][name] for name in ("product", "quantity")}
        | {"start": step.start_date.isoformat(), "end": step.finish_date.isoformat()}
        for step in work
    ]


def _open_orders(client: httpx.Client, now: datetime, random: Random) -> None:
    lots = shop.lots(2001, 21, random)
    promised, offered = lots[:18], lots[18:]
    orders = [_order(lot, "confirmed") for lot in promised]
    friday = now.date() + timedelta(days=18 - now.weekday())
    for order in orders[7::2]:  # These customers can wait a little.
        order["requested"] = friday.isoformat()
    states = _send(client, "POST", f"{_PLANT}/orders/batch", orders)["items"]
    _send(client, "POST", f"{_PLANT}/reports", list(_floor_reports(promised[:2], states, now)))
    _send(client, "POST", f"{_PLANT}/orders/batch", [_order(lot, "quoted") for lot in offered])
    rush = _order({"id": "SO-2022", "product": "Door hinge", "quantity": 8000}, "quoted")
    _send(client, "POST", f"{_PLANT}/orders", rush | {"rush": True})


def _assemblies(client: httpx.Client, now: datetime, random: Random) -> None:
    """One order has its slides in stock, one a receipt that then slips, and one a shortage."""

    def day(days: int) -> str:
        return (now + timedelta(days=days)).date().isoformat()

    slides = {"product": shop.SLIDE, "quantity": 2000, "supplier": shop.LATE_SUPPLIER}
    past = [
        slides | {"id": f"PO-{400 + n}", "expected": day(ago), "received": day(ago + late)}
        for n, ago in enumerate(range(-260, -20, 10))
        for late in [round(random.triangular(0, 7, 3))]
    ]
    coming = slides | {"id": "PO-431", "expected": day(9)}
    _send(client, "PUT", f"{_PLANT}/receipts", [*past, coming])
    _send(client, "PUT", f"{_PLANT}/stock", shop.STOCK)
    orders = [
        _order({"id": f"SO-{number}", "product": shop.ASSEMBLY, "quantity": pieces}, "confirmed")
        for number, pieces in enumerate((600, 1000, 800), 2023)
    ]
    orders[-1]["requested"] = day(45)
    _send(client, "POST", f"{_PLANT}/orders/batch", orders)
    _send(client, "PUT", f"{_PLANT}/receipts", [*past, coming | {"expected": day(17)}])


def _floor_reports(begun: Sequence[Json], states: Sequence[Json], now: datetime) -> Iterator[Json]:
    """The first lots are blanked, and the weld cell fails for long enough to threaten promises."""
    for lot, hours_ago in zip(begun, (5, 2), strict=True):
        work = {"order": lot["id"], "operation": "blank"}
        started = now - timedelta(hours=hours_ago)
        yield work | {"type": "started", "at": started.isoformat()}
        yield work | {"type": "finished", "at": (started + timedelta(hours=2)).isoformat()}
    welded = (s for s in states if s["lines"][0]["product"] in ("Seat rail", "Bracket"))
    back = next(welded)["promised"]["due_date"]
    yield {"type": "down", "resource": shop.WELD_CELL, "at": now.isoformat(), "until": back}


def _order(lot: Json, status: str) -> Json:
    line = {"product": lot["product"], "quantity": lot["quantity"]}
    customer = shop.CUSTOMERS[int(lot["id"].removeprefix("SO-")) % len(shop.CUSTOMERS)]
    return {"id": lot["id"], "customer": customer, "status": status, "lines": [line]}


def _place(step: PlannedOperation) -> Json:
    return {"order": step.job, "operation": step.operation, "resource": step.resource}


def _send(client: httpx.Client, method: str, path: str, body: object) -> Any:
    response = client.request(method, path, json=body)
    if response.is_error:
        raise RuntimeError(f"{method} {path} was refused: {response.text}")
    return response.json()
