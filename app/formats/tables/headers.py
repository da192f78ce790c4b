"""Which column of a sheet holds which field."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from app.formats.tables.grid import Cell, Sheet, column_letters, quoted
from app.formats.tables.numbers import SECONDS_OF_UNIT
from app.model.errors import Fault, some_of, unknown

Kind = Literal["id", "text", "number", "duration", "instant", "instant or offset", "time of day"]
ROWS_SEARCHED = 50
_PER_PIECE = re.compile(r" ?(?:/| per ) ?(?:pc|pcs|piece|part|unit|ea|stk)\b")
_QUALIFIED = re.compile(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]|(.+?)(?:[ _,/]+in)?[ _,/]+([a-z]+)\.?")
_COUNTING_UNITS = {"pc", "pcs", "pieces", "units", "ea", "each", "stk"}
_CLOCK_UNITS = {"h:mm", "hh:mm", "h:mm:ss", "hh:mm:ss"}


@dataclass(frozen=True)
class Column:
    field: str
    kind: Kind
    other_names: str = ""
    """Separated by commas. Case, spaces and punctuation do not count."""
    required: bool = False
    may_be_empty: bool = False
    """Whether a row can leave it empty although the column is required."""


@dataclass(frozen=True)
class TableSpec:
    names: tuple[str, ...]
    """What a sheet that holds this table is usually called. The first is ours."""
    columns: tuple[Column, ...]

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {
            key(name): column
            for column in self.columns
            for name in (column.field, *column.other_names.split(","))
            if name
        }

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


@dataclass
class Header:
    position: int
    """Its index in the sheet's rows."""
    titles: list[str]
    sources: dict[str, Source] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    complete: bool = True
    """Whether it has every required column."""


def key(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).casefold().replace("#", "no")
    return re.sub(r"[\W_]+", "", re.sub(r"(number|num|nr)\W*$", "no", name))


def find_header(sheet: Sheet, spec: TableSpec, mapping: Mapping[str, str]) -> Header:
    """The row near the top that names most fields. What stands above it is a title."""
    wanted = {key(title) for title in mapping.values() if title}

    def fields_named(position: int) -> int:
        titles = filter(None, map(_title, sheet.rows[position][1]))
        return len({t for t in titles if key(t) in wanted or _recognise(t, spec, ())})

    position = max(range(min(len(sheet.rows), ROWS_SEARCHED)), key=fields_named)
    number, cells = sheet.rows[position]
    header = Header(position, [_title(cell) for cell in cells])
    found = _candidates(header.titles, spec, mapping)
    for column in spec.columns:
        sources = found[column.field]
        if sources:
            header.sources[column.field] = sources[0]
        elif column.required or mapping.get(column.field):
            header.complete = False
        if detail := _objection(column, sources, header.titles, mapping.get(column.field)):
            header.faults.append(Fault(sheet.place(number), detail))
    return header


def _title(cell: Cell) -> str:
    return " ".join(cell[:200].split()) if isinstance(cell, str) else quoted(cell)[1:-1]


def _candidates(
    titles: list[str], spec: TableSpec, mapping: Mapping[str, str]
) -> dict[str, list[Source]]:
    found: dict[str, list[Source]] = defaultdict(list)
    for column in spec.columns:
        if wanted := mapping.get(column.field):
            exact = [i for i, title in enumerate(titles) if title == _title(wanted)]
            alike = [i for i, title in enumerate(titles) if title and key(title) == key(wanted)]
            for index in exact or alike:
                qualifier = _name_and_qualifier(titles[index], column)[1]
                is_minimum = qualifier == "min" and column.field == "min" and _has_max(titles)
                understood = _understands(column, qualifier) and not is_minimum
                found[column.field].append(
                    Source(column, index, titles[index], qualifier if understood else "")
                )
    taken = {source.index for sources in found.values() for source in sources}
    for index, title in enumerate(titles):
        match = _recognise(title, spec, titles) if title and index not in taken else None
        if match and match[0].field not in mapping:
            found[match[0].field].append(Source(match[0], index, title, match[1]))
    return found


def _recognise(title: str, spec: TableSpec, titles: Sequence[str]) -> tuple[Column, str] | None:
    whole = spec.by_name.get(key(title))
    name, qualifier = _name_and_qualifier(title, whole)
    # "Duration (min)" is in minutes, unless it stands beside "Duration (max)".
    if whole and (qualifier != "min" or _has_max(titles) or key(name) not in spec.by_name):
        return whole, qualifier if qualifier != "min" and _understands(whole, qualifier) else ""
    for piecewise in (None, spec.by_name.get("perunit")):
        name, qualifier = _name_and_qualifier(title, piecewise)
        column = spec.by_name.get(key(name))
        if column and piecewise and column.field == "duration" and _PER_PIECE.search(title.lower()):
            column = piecewise
        if column and piecewise in (None, column) and _understands(column, qualifier):
            return column, qualifier
    if column and column.kind == "duration" and title.endswith((")", "]")):
        return column, qualifier
    return None


def _has_max(titles: Sequence[str]) -> bool:
    return any(re.search(r".max$", key(title)) for title in titles)


def _name_and_qualifier(title: str, column: Column | None) -> tuple[str, str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower().rstrip("*: ")
    if column and column.field == "per_unit" and (shorter := _PER_PIECE.sub("", text)) != text:
        name, qualifier = _name_and_qualifier(shorter, None)
        return (name, qualifier) if qualifier in SECONDS_OF_UNIT else (text, "")
    parts = _QUALIFIED.fullmatch(text)
    if not parts:
        return text, ""
    return parts[1] or parts[3], (parts[2] or parts[4] or "").strip(". ").removeprefix("in ")


def _understands(column: Column, qualifier: str) -> bool:
    if column.kind == "duration":
        return qualifier in SECONDS_OF_UNIT or qualifier in _CLOCK_UNITS
    if column.kind == "instant or offset" and qualifier in SECONDS_OF_UNIT:
        return True
    if column.kind.startswith("instant"):
        return qualifier in ("utc", "gmt")
    return column.field == "quantity" and qualifier in _COUNTING_UNITS


def _objection(
    column: Column, sources: list[Source], titles: list[str], wanted: str | None
) -> str | None:
    option = f"the option column {column.field}=HEADER"
    named = [title for title in titles if title]
    if len(sources) > 1:
        places = " and ".join(source.place for source in sources[:3])
        return f"{places} each give '{column.field}'; rename one, or choose with {option}"
    if sources and sources[0].qualifier and not _understands(column, sources[0].qualifier):
        return (
            f"{sources[0].place} has the unknown unit '{sources[0].qualifier}'; write s, min, h "
            f"or d, or set {option} to read it in the time unit"
        )
    if not sources and wanted:
        return f"for '{column.field}': {unknown('column', wanted, named)}"
    if not sources and column.required:
        return f"no column gives '{column.field}' among {some_of(named, 20)}; set {option}"
    return None
