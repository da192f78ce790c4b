"""The two ways in which asking for a quote can go wrong."""

from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

_NEIGHBOURS = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `pointer` is a JSON pointer, or a place in a file."""

    pointer: str
    detail: str


class InvalidInputError(ValueError):
    """The input has no meaning. Raised before anything is stored."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(faults)
        self.faults = tuple(faults)

    @classmethod
    def at(cls, pointer: str, detail: str) -> "InvalidInputError":
        return cls([Fault(pointer, detail)])

    def __str__(self) -> str:
        return "\n".join(f"{f.pointer}: {f.detail}" if f.pointer else f.detail for f in self.faults)


class QuoteFailedError(Exception):
    """The request is well formed, but no dates answer it."""

    def __init__(self, code: str, detail: str, minimum_budget: float | None = None) -> None:
        super().__init__(code, detail, minimum_budget)
        self.code = code
        self.detail = detail
        self.minimum_budget = minimum_budget

    def __str__(self) -> str:
        return self.detail


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, and which one comes nearest."""
    spellings = {_plain(candidate): candidate for candidate in _candidates(name, known)}
    nearest = get_close_matches(_plain(name), spellings, n=1, cutoff=0)
    hint = f"the nearest is '{spellings[nearest[0]]}'" if nearest else "none is listed"
    return f"unknown {kind} '{name}'; {hint}"


def _candidates(name: str, known: Iterable[str]) -> list[str]:
    """Comparing is slow, so of many names take those that begin or end most like `name`."""
    names = list(known)
    if len(names) <= 4 * _NEIGHBOURS:
        return names
    found = []
    for spelling in (_plain, lambda text: _plain(text)[::-1]):
        names.sort(key=spelling)
        place = bisect(names, spelling(name), key=spelling)
        found += names[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
    return found


def _plain(name: str) -> str:
    return name.lower().replace("_", "-").replace(" ", "-")


def some_of(names: Sequence[str], most: int = 5) -> str:
    """List names for a message that has to stay readable when there are thousands."""
    listed = ", ".join(f"'{name}'" for name in names[:most])
    return listed if len(names) <= most else f"{listed} and {len(names) - most} more"
