"""What a table is made of, and what the title of a column says."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from app.formats.tables.grid import Sheet, column_letters
from app.formats.tables.numbers import SECONDS_OF_UNIT

# A "cell" is handed over as it stands.
Kind = Literal[
    "id", "text", "number", "duration", "instant", "instant or offset", "time of day", "cell"
]
# What the cells of a column look like. "states" are a few words or marks, "packs" such as boxes.
Shape = Literal["dates", "times", "numbers", "states", "packs", "text"]
TELLING: tuple[Shape, ...] = ("dates", "times", "numbers", "states", "packs")
_PER_PIECE = re.compile(
    r" ?(?:/| (?:per|pro|je|par|por) ) ?"
    r"(?:pc|pcs|piece|part|unit|ea|stk?|stück|pièce|pce|pieza|ud|pezzo|pz|stuk|szt)\b"
)
_QUALIFIED = re.compile(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]|(.+?)(?:[ _,/]+in)?[ _,/]+([a-z]+)\.?")
_COUNTING_UNITS = {"pc", "pcs", "pieces", "units", "ea", "each", "stk"}
_CLOCK_UNITS = {"h:mm", "hh:mm", "h:mm:ss", "hh:mm:ss"}
_REFUSED_UNITS = {"ms", "shift", "shifts", "w", "wk", "wks", "week", "weeks", "month", "months"}
# These name an estimate as well as a unit: the minimum, and the standard deviation.
_ALSO_ESTIMATES = ("min", "std")


@dataclass(frozen=True)
class Column:
    field: str
    kind: Kind
    other_names: str = ""
    """Separated by commas. Case, spaces and punctuation do not count."""
    loose_names: str = ""
    """Names that count only if no column has one of the others, and no other field takes them."""
    last_names: str = ""
    """Names that count after all others, the best first. Such a column is `incidental` unless it
    is required, so that knowing one more name refuses no file."""
    required: bool = False
    may_be_empty: bool = False
    """Whether a row can leave it empty although the column is required."""
    heads: str = ""
    """If a table has this field too, a group of its rows may give ours on the first alone."""
    incidental: bool = False
    """The table can do without it, so what cannot be read of it gets a note and is no fault."""
    shares: bool = False
    """Whether the column that the user names for it can give another field as well."""
    rich: bool = False
    """Whether a cell may hold a distribution, an id in quotation marks, or JSON."""
    percent_above: float | None = None
    """A larger number can only be a percentage without its sign."""


@dataclass(frozen=True)
class TableSpec:
    names: tuple[str, ...]
    """What a sheet that holds this table is usually called. The first is ours."""
    columns: tuple[Column, ...]
    weighty: str = ""
    """A pattern for the titles of columns that are not read, although they could change dates."""
    telling: tuple[Shape, ...] = ()
    """The cells by which such a column is known too, unless its title shows it to be harmless."""
    summed: tuple[str, ...] = ()
    """The fields that a row of totals would add up. The first that a table has is looked at."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {
            key(name): column
            for column in self.columns
            for name in (column.field, *column.other_names.split(","))
            if name
        }

    @cached_property
    def loosely(self) -> "tuple[TableSpec, ...]":
        """For each column that has loose names, a table of that column under them."""
        loose = (replace(c, other_names=c.loose_names) for c in self.columns if c.loose_names)
        return tuple(TableSpec(self.names, (column,)) for column in loose)

    def is_name_of(self, sheet: Sheet) -> bool:
        return key(sheet.name or "") in map(key, self.names)


@dataclass(frozen=True)
class Source:
    """The column of a sheet in which a field was found."""

    column: Column
    index: int
    title: str
    qualifier: str = ""
    """What the title adds to the name: "min" of "Setup (min)", "utc" of "Start UTC"."""

    @property
    def place(self) -> str:
        return f"column {column_letters(self.index)} ({self.title})"

    @property
    def unit(self) -> int | None:
        """The seconds in the unit that the title names."""
        return SECONDS_OF_UNIT.get(self.qualifier)


