"""Keeps stored master data as they are spelt where a workbook says the same in other words.

Otherwise 6:00 read back as 06:00, or a number cut to Excel's 15 digits, would make a new version
of the plant, and would count as a person's change of what was derived from a log.
"""

from collections.abc import Sequence
from math import isclose
from typing import Any

from pydantic import BaseModel

from app.model.calendars import Period, Shift
from app.model.instants import read_iso
from app.model.plant import Plant

_KINDS = ("resources", "calendars", "products")


def keep_spelling(plant: Plant, stored: Plant) -> None:
    _keep_fields(plant, stored, [name for name in Plant.model_fields if name not in _KINDS])
    for kind in _KINDS:
        before = {part.id: part for part in getattr(stored, kind)}
        for part in getattr(plant, kind):
            if part.id in before:
                _keep_fields(part, before[part.id], list(type(part).model_fields))


def _keep_fields(new: BaseModel, old: BaseModel, names: Sequence[str]) -> None:
    for name in names:
        if is_same(getattr(new, name), getattr(old, name)):
            setattr(new, name, getattr(old, name))


def is_same(new: Any, old: Any) -> bool:
    """Return whether two values of master data mean the same."""
    match new, old:
        case Shift(), Shift():
            return (set(new.days), new.seconds) == (set(old.days), old.seconds)
        case Period(), Period():
            return all(
                read_iso(str(a)) == read_iso(str(b))
                for (_, a), (_, b) in zip(new, old, strict=True)
            )
        case BaseModel(), BaseModel() if type(new) is type(old):
            return all(is_same(getattr(new, n), getattr(old, n)) for n in type(new).model_fields)
        case list(), list():
            return len(new) == len(old) and all(map(is_same, new, old))
        case float(), float():
            return isclose(new, old, rel_tol=1e-13, abs_tol=1e-300)
    return bool(new == old)
