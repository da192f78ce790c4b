"""Statistics that a few wrong values cannot move far."""

from collections.abc import Hashable, Iterable

import numpy as np

from app.learning.survival import Flags, Floats, Indices

# It takes this many reports to make a pattern.
PATTERN = 3
# A change of pace needs this many reports on each side, this t-statistic and this size in logs.
CHANGE_REPORTS, CHANGE_SIGNIFICANCE, CHANGE_SIZE = 8, 5, 0.25
_SD_PER_MEDIAN_DEVIATION = 1.4826


def numbered(keys: Iterable[Hashable]) -> Indices:
    """Return a group number for each key."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.intp)


def group_quantile(values: Floats, groups: Indices, counted: Flags, level: float) -> Floats:
    """Return for each value that quantile of its group's `counted` values, or NaN if too few.

    Above the median, it is never one of the group's two largest.
    """
    counts = np.bincount(groups[counted], minlength=groups.max() + 1)
    ranked = np.append(values[counted][np.lexsort((values[counted], groups[counted]))], np.nan)
    rank = np.floor(level * (counts - 1)).astype(np.intp)
    if level > 0.5:
        rank = np.minimum(rank, counts - PATTERN)
    return ranked[np.where(counts >= PATTERN, np.cumsum(counts) - counts + rank, -1)][groups]


def deviation(residuals: Floats) -> float:
    """Return the standard deviation that the median size of the residuals suggests."""
    known = np.abs(residuals[np.isfinite(residuals)])
    return _SD_PER_MEDIAN_DEVIATION * float(np.median(known)) if len(known) else 0.0


def latest_change(residuals: Floats) -> tuple[int, float]:
    """Return where a series of logarithms most clearly changes its level, and by how much.

    It works on ranks, so a few extreme values show no change. Without a change: (0, 0).
    """
    count = len(residuals)
    if count < 2 * CHANGE_REPORTS:
        return 0, 0.0
    ordered = np.sort(residuals)
    ranks = (ordered.searchsorted(residuals) + ordered.searchsorted(residuals, "right")) / count - 1
    before = np.arange(CHANGE_REPORTS, count - CHANGE_REPORTS + 1)
    t = np.abs(np.cumsum(ranks)[before - 1]) / np.sqrt(before * (count - before) / count / 3)
    split = int(before[t.argmax()])
    size = float(np.median(residuals[split:]) - np.median(residuals[:split]))
    is_clear = t.max() > CHANGE_SIGNIFICANCE and abs(size) > CHANGE_SIZE
    return (split, size) if is_clear else (0, 0.0)
