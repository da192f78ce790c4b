"""From an ERP's lists of stock and receipts to what the plant keeps of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime

from app.model.errors import Fault, InvalidInputError, some_of
from app.model.materials import ReceiptLine, StockLine
from app.model.parsing import MOST_FAULTS
from app.model.result import QuoteWarning
from app.shop.materials.inventory import Receipt
from app.shop.plant import FARTHEST, FARTHEST_YEARS, NamedPlant
from app.shop.reports.checks import why_in_future

# So many of a supplier's latest deliveries show how late it is.
REMEMBERED = 200
_DAY, _DECIMALS = 86400, 9


def read_stock(
    plant: NamedPlant, sent: Sequence[StockLine]
) -> tuple[dict[str, float], list[QuoteWarning]]:
    """Return the quantity of each product, and what the sender should know."""
    totals = defaultdict[str, float](float)
    for line in sent:
        totals[line.product] += line.quantity
    warnings = list(_strangers(plant, totals))
    if below := [product for product, quantity in totals.items() if quantity < 0]:
        detail = f"the stock of {some_of(below)} is below zero, and counts as none"
        warnings.insert(0, QuoteWarning(code="negative_stock", detail=detail))
    return {product: max(quantity, 0.0) for product, quantity in totals.items()}, warnings


def read_receipts(
    plant: NamedPlant, sent: Sequence[ReceiptLine], now: datetime
) -> tuple[list[Receipt], list[QuoteWarning]]:
    """Return the receipts, and what the sender should know.

    Raises InvalidInputError, with pointers that begin with the line's index.
    """
    receipts, seen = [], set()
    faults: list[Fault] = []
    for index, line in enumerate(sent):
        if receipt := _receipt(plant, line, f"/{index}", now, faults):
            receipts.append(receipt)
            if receipt in seen:
                detail = f"receipt '{line.id}' is listed twice, with the same product and dates"
                faults.append(Fault(f"/{index}/id", f"{detail}; give each line its own id"))
            seen.add(receipt)
        if len(faults) >= MOST_FAULTS:
            break
    if faults:
        raise InvalidInputError(faults)
    open_products = dict.fromkeys(each.product for each in receipts if each.received is None)
    return receipts, list(_strangers(plant, open_products))


def delivered(
    known: Sequence[Receipt], sent: Sequence[Receipt], counted_at: datetime
) -> list[Receipt]:
    """Return the received lines to keep, the latest first. An ERP need not send them again."""
    listed = {(each.id, each.product) for each in sent if each.received is None}
    heard = {(each.id, each.product, each.received): each.booked for each in known}
    received = [
        each._replace(booked=heard.get((each.id, each.product, each.received), each.booked))
        for each in sent
        if each.received is not None
    ]
    listed.update((each.id, each.product) for each in received)
    received += (each for each in known if (each.id, each.product) not in listed)
    kept, counts = [], defaultdict[str | None, int](int)
    for each in sorted(received, key=lambda each: (each.expected, each.id), reverse=True):
        counts[each.supplier] += 1
        if counts[each.supplier] <= REMEMBERED or came_after(each, counted_at):
            kept.append(each)
    return kept


def balance(
    count: Mapping[str, float],
    counted_at: datetime,
    received: Iterable[Receipt],
    moved: Iterable[tuple[str, float]],
) -> dict[str, float]:
    """Return the count with what has been received, and what orders have `moved`, since."""
    stock, came = dict(count), (each for each in received if came_after(each, counted_at))
    for product, quantity in (*((each.product, each.quantity) for each in came), *moved):
        stock[product] = round(stock.get(product, 0) + quantity, _DECIMALS)
    return stock


def lateness_of(received: Iterable[Receipt]) -> dict[str | None, list[float]]:
    """Return how many seconds late each supplier's lines were."""
    lateness = defaultdict[str | None, list[float]](list)
    for each in received:
        lateness[each.supplier].append((each.received or each.expected) - each.expected)
    return dict(lateness)


def came_after(receipt: Receipt, counted_at: datetime) -> bool:
    """Whether a received line is surely not in a count. Senders' clocks give whole seconds."""
    count = counted_at.timestamp()
    return (receipt.booked or 0) > count and (receipt.received or 0) >= int(count)


def _receipt(
    plant: NamedPlant, line: ReceiptLine, place: str, now: datetime, faults: list[Fault]
) -> Receipt | None:
    expected = plant.read(line.expected, f"{place}/expected", faults, end_of_day=True)
    received = plant.read(line.received, f"{place}/received", faults)
    if expected is None or (line.received and received is None):
        return None
    if abs(expected - (received or now)) > FARTHEST:
        detail = f"'{line.expected}' is over {FARTHEST_YEARS} years from {line.received or 'now'}"
        faults.append(Fault(f"{place}/expected", detail))
    if received is None:
        left = max(line.quantity - (line.quantity_received or 0), 0)
        return Receipt(line.id, line.product, left, expected.timestamp(), line.supplier)
    if cause := why_in_future(plant, received, now):
        faults.append(Fault(f"{place}/received", cause))
    due = expected.timestamp()
    if len(line.received or "") == len(date.min.isoformat()):
        # Only the day is known, so it was late by whole days.
        due = received.timestamp() - (received.date() - expected.date()).days * _DAY
    times = received.timestamp(), now.timestamp()
    return Receipt(line.id, line.product, line.quantity, due, line.supplier, *times)


def _strangers(plant: NamedPlant, products: Iterable[str]) -> Iterator[QuoteWarning]:
    if names := [name for name in products if name not in plant.routings]:
        detail = f"the plant has no product {some_of(names)}; such lines count once it has"
        yield QuoteWarning(code="unknown_product", detail=detail)
