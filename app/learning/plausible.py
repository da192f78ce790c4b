"""Keeps a lot with a wrong year in a report from teaching the plant anything."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from statistics import median_low

from app.learning.lots import Lot

# True lead times have a long tail, so a lot is doubted only if it is beyond both of these.
ALWAYS_PLAUSIBLE, TIMES_THE_USUAL = timedelta(days=180), 10


def plausible(lots: Sequence[Lot], now: datetime) -> tuple[list[Lot], list[Lot]]:
    """Return the lots to believe, and the others. A slow product is judged by its own lots."""
    spans = [_span(lot, now) for lot in lots]
    by_product = defaultdict[str | None, list[timedelta]](list)
    for lot, span in zip(lots, spans, strict=True):
        by_product[lot.product] += [span] if lot.reported else []
    of_plant = _usual([span for own in by_product.values() for span in own])
    longest = {
        product: max(ALWAYS_PLAUSIBLE, TIMES_THE_USUAL * max(of_plant, _usual(own)))
        for product, own in by_product.items()
    }
    believed: list[Lot] = []
    doubted: list[Lot] = []
    for lot, span in zip(lots, spans, strict=True):
        # An order that is only waiting for its time has no report to be wrong.
        is_plausible = span <= longest[lot.product] or not lot.reported
        (believed if is_plausible else doubted).append(lot)
    return believed, doubted


def _span(lot: Lot, now: datetime) -> timedelta:
    return min(lot.finished or lot.until or now, now) - (lot.entered or now)


def _usual(spans: Sequence[timedelta]) -> timedelta:
    """The added zero keeps a lone lot from vouching for itself."""
    return median_low([timedelta(), *spans])
