"""Keeps a report with a wrong year from teaching the plant anything.

Times are learnt as means, so one such report would outweigh hundreds of true ones.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from statistics import median_low

from app.learning.lots import Lot

# True lead times have a long tail, so a lot is doubted only if it is beyond both of these.
ALWAYS_PLAUSIBLE, TIMES_THE_USUAL = timedelta(days=180), 10


def plausible(lots: Sequence[Lot], now: datetime) -> list[Lot]:
    """A product that always takes long is judged by its own lots."""
    spans = [_span(lot, now) for lot in lots]
    by_product = defaultdict(list)
    for lot, span in zip(lots, spans, strict=True):
        by_product[lot.product].append(span)
    of_plant = _usual(spans)
    longest = {
        product: max(ALWAYS_PLAUSIBLE, TIMES_THE_USUAL * max(of_plant, _usual(own)))
        for product, own in by_product.items()
    }
    return [lot for lot, span in zip(lots, spans, strict=True) if span <= longest[lot.product]]


def _span(lot: Lot, now: datetime) -> timedelta:
    return min(lot.finished or lot.until or now, now) - (lot.entered or now)


def _usual(spans: Sequence[timedelta]) -> timedelta:
    """The added zero keeps a lone lot from vouching for itself."""
    return median_low([timedelta(), *spans])
