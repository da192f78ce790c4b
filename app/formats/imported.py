"""Orders or reports that were read from a file, and where in it each came from."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from app.model.errors import Fault, InvalidInputError
from app.model.parsing import validate

T = TypeVar("T")


@dataclass
class Imported(Generic[T]):
    items: list[T] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should know of how the file was read, such as rows that were left out."""
    places: dict[str, str] = field(default_factory=dict)
    """By JSON pointer into `items`: the place in the file."""

    def located(self, error: InvalidInputError) -> list[Fault]:
        """Faults that point into `items`, put in the file's terms."""
        return [Fault(self._place(fault.pointer), fault.detail) for fault in error.faults]

    @contextmanager
    def placed(self) -> Iterator[None]:
        """A plant points into a list; the sender of a file needs its row or line."""
        try:
            yield
        except InvalidInputError as error:
            raise InvalidInputError(self.located(error)) from None

    def build(self, kind: TypeAdapter[list[T]], documents: list[dict[str, object]]) -> list[Fault]:
        """Fill `items`, or return what is wrong with the documents."""
        try:
            self.items = validate(kind, documents)
        except InvalidInputError as error:
            return self.located(error)
        return []

    def _place(self, pointer: str) -> str:
        known = pointer
        while known and known not in self.places:
            known = known.rpartition("/")[0]
        return self.places.get(known, pointer)
