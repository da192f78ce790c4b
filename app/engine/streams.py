"""Names the streams of random numbers, so that nothing draws from another's."""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

from app.model.durations import Uniform
from app.model.network import Network

LEVEL = Uniform(min=0, max=1)


class Use(IntEnum):
    # Of a step. Its modes share them, so a search compares machines on the same luck.
    DURATION = 0
    PER_UNIT = 1
    SETUP = 2
    WAIT = 3
    # Of a resource.
    CHANGEOVER = 4
    FAILURES = 5
    REPAIR = 6
    # Of a risk.
    CHANCE = 7
    EFFECT = 8
    # Of a step, a job, and the orders to come.
    WAIT_BEFORE = 9
    WAIT_FACTOR = 10
    GAP = 11
    TEMPLATE = 12
    # Of a step.
    PER_CYCLE = 13


USES = 16
_OWNERS = 2**48


def stream(owner: int, use: Use) -> int:
    return owner * USES + use


class Owners(NamedTuple):
    """The number that owns the streams of each step, job, resource and risk."""

    steps: Sequence[int]
    jobs: Sequence[int]
    resources: Sequence[int]
    risks: Sequence[int]

    @classmethod
    def of(cls, network: Network) -> "Owners":
        """On a floor that reacts they follow from ids, so other work leaves one's luck alone."""
        schedule = network.schedule
        if not schedule.reacts:
            parts = (network.steps, network.jobs, schedule.resources, schedule.risks)
            return cls(*(range(len(part)) for part in parts))
        jobs = [_digest(job.id) for job in network.jobs]
        return cls(
            [(3 * jobs[s.job_index] + _digest(s.operation.id)) % _OWNERS for s in network.steps],
            jobs,
            [_digest(resource.id) for resource in schedule.resources],
            [_digest(risk.id) for risk in schedule.risks],
        )


@lru_cache(maxsize=2**15)
def _digest(name: str) -> int:
    return int.from_bytes(blake2b(name.encode(errors="surrogatepass"), digest_size=6).digest())
