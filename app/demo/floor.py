"""Plays the demo plant's floor: one way in which a schedule could have gone."""

from collections.abc import Sequence
from datetime import datetime
from math import log, sqrt
from random import Random

from app.demo.shop import Json, schedule
from app.engine.planning import plan
from app.model.request import QuoteRequest
from app.model.result import PlannedOperation


def play(lots: Sequence[Json], start: datetime, random: Random) -> list[PlannedOperation]:
    """Each resource keeps the order of work that a quote assumes, but the times are drawn."""
    asked = schedule(lots, start)
    sequences = plan(_request(asked)).sequences
    resources = [
        resource | {"sequence": [step.model_dump() for step in sequences[resource["id"]]]}
        for resource in asked["resources"]
    ]
    jobs = [
        job | {"operations": [_drawn(operation, random) for operation in job["operations"]]}
        for job in asked["jobs"]
    ]
    return plan(_request(asked | {"resources": resources, "jobs": jobs})).operations


def _request(asked: Json) -> QuoteRequest:
    return QuoteRequest.model_validate({"schedule": asked, "contingency_budget": 0, "scenarios": 1})


def _drawn(operation: Json, random: Random) -> Json:
    mean, sd = operation["per_unit"]["mean"], operation["per_unit"]["sd"]
    variance = log(1 + (sd / mean) ** 2)
    return operation | {"per_unit": random.lognormvariate(log(mean) - variance / 2, sqrt(variance))}
