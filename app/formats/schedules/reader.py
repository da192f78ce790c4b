"""The bytes of a JSON, CSV or Excel schedule to a checked request."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from app.formats.options import DEFAULT_LIMITS, Limits, ScheduleOptions
from app.formats.project.reader import read_project, task_sheet
from app.formats.schedules.checks import (
    check_columns,
    check_units,
    check_units_elsewhere,
    note_assumptions,
)
from app.formats.schedules.columns import (
    CALENDARS,
    CHANGEOVERS,
    FURTHER_SHEETS,
    HOLIDAYS,
    OPERATIONS,
    RESOURCES,
)
from app.formats.schedules.jobs import jobs_and_milestones
from app.formats.schedules.shop import assign_calendars, calendars_of, resources_of
from app.formats.tables.columns import TableSpec
from app.formats.tables.grid import Allowance, Sheet
from app.formats.tables.groups import Document, check_spellings
from app.formats.tables.headers import find_header
from app.formats.tables.origins import Origins
from app.formats.tables.reader import read_sheets, read_table
from app.formats.tables.table import Table, raise_faults
from app.model.errors import Fault, InvalidInputError
from app.model.parsing import parse_request, read_json, validate
from app.model.request import QuoteRequest

# Giving one of a pair replaces the other, which a JSON file may hold.
_EITHER = ({"contingency_budget", "on_time_probability"}, {"scenarios", "precision"})


@dataclass(frozen=True)
class ImportedRequest:
    request: QuoteRequest
    ignored_columns: list[str]
    notes: list[str]
    """What the user should know of how the file was read, such as rows that were left out."""


def read_request(
    raw: bytes,
    fields: Mapping[str, object] | None = None,
    options: ScheduleOptions | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> ImportedRequest:
    """Read a schedule in JSON, CSV or Excel, told apart by content.

    `fields` are the request's own, such as `contingency_budget` and `seed`. They replace those of
    a JSON file; None stands for not given. Raises InvalidInputError, or its subclass TooLargeError.
    """
    given = {name: value for name, value in (fields or {}).items() if value is not None}
    options = options or ScheduleOptions()
    if _is_json(raw):
        Allowance(limits).check_bytes(len(raw))
        return ImportedRequest(parse_request(_completed(read_json(raw), given, options)), [], [])
    return _from_sheets(read_sheets(raw, options, limits), given, options, Allowance(limits))


def _is_json(raw: bytes) -> bool:
    text = raw[:4096].decode(json.detect_encoding(raw), "ignore").lstrip()
    # A CSV file may begin with a header such as [Job].
    is_list = text[:1] == "[" and text[1:].lstrip()[:1] in ("{", "]", "")
    return is_list or text.startswith(("{", "//", "/*"))


def _schedule_fields(options: ScheduleOptions) -> Document:
    return options.model_dump(include={"start", "time_zone", "time_unit"}, exclude_none=True)


def _completed(document: object, given: Document, options: ScheduleOptions) -> object:
    """A JSON file holds a request, or a schedule alone."""
    if not isinstance(document, dict):
        return document
    request = {"schedule": document} if "jobs" in document else document
    if isinstance(schedule := request.get("schedule"), dict):
        unit = schedule.get("time_unit")
        if unit and options.time_unit and unit != options.time_unit:
            detail = f"the file has its own time unit, which is not {options.time_unit}"
            raise InvalidInputError.at("/schedule/time_unit", detail)
        schedule |= _schedule_fields(options)
    replaced = {name for pair in _EITHER if pair & given.keys() for name in pair}
    return {name: value for name, value in request.items() if name not in replaced} | given


def _from_sheets(
    sheets: list[Sheet], given: Document, options: ScheduleOptions, allowance: Allowance
) -> ImportedRequest:
    origins = Origins()
    if tasks := task_sheet(sheets, options):
        schedule, tables = read_project(sheets, tasks, options, origins, allowance)
    else:
        schedule, tables = _read_schedule(sheets, options, origins, allowance)
    request = _checked(given | {"schedule": _schedule_fields(options) | schedule}, tables, origins)
    ignored = [
        title if table is tables[0] else f"{table.sheet.name}: {title}"
        for table in tables
        for title in table.ignored_columns
    ]
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    return ImportedRequest(request, ignored, list(notes))


def _read_schedule(
    sheets: list[Sheet], options: ScheduleOptions, origins: Origins, allowance: Allowance
) -> tuple[Document, list[Table]]:
    operations, further = _read_tables(sheets, options)
    tables = [operations, *further.values()]
    check_columns(operations, options)
    check_units_elsewhere(operations, options)
    note_assumptions(operations, further.get(RESOURCES))
    check_spellings(operations, "job")
    check_spellings(operations, "resource")
    if CALENDARS not in further:
        named = [row.number for row in operations.rows if row.values.pop("calendar", None)]
        operations.note(named, "the calendar is not used, as no sheet Calendars gives its hours")
    schedule = jobs_and_milestones(operations, options, origins, allowance)
    schedule["resources"] = resources_of(
        operations, further.get(RESOURCES), further.get(CHANGEOVERS), origins
    )
    schedule["calendars"] = calendars_of(
        further.get(CALENDARS), further.get(HOLIDAYS), origins, allowance
    )
    has_calendars = assign_calendars(schedule, further.get(CALENDARS), operations.notes)
    check_units(tables, options, has_calendars=has_calendars, is_stated=bool(options.time_unit))
    return schedule, tables


def _read_tables(
    sheets: list[Sheet], options: ScheduleOptions
) -> tuple[Table, dict[TableSpec, Table]]:
    further: dict[TableSpec, Table] = {}
    columns, rest = options.column, sheets
    for spec in FURTHER_SHEETS:
        prefix = f"{spec.names[0].lower()}."
        own = [pair[len(prefix) :] for pair in columns if pair.lower().startswith(prefix)]
        named = [s for s in rest if spec.is_name_of(s) and not _is_chosen(s, options)]
        if named and len(rest) > len(named):
            own_options = options.model_copy(update={"column": own, "sheet": None})
            further[spec] = read_table(named, spec, own_options)
            columns = [pair for pair in columns if not pair.lower().startswith(prefix)]
            rest = [sheet for sheet in rest if not any(sheet is other for other in named)]
    operations = read_table(rest, OPERATIONS, options.model_copy(update={"column": columns}))
    for sheet in rest:
        if sheet is not operations.sheet and not sheet.hidden:
            _refuse_misnamed(sheet, further)
    return operations, further


def _is_chosen(sheet: Sheet, options: ScheduleOptions) -> bool:
    return (sheet.name or "").casefold() == (options.sheet or "").casefold()


def _refuse_misnamed(sheet: Sheet, further: Mapping[TableSpec, Table]) -> None:
    """Passing over a sheet of capacities or shifts would quote another shop."""
    for spec, telling in ((RESOURCES, "machines"), (CALENDARS, "days")):
        header = find_header(sheet, spec, {})
        if spec not in further and header.complete and telling in header.sources:
            name = spec.names[0]
            detail = f"seems to list {name.lower()}; name it {name} to have it read, or hide it"
            raise InvalidInputError.at(sheet.place(), detail)


def _checked(document: Document, tables: list[Table], origins: Origins) -> QuoteRequest:
    # With rows missing, the checks that follow ids would report faults that the file has not.
    is_whole = not any(table.faults for table in tables)
    try:
        request = parse_request(document) if is_whole else validate(QuoteRequest, document)
    except InvalidInputError as error:
        elsewhere = [fault for fault in error.faults if not origins.report(fault)]
        raise_faults(*tables)
        named = [Fault(f.pointer.rpartition("/")[2], f.detail) for f in elsewhere]
        raise InvalidInputError(named) from None
    raise_faults(*tables)
    return request
