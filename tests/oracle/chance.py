"""What is left to chance: one scenario's draws, or the means that dispatch goes by."""

import math
from itertools import count

import numpy as np
from scipy import optimize, stats


def law(spec):
    """The SciPy distribution of a duration. A normal one is not yet cut off at 0."""
    match spec:
        case {"type": "uniform", "min": low, "max": high}:
            return stats.uniform(low, high - low)
        case {"type": "triangular", "min": low, "mode": mode, "max": high}:
            return stats.triang((mode - low) / (high - low), low, high - low)
        case {"type": "pert", "min": low, "mode": mode, "max": high}:
            peak = (mode - low) / (high - low)
            return stats.beta(1 + 4 * peak, 1 + 4 * (1 - peak), low, high - low)
        case {"type": "normal", "mean": mean, "sd": sd}:
            return stats.norm(mean, sd)
        case {"type": "lognormal", "mean": mean, "sd": sd}:
            variance = math.log1p((sd / mean) ** 2)
            return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
        case {"type": "gamma", "mean": mean, "sd": sd}:
            return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
        case {"type": "weibull", "mean": mean, "sd": sd}:
            shape = optimize.brentq(lambda k: _weibull_spread(k) - sd / mean, 0.1, 1000)
            return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))
        case {"type": "exponential", "mean": mean}:
            return stats.expon(scale=mean)
        case {"type": "histogram", "edges": edges, "weights": weights}:
            return stats.rv_histogram((np.array(weights), np.array(edges)), density=False)
    raise ValueError(f"{spec} has no density")


def _weibull_spread(shape):
    return math.sqrt(math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2 - 1)


class Draws:
    """Fresh random numbers, and value `scenario` of every list of scenarios."""

    def __init__(self, seed=0):
        self.scenario = 0
        self._random = np.random.default_rng(seed)
        self._streams = {}
        self._strikes = {}

    def value(self, spec):
        if not isinstance(spec, dict):
            return spec
        if spec["type"] == "scenarios":
            return spec["values"][self.scenario]
        return next(self._streams.setdefault(str(spec), self._stream(spec)))

    def pick(self, choices):
        return choices[self._random.integers(len(choices))]

    def effect(self, risk):
        """The risk's factor and delay, the same for all that it touches in this scenario."""
        key = risk["id"], self.scenario
        if key not in self._strikes:
            struck = self._random.random() < risk["probability"]
            effect = self.value(risk.get("factor", 1)), self.value(risk.get("delay", 0))
            self._strikes[key] = effect if struck else (1, 0)
        return self._strikes[key]

    def repairs(self, breakdowns, work):
        total = 0
        while (work := work - self._random.exponential(breakdowns["mean_time_between"])) > 0:
            total += self.value(breakdowns["repair"])
        return total

    def given_above(self, draw, least):
        """Draw until the time exceeds `least`. If it never does, the answer is `least`."""
        return next((time for time in (draw() for _ in range(1000)) if time > least), least)

    def _stream(self, spec):
        for _ in count():
            if spec["type"] == "empirical":
                weights = np.array(spec.get("weights") or [1] * len(spec["values"]))
                yield from self._random.choice(spec["values"], 1000, p=weights / weights.sum())
            else:
                yield from law(spec).rvs(size=1000, random_state=self._random).clip(0).tolist()


class Means:
    """The same questions, answered with expected values."""

    def value(self, spec):
        if not isinstance(spec, dict):
            return spec
        if "values" in spec:
            return float(np.average(spec["values"], weights=spec.get("weights")))
        return law(spec).expect(lb=0) if spec["type"] == "normal" else law(spec).mean()

    def effect(self, risk):
        factor, delay = self.value(risk.get("factor", 1)), self.value(risk.get("delay", 0))
        return 1 + risk["probability"] * (factor - 1), risk["probability"] * delay

    def repairs(self, breakdowns, work):
        return work / breakdowns["mean_time_between"] * self.value(breakdowns["repair"])

    def given_above(self, draw, least):
        """Right for fixed times only: a conditional mean needs more than the mean."""
        return max(draw(), least)