def key(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).casefold().replace("#", "no")
    return re.sub(r"[\W_]+", "", re.sub(r"(number|num|nr)\W*$", "no", name))


def plain(text: str) -> str:
    """Return it in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text[:100].casefold().strip())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_of(title: str) -> str:
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title))


def is_per_piece(title: str) -> bool:
    return bool(_PER_PIECE.search(title.lower()))


def recognise(title: str, spec: TableSpec, titles: Sequence[str]) -> tuple[Column, str] | None:
    """The column that `title` is a usual name of, and its qualifier. `titles` stand beside it."""
    whole = spec.by_name.get(key(title))
    name, qualifier = _name_and_qualifier(title, whole)
    # "Duration (min)" is in minutes, unless it stands beside "Duration (max)".
    if whole and (qualifier != "min" or _has_max(titles) or key(name) not in spec.by_name):
        counts = qualifier not in _ALSO_ESTIMATES and understands(whole, qualifier)
        return whole, qualifier if counts else ""
    for piecewise in (None, spec.by_name.get("perunit")):
        name, qualifier = _name_and_qualifier(title, piecewise)
        column = spec.by_name.get(key(name))
        if column and piecewise and column.field == "duration" and is_per_piece(title):
            column = piecewise
        if column and piecewise in (None, column) and understands(column, qualifier):
            return column, qualifier
    if not column or column.kind != "duration":
        return None
    # With a unit that we do not know it is an error, not a column to pass over.
    return (
        (column, qualifier) if title.endswith((")", "]")) or qualifier in _REFUSED_UNITS else None
    )


def pass_over(field: str) -> str:
    """Advice for a column that may mean something else than its title suggests."""
    return f"to pass over the column, set the option column {field}="


def is_unit(text: str) -> bool:
    unit = text.lower().strip("()[]. ")
    return unit in SECONDS_OF_UNIT or unit in _COUNTING_UNITS or unit in _CLOCK_UNITS


def qualifier_of(title: str, column: Column, titles: Sequence[str]) -> str:
    """For a title of the user's choosing, in which any word that is no unit means nothing."""
    qualifier = _name_and_qualifier(title, column)[1]
    is_minimum = qualifier == column.field == "min" and _has_max(titles)
    if is_minimum or (qualifier, column.field) == ("std", "sd"):
        return ""
    is_refused = column.kind == "duration" and qualifier in _REFUSED_UNITS
    return qualifier if is_refused or understands(column, qualifier) else ""


def understands(column: Column, qualifier: str) -> bool:
    if column.kind in ("duration", "cell"):
        return qualifier in SECONDS_OF_UNIT or qualifier in _CLOCK_UNITS
    if column.kind == "instant or offset" and qualifier in SECONDS_OF_UNIT:
        return True
    if column.kind.startswith("instant"):
        return qualifier in ("utc", "gmt")
    return column.field == "quantity" and qualifier in _COUNTING_UNITS


def _has_max(titles: Sequence[str]) -> bool:
    return any(re.search(r".max$", key(title)) for title in titles)


def _name_and_qualifier(title: str, column: Column | None) -> tuple[str, str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title))
    text = spaced.lower().rstrip("*: ")
    if len(text) > 1 and text in SECONDS_OF_UNIT and text not in _ALSO_ESTIMATES:
        return text, text  # "Minutes" is both.
    if column and column.field == "per_unit" and (shorter := _PER_PIECE.sub("", text)) != text:
        name, qualifier = _name_and_qualifier(shorter, None)
        return (name, qualifier) if qualifier in SECONDS_OF_UNIT else (text, "")
    parts = _QUALIFIED.fullmatch(text)
    if not parts:
        return text, ""
    return parts[1] or parts[3], (parts[2] or parts[4] or "").strip(". ").removeprefix("in ")
