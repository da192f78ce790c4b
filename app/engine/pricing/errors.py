"""Standard errors of the dates.

Draws are stratified, so the usual formulas would overstate them. Instead each independent section
of the sample says where it would move each date, to first order, and the spread of that is used.
"""

import numpy as np

from app.engine.kernel.records import Array
from app.engine.pricing.finishes import Tally

# The latest scenario varies by about the mean excess of so many over the next.
_TOP = 5


def of_mean(moves: Array, shares: Array) -> Array:
    """`moves` is by milestone and section, and `shares` is each section's part of the sample."""
    sections = len(shares)
    variance = np.sum((moves * shares) ** 2, axis=1) * sections / max(sections - 1, 1)
    return np.asarray(np.sqrt(variance))


def ranks_around(ranks: Array, size: int) -> Array:
    """By milestone: a rank on each side of its own, for the slope there, and then the top ranks."""
    reach = np.ceil(np.sqrt(ranks * (1 - ranks / size))).astype(np.int64) + 1
    top = np.tile(size - 1 - np.arange(_TOP + 1), (len(ranks), 1))
    return np.column_stack([ranks - reach, ranks + reach, top]).clip(0, size - 1)


def of_ranked_dates(
    tally: Tally,
    weights: Array,
    ranks: Array,
    on_rank: Array,
    is_free: Array,
    around: Array,
    values: Array,
) -> Array:
    """`values` are the finishes at the ranks `around`."""
    size = len(tally.all_on_time)
    steps = np.maximum(around[:, 1] - around[:, 0], 1)
    slopes = on_rank * (values[:, 1] - values[:, 0]) / steps * size
    # A section with more late scenarios would put the date of the same rank later.
    moves = slopes[:, None] * (tally.late - tally.overall(tally.late)[:, None])
    # And one that spends more of the budget would raise the rank that the free dates share.
    beyond = (1 - ranks / size)[:, None]
    spent = tally.lateness - tally.overall(tally.lateness)[:, None] - beyond * moves
    saved_by_rank = np.sum(weights * is_free * slopes * beyond[:, 0])
    if saved_by_rank > 0:
        rise = np.sum(weights[:, None] * spent, axis=0) / saved_by_rank
        moves += np.outer(is_free * slopes, rise)
    # Nothing lies beyond the latest scenario, so there the sections cannot disagree.
    at_top = on_rank * (ranks == size - 1) * (values[:, 2:-1].mean(axis=1) - values[:, -1])
    # Nor before the first. Dates there shift alike from their earliest scenarios, which vary.
    shifted = is_free & (ranks == 0)
    at_bottom = (shifted.sum() > 1) * shifted * (values[:, 1] - values[:, 0])
    return np.asarray(np.maximum(of_mean(moves, tally.shares), at_top + at_bottom))
