"""How long to wait after a failure, and when to give up."""

import random
from datetime import timedelta

from app.events.webhooks.schemas import Attempt

MOST_ATTEMPTS = 24
LONGEST_DELAY_SECONDS = 6 * 3600
DISABLE_AFTER = timedelta(days=7)
_OVERLOADED = (429, 502, 503, 504)


def delay(failures: int, first_seconds: float) -> timedelta:
    """Until a delivery's next attempt. The jitter spreads out those that failed together."""
    seconds = min(first_seconds * 2 ** (failures - 1), LONGEST_DELAY_SECONDS)
    return timedelta(seconds=seconds * random.uniform(1, 1.1))


def rest(attempt: Attempt, retry_after: float, first_seconds: float) -> timedelta:
    """Until the receiver's next attempt of any delivery: a backlog must not keep it down."""
    struggles = attempt.response_status is None or attempt.response_status in _OVERLOADED
    seconds = max(retry_after, first_seconds if struggles else 0)
    return timedelta(seconds=min(seconds, LONGEST_DELAY_SECONDS))
