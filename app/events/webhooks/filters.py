"""Which changes a webhook wants."""

from collections.abc import Sequence

from app.events.service import Change
from app.events.types import CHANGE_TYPES
from app.model.errors import unknown


def known_type(name: str) -> str:
    """A misspelt type is an error: its webhook would stay silent, and nobody would know why."""
    known = {*CHANGE_TYPES, *map(_family, CHANGE_TYPES)}
    if name not in known:
        raise ValueError(unknown("type", name, known))
    return name


def matches(change: Change, types: Sequence[str] | None, plant: str | None) -> bool:
    if plant is not None and change.data.get("plant") != plant:
        return False
    return types is None or change.type in types or _family(change.type) in types


def _family(name: str) -> str:
    return name.partition(".")[0] + ".*"
