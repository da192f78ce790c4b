"""From an ERP's lists of stock and receipts to what the plant keeps of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime

from app.model.errors import Fault, InvalidInputError, some_of
from app.model.materials import ReceiptLine, StockLine
from app.model.parsing import MOST_FAULTS
from app.model.result import QuoteWarning
from app.shop.materials.arrivals import added_since
from app.shop.materials.inventory import Receipt
from app.shop.plant import FARTHEST, FARTHEST_YEARS, NamedPlant
from app.shop.reports.checks import why_in_future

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


def balance(
    count: Mapping[str, float],
    counted_at: datetime,
    received: Iterable[Receipt],
    moved: Iterable[tuple[str, float]],
) -> dict[str, float]:
    """Return the count with what has been received, and what orders have `moved`, since."""
    stock, came = dict(count), ((each.product, added_since(each, counted_at)) for each in received)
    for product, quantity in (*(each for each in came if each[1]), *moved):
        stock[product] = round(stock.get(product, 0) + quantity, _DECIMALS)
    return stock


def lateness_of(received: Iterable[Receipt]) -> dict[str | None, list[float]]:
    """Return how many seconds late each supplier's lines were."""
    lateness = defaultdict[str | None, list[float]](list)
    for each in received:
        if each.received is not None:
            lateness[each.supplier].append(each.received - each.expected)
    return dict(lateness)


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
    due = expected.timestamp()
    whole = Receipt(line.id, line.product, line.quantity, due, line.supplier, None, now.timestamp())
    if received is None:
        came = line.quantity_received or 0
        return whole._replace(quantity=max(line.quantity - came, 0), came=came)
    if cause := why_in_future(plant, received, now):
        faults.append(Fault(f"{place}/received", cause))
    if len(line.received or "") == len(date.min.isoformat()):
        # Only the day is known, so it was late by whole days.
        late = (received.date() - expected.date()).days * _DAY
        whole = whole._replace(expected=received.timestamp() - late, sent_expected=due)
    return whole._replace(received=received.timestamp())


def _strangers(plant: NamedPlant, products: Iterable[str]) -> Iterator[QuoteWarning]:
    if names := [name for name in products if name not in plant.routings]:
        detail = f"the plant has no product {some_of(names)}; such lines count once it has"
        yield QuoteWarning(code="unknown_product", detail=detail)
