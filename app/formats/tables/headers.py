"""Which column of a sheet holds which field."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from app.formats.tables.columns import (
    Column,
    Source,
    TableSpec,
    is_per_piece,
    is_unit,
    key,
    plain,
    qualifier_of,
    recognise,
    understands,
)
from app.formats.tables.grid import Cell, Sheet, quoted
from app.model.errors import Fault, some_of, unknown

ROWS_SEARCHED = 50


@dataclass
class Header:
    position: int
    """Its index in the sheet's rows."""
    titles: list[str]
    has_row_of_units: bool = False
    sources: dict[str, Source] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    complete: bool = True
    """Whether it has every required column."""


def find_header(sheet: Sheet, spec: TableSpec, mapping: Mapping[str, str]) -> Header:
    """The row near the top that names most fields. What stands above it is a title."""
    wanted = {key(title) for title in mapping.values() if title}

    def fields_named(position: int) -> int:
        titles = filter(None, map(_title, sheet.rows[position][1]))
        return len({t for t in titles if key(t) in wanted or recognise(t, spec, ())})

    position = max(range(min(len(sheet.rows), ROWS_SEARCHED)), key=fields_named)
    number, cells = sheet.rows[position]
    header = Header(position, [_title(cell) for cell in cells])
    for _, below in sheet.rows[position + 1 : position + 2]:
        _add_units(header, [_title(cell) for cell in below])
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


def _add_units(header: Header, below: list[str]) -> None:
    """A row of nothing but units belongs to the header above it."""
    units = {index: text for index, text in enumerate(below) if text not in ("", "-")}
    if not units or 0 in units or not all(map(is_unit, units.values())):
        return
    header.has_row_of_units = True
    for index, title in enumerate(header.titles):
        unit = f" ({units[index].strip('()[]')})" if index in units else ""
        header.titles[index] = title.removesuffix(unit) + unit


def _candidates(
    titles: list[str], spec: TableSpec, mapping: Mapping[str, str]
) -> dict[str, list[Source]]:
    found: dict[str, list[Source]] = defaultdict(list)
    for column in spec.columns:
        if wanted := mapping.get(column.field):
            exact = [i for i, title in enumerate(titles) if title == _title(wanted)]
            alike = [i for i, title in enumerate(titles) if title and key(title) == key(wanted)]
            for index in exact or alike:
                qualifier = qualifier_of(titles[index], column, titles)
                found[column.field].append(Source(column, index, titles[index], qualifier))
    taken = _taken(found)
    for index, title in enumerate(titles):
        match = recognise(title, spec, titles) if title and index not in taken else None
        if match and match[0].field not in mapping:
            found[match[0].field].append(Source(match[0], index, title, match[1]))
    _pair_dates_with_times(found, spec)
    for name, sources in found.items():
        found[name] = _without_labels(sources)
    _add_loosely_named(found, titles, spec, mapping)
    _move_time_per_piece(found, titles, spec, mapping)
    _add_last_named(found, titles, spec, mapping)
    return found


def _taken(found: dict[str, list[Source]]) -> set[int]:
    return {s.index for sources in found.values() for s in sources if not s.column.shares}


def _without_labels(sources: list[Source]) -> list[Source]:
    """Of "Op No", "Operation" and "Operation Name", the first is the id."""

    def stem(source: Source) -> str:
        return re.sub("(no|id|code|name|desc)$", "", key(source.title))

    def rank(source: Source) -> int:
        title = key(source.title)
        return 0 if title.endswith(("name", "desc")) else 1 if title == stem(source) else 2

    if len(sources) < 2 or sources[0].column.kind != "id":
        return sources
    shortest = min(map(stem, sources), key=len)
    if not all(stem(source).startswith(shortest) for source in sources):
        return sources
    return [source for source in sources if rank(source) == max(map(rank, sources))]


def _add_loosely_named(
    found: dict[str, list[Source]], titles: list[str], spec: TableSpec, mapping: Mapping[str, str]
) -> None:
    for loose in spec.loosely:
        (column,) = loose.columns
        if not found[column.field] and column.field not in mapping:
            taken = _taken(found)
            found[column.field] = _without_labels(
                [
                    Source(column, index, title, match[1])
                    for index, title in enumerate(titles)
                    if title and index not in taken and (match := recognise(title, loose, titles))
                ]
            )


def _move_time_per_piece(
    found: dict[str, list[Source]], titles: list[str], spec: TableSpec, mapping: Mapping[str, str]
) -> None:
    """Alone, "Zeit" is the duration, but "Zeit (min/Stk)" is for a piece."""
    column = spec.by_name.get("perunit")
    if not column or found["per_unit"] or mapping.keys() & {"duration", "per_unit"}:
        return
    for source in list(found["duration"]):
        if is_per_piece(source.title) and (unit := qualifier_of(source.title, column, titles)):
            found["duration"].remove(source)
            found["per_unit"].append(replace(source, column=column, qualifier=unit))


def _add_last_named(
    found: dict[str, list[Source]], titles: list[str], spec: TableSpec, mapping: Mapping[str, str]
) -> None:
    for column in spec.columns:
        if not column.last_names or found[column.field] or column.field in mapping:
            continue
        taken = _taken(found)
        free = {key(plain(t)): i for i, t in reversed([*enumerate(titles)]) if i not in taken}
        names = (key(plain(name)) for name in column.last_names.split(","))
        if (index := next((free[name] for name in names if name in free), None)) is not None:
            lenient = replace(column, incidental=not column.required)
            found[column.field] = [Source(lenient, index, titles[index])]


def _pair_dates_with_times(found: dict[str, list[Source]], spec: TableSpec) -> None:
    """Alone, "Start Time" is the start. Beside "Start Date" it is the time of day."""
    for clock in spec.columns:
        sources = found[clock.field.removesuffix("_clock")]
        if clock.field.endswith("_clock") and not found[clock.field] and len(sources) == 2:
            day, time = sorted(sources, key=lambda source: "time" in key(source.title))
            if "date" in key(day.title) and "time" in key(time.title):
                sources.remove(time)
                found[clock.field].append(replace(time, column=clock))


def _objection(
    column: Column, sources: list[Source], titles: list[str], wanted: str | None
) -> str | None:
    option = f"the option column {column.field}=HEADER"
    named = [title for title in titles if title]
    if len(sources) > 1 and not column.incidental:
        places = " and ".join(source.place for source in sources[:3])
        return f"{places} each give '{column.field}'; rename one, or choose with {option}"
    if sources and sources[0].qualifier and not understands(column, sources[0].qualifier):
        return f"{sources[0].place} has the unknown unit '{sources[0].qualifier}'; use s, min, h, d"
    if not sources and wanted:
        return f"for '{column.field}': {unknown('column', wanted, named)}"
    if not sources and column.required:
        return f"no column gives '{column.field}' among {some_of(named, 20)}; set {option}"
    return None
