"""What a planner believes of the durations, and what is true. `spread` is sd / mean."""

import numpy as np

OBSERVATIONS = 20
SHIFT = 1.05
SHARED_SPREAD = 0.1
# The chance of lying beyond each edge of a Pareto histogram.
_BEYOND = np.concatenate([np.linspace(1, 0.1, 19)[:-1], np.geomspace(0.1, 1e-7, 31)])


def gamma(schedule, spread):
    return _with(schedule, lambda time: {"type": "gamma", "mean": time, "sd": spread * time})


def pareto(schedule, spread):
    """The same means and standard deviations, but a tail that falls as a power."""
    power = 1 + np.sqrt(1 + spread**-2)
    edges, weights = (power - 1) / power * _BEYOND ** (-1 / power), (-np.diff(_BEYOND)).tolist()
    return _with(
        schedule,
        lambda time: {"type": "histogram", "edges": (time * edges).tolist(), "weights": weights},
    )


def slower(schedule, spread):
    return gamma(_with(schedule, lambda time: SHIFT * time), spread)


def correlated(schedule, spread):
    """One further factor, with a mean of 1, on all durations."""
    factor = {"type": "lognormal", "mean": 1, "sd": SHARED_SPREAD}
    return gamma(schedule, spread) | {"risks": [{"id": "pace", "probability": 1, "factor": factor}]}


def observed(schedule, spread, seed):
    """Each operation is known only from a few draws of its gamma distribution."""
    random = np.random.default_rng(seed)

    def history(time):
        values = time * random.gamma(spread**-2, spread**2, OBSERVATIONS)
        return {"type": "empirical", "values": values.tolist()}

    return _with(schedule, history)


def _with(schedule, duration_for):
    def varied(operation):
        time = operation["duration"]
        return operation | {"duration": time and duration_for(time)}

    jobs = [job | {"operations": list(map(varied, job["operations"]))} for job in schedule["jobs"]]
    return schedule | {"jobs": jobs}
