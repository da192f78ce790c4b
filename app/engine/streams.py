"""Names the streams of random numbers, so that nothing draws from another's."""

from enum import IntEnum

from app.model.durations import Uniform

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


USES = 16


def stream(owner: int, use: Use) -> int:
    return owner * USES + use
