"""Brings a plant in line with a picture of the ERP, in steps that may each be repeated."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile

from app.connectors import differences
from app.connectors.calling import Document, NotNowError
from app.connectors.picture import Picture
from app.connectors.plant_client import PlantClient, RefusedError, order_path

MOST_IN_A_CALL = 1000
_LOOK_SECONDS, _MOST_LOOKS = 0.25, 2400
_OPEN_OR_FAILED = ["quoted", "confirmed", "failed"]
_OF_WORK, _OF_RESOURCES = ["started", "progress", "paused", "finished"], ["down", "up"]


def read_orders(client: PlantClient) -> dict[str, Document]:
    """Return the plant's orders that have not ended, by id."""
    return {order["id"]: order for order in client.items("/orders", status=_OPEN_OR_FAILED)}


def read_reports(client: PlantClient, since: datetime) -> list[Document]:
    """Return all outages, and the reports on work since a moment. Each come latest first."""
    work = client.items("/reports", type=_OF_WORK)
    recent = takewhile(lambda report: differences.moment(report["at"]) >= since, work)
    return [*recent, *client.items("/reports", type=_OF_RESOURCES)]


def settled_orders(client: PlantClient, *, with_forecasts: bool) -> dict[str, Document]:
    """Return `read_orders` once all have their dates and, if asked, forecasts that are current."""
    renewals = set()
    for _ in range(_MOST_LOOKS):
        summary = client.get("/summary")
        # If others keep the plant busy, the second renewal from now has seen all that we sent.
        renewals.add(summary["forecast_at"])
        if not (with_forecasts and summary["forecast_pending"]) or len(renewals) > 2:
            orders = read_orders(client)
            if not any(order["pending"] for order in orders.values()):
                return orders
        time.sleep(_LOOK_SECONDS)
    raise NotNowError("the service has worked out no dates for ten minutes; see its log")


@dataclass(frozen=True)
class Changes:
    """What to send. Empty parts, and None, need no call."""

    master_data: Document | None
    cancelled: list[str]
    reports: list[Document]
    receipts: list[Document] | None
    stock: list[Document] | None
    orders: list[Document]

    def __bool__(self) -> bool:
        replaced = (self.master_data, self.receipts, self.stock)
        return any((self.cancelled, self.reports, self.orders)) or replaced != (None, None, None)


def find_changes(
    client: PlantClient,
    picture: Picture,
    master_data: Document | None,
    orders: dict[str, Document],
    reports: Sequence[Document],
    now: datetime,
) -> Changes:
    """Compare the picture with the plant's master data, reports, and orders from this ERP."""
    # The plant may count an order as finished from its reports before the ERP does.
    reported = {report["order"] for report in reports}
    unlisted = (name for name in picture.orders if name in reported and name not in orders)
    held = orders | {name: client.get(order_path(name)) for name in unlisted}

    closing = picture.finished.keys() & orders.keys()
    subjects = {*picture.orders, *closing, *(each["id"] for each in picture.plant["resources"])}
    wanted = [
        each for each in picture.reports if each.get("order", each.get("resource")) in subjects
    ]
    wanted += [{"type": "finished", "order": o, "at": picture.finished[o]} for o in sorted(closing)]
    news = [
        *differences.new_reports(wanted, reports, subjects),
        *differences.new_counts(picture.counts, reports),
    ]
    plant = differences.new_master_data(picture.plant, master_data)
    has_receipts = differences.is_same_list(picture.receipts, client.get("/receipts") or [])
    has_stock = differences.is_same_list(picture.stock, client.get("/stock") or [])
    return Changes(
        master_data=plant,
        cancelled=sorted(orders.keys() - {*picture.orders, *picture.finished, *picture.undated}),
        reports=news,
        receipts=None if has_receipts else picture.receipts,
        # The ERP's count already holds what the plant would book for these reports and receipts.
        stock=None if has_stock and has_receipts and not news else picture.stock,
        orders=list(_to_post(picture, held, now, retry_failed=plant is not None)),
    )


def send_changes(
    client: PlantClient, changes: Changes, history: Sequence[Document], tell: Callable[[str], None]
) -> None:
    """Send all that frees capacity or changes times before the orders that are to get dates."""
    if changes.master_data:
        client.put("", changes.master_data)
    _send_all(client.post, "/history", history, tell, at_once=len(history))
    for order in changes.cancelled:
        client.post(f"{order_path(order)}/cancel")
    _send_all(client.post, "/reports", changes.reports, tell)
    for path, lines in (("/receipts", changes.receipts), ("/stock", changes.stock)):
        if lines is not None:
            _send(client.put, path, lines, tell)
    _send_all(client.post, "/orders/batch", changes.orders, tell)


def renew_promises(
    client: PlantClient, picture: Picture, orders: dict[str, Document], unseen: Collection[str]
) -> bool:
    """Move the promises for which the ERP names another date. Return whether there were any.

    Those in `unseen` were made on a guess, which the ERP was never told. They are made anew.
    """
    renewed = False
    for name, order in picture.orders.items():
        if not (held := orders.get(name)) or not held["promised"]:
            continue
        if is_unseen := name in unseen and "promised" not in order:
            held = client.post(f"{order_path(name)}/requote")
            if held["pending"]:
                held = settled_orders(client, with_forecasts=False)[name]
        if differences.wants_confirming(order, held) or (is_unseen and not held["error"]):
            client.post(f"{order_path(name)}/confirm")
            renewed = True
    return renewed


def _to_post(
    picture: Picture, held: dict[str, Document], now: datetime, retry_failed: bool
) -> Iterator[Document]:
    for name, order in picture.orders.items():
        known = held.get(name)
        status = known["status"] if known else None
        is_over = status == "cancelled" or (status == "failed" and retry_failed)
        if is_over or not differences.is_held(order, known):
            inherited = picture.inherited.get(name) if not known else None
            promise = {"promised": inherited} if inherited else {}
            yield promise | differences.revised(order, known, now)


def _send_all(
    call: Callable[[str, object], object],
    path: str,
    documents: Sequence[Document],
    tell: Callable[[str], None],
    at_once: int = MOST_IN_A_CALL,
) -> None:
    for first in range(0, len(documents), at_once or 1):
        _send(call, path, documents[first : first + at_once], tell, even_if_empty=False)


def _send(
    call: Callable[[str, object], object],
    path: str,
    documents: Sequence[Document],
    tell: Callable[[str], None],
    even_if_empty: bool = True,
) -> None:
    """Send a list that is taken whole or not at all, leaving out what the service refuses."""
    while documents or even_if_empty:
        try:
            call(path, documents)
            return
        except RefusedError as error:
            if not error.items:
                raise
            for place, cause in error.items.items():
                names = (
                    documents[place].get(name) for name in ("id", "order", "resource", "product")
                )
                name = next(filter(None, names))
                tell(f"{name} is skipped, as the service refuses it: {cause}; correct the record")
            documents = [each for place, each in enumerate(documents) if place not in error.items]
