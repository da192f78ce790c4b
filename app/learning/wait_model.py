"""What past waits have in common beyond their operation: lot size, the order, and the times."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from app.learning.activity import Idle
from app.learning.pooling import PRIOR_DIFFERENCE, Fit, Observation, fit
from app.learning.robust import PATTERN, group_quantile, numbered
from app.learning.survival import Floats, Indices, completed
from app.model.learnt import Waits

# What is assumed before there are data.
VARIATION = 1.0
CORRELATION, CORRELATION_CREDIBILITY = 0.2, 30
# Towards the present pace, a lot's waits count half as much once this many lots have followed it.
HALF_LIFE = 50
# A wait counts as at most so many times this quantile of its operation's or the plant's waits.
CEILING_TIMES, CEILING_LEVEL = 2, 0.98


@dataclass
class WaitModel:
    waits: Waits = field(default_factory=Waits)
    lots: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """Of each wait, as are the next two."""
    residuals: Floats = field(default_factory=lambda: np.zeros(0))
    deviations: Floats = field(default_factory=lambda: np.zeros(0))
    cut: list[Idle] = field(default_factory=list)
    """The waits of which less than half was believed."""


def bounded(waits: list[Observation], usual_work: float) -> list[Observation]:
    """Return the waits, each cut to what others confirm, and not below an operation's length."""
    if not waits:
        return waits
    beyond = np.array([o.time - o.sizes[0] for o in waits])
    everything = np.ones(len(waits), dtype=bool)
    plant, own = (
        group_quantile(beyond, groups, everything, CEILING_LEVEL)
        for groups in (numbered(None for _ in waits), numbered(o.operation for o in waits))
    )
    ceilings = np.fmax(CEILING_TIMES * np.fmax(plant, own), usual_work).tolist()
    most = (CEILING_TIMES * o.sizes[0] + c for o, c in zip(waits, ceilings, strict=True))
    return [o._replace(time=m) if o.time > m else o for o, m in zip(waits, most, strict=True)]


def fit_waits(waits: list[Observation]) -> WaitModel:
    """The sizes of each are its standard wait, and its lot's quantity over the typical one."""
    if len(waits) < PATTERN or not any(o.time or o.sizes[0] for o in waits):
        return WaitModel()
    exponent = _size_exponent(waits)
    waits = [o._replace(sizes=(o.sizes[0], o.sizes[1] ** exponent)) for o in waits]
    # The routing, which knows of no further waiting, counts as one observation.
    beyond_standard = sum(o.time - o.sizes[0] for o in waits)
    least = 0.01 * sum(o.time + o.sizes[0] for o in waits)
    extra = max(beyond_standard, least) / (sum(o.sizes[1] for o in waits) + 1)
    fitted = fit(waits, (1, extra), VARIATION)
    lots = np.array([o.lot for o in waits])
    recent = _recent_factor(lots, fitted)
    found = Waits(table=fitted.table, size_exponent=exponent, recent_factor=recent)
    return WaitModel(found, lots, fitted.residuals, fitted.deviations)


def _size_exponent(waits: list[Observation]) -> float:
    """The slope of relative waits on the logarithm of lot size, held to 0 while it is in doubt."""
    beyond = np.array([max(o.time - o.sizes[0], 0) for o in waits], dtype=float)
    if not beyond.any():
        return 0.0
    beyond, _ = completed(beyond, np.array([o.censored for o in waits]))
    x: Floats = np.log([o.sizes[1] for o in waits])
    x, y = x - x.mean(), beyond / beyond.mean() - 1
    return float(np.clip(x @ y / (x @ x + y.var() / PRIOR_DIFFERENCE**2 + 1e-9), 0, 1))


def _recent_factor(lots: Indices, fitted: Fit) -> float:
    """The latest lots' waits over what the whole history expects, as far as it is beyond chance."""
    weights = 0.5 ** ((lots.max() - lots) / HALF_LIFE)
    expected = weights @ fitted.means
    chance = weights**2 @ fitted.deviations**2 / expected**2
    trust = PRIOR_DIFFERENCE**2 / (PRIOR_DIFFERENCE**2 + chance)
    return max(float(1 + trust * (weights @ fitted.residuals) / expected), 0)


def correlation(models: Sequence[WaitModel]) -> float:
    """Return what the pairs of waits within a lot shared, over the most that they could."""
    lots = np.concatenate([model.lots for model in models])
    if not len(lots):
        return 0.0
    residuals = np.concatenate([model.residuals for model in models])
    deviations = np.concatenate([model.deviations for model in models])
    shared, most = (
        float(np.sum(np.bincount(lots, values) ** 2) - np.sum(values**2))
        for values in (residuals, deviations)
    )
    count = int(np.sum(np.bincount(lots) > 1))
    seen = min(max(shared / most, 0), 1) if count and most > 0 else 0
    prior = CORRELATION * CORRELATION_CREDIBILITY
    return (count * seen + prior) / (count + CORRELATION_CREDIBILITY)
