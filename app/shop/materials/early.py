"""Reports on made parts that came before any offer had planned those parts."""

from collections.abc import Sequence

from app.shop.forecasts.risk import Forecasts
from app.shop.materials.taking import take_supplying
from app.shop.orders.progress import apply_reports
from app.shop.orders.records import OPEN, OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.records import StoredReport


def plans_parts(order: OrderRecord, offered: Forecasts) -> bool:
    """Whether an offer has parts made for an order that holds capacity."""
    planned = (each.supplying and each.supplying.planned for each in offered.values())
    return order.status in OPEN and any(planned)


def with_early_reports(
    plant: NamedPlant, order: OrderRecord, offered: Forecasts, reports: Sequence[StoredReport]
) -> OrderRecord | None:
    """Return the order with its offer's parts, if the floor turns out to have begun one.

    That offer is then out of date, and the order waits for another.
    """
    if not (reports and plans_parts(order, offered)):
        return None
    copy = order.model_copy(deep=True)
    for line in copy.open_lines:
        if (found := offered.get(copy.name_of(line))) and found.supplying:
            take_supplying(line, found.supplying)
    apply_reports(plant, copy, reports)
    return copy if _begun_parts(copy) > _begun_parts(order) else None


def _begun_parts(order: OrderRecord) -> int:
    return sum(part.routing is not None for line in order.lines for part in line.made_parts)
