"""Dates the orders that reserve nothing, and remembers the answers while they hold.

The service stores no check, so the answers are kept in the user's cache folder. Losing that file
costs only the time to ask again.
"""

import json
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from app.connectors.calling import Document
from app.connectors.differences import checksum
from app.connectors.plant_client import PlantClient, RefusedError

# A date counts from the moment at which it was asked for, so it ages even without news.
LIFE_SECONDS = 3600


class Answer(NamedTuple):
    order: int
    plant: int
    """The checksums of the order, and of all else in the plant, when it was asked."""
    asked_at: float
    due_date: str | None
    probability: float
    refusal: str | None = None


class Checks:
    def __init__(self, client: PlantClient) -> None:
        self._client = client
        folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
        self._file = (
            folder / "duequote" / f"checks-{sha256(client.address.encode()).hexdigest()[:16]}"
        )
        self.answers: dict[str, Answer] = {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            stored = json.loads(self._file.read_text())
            self.answers = {name: Answer(*answer) for name, answer in stored.items()}

    def renew(self, orders: Mapping[str, Document], plant: int, most_seconds: float | None) -> None:
        """Ask for the dates that are missing or outdated. `plant` is the checksum of its state.

        New and changed orders come first, then the oldest answers, for `most_seconds` at most.
        """
        began, sums = time.time(), {name: checksum(order) for name, order in orders.items()}
        known = {name: old for name, old in self.answers.items() if sums.get(name) == old.order}
        outdated = [
            name
            for name, answer in sorted(known.items(), key=lambda item: item[1].asked_at)
            if answer.plant != plant or not 0 <= began - answer.asked_at < LIFE_SECONDS
        ]
        self.answers = known
        if asking := [name for name in reversed(list(orders)) if name not in known] + outdated:
            for name in asking:
                known[name] = self._ask(orders[name], sums[name], plant)
                if most_seconds is not None and time.time() - began > most_seconds:
                    break
            self._save()

    def _ask(self, order: Document, own_sum: int, plant: int) -> Answer:
        try:
            quoted = self._client.post("/check", order)["quoted"]
        except RefusedError as error:
            return Answer(own_sum, plant, time.time(), None, 0, error.detail)
        return Answer(
            own_sum, plant, time.time(), quoted["due_date"], quoted["on_time_probability"]
        )

    def _save(self) -> None:
        with suppress(OSError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._file.write_text(json.dumps(self.answers))
