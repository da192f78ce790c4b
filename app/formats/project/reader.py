"""Recognises an export of MS Project, and reads it as a schedule."""

import re
from typing import NamedTuple

from app.formats.options import ScheduleOptions
from app.formats.project.columns import ASSIGNMENTS, RESOURCES, TASKS
from app.formats.project.network import ProjectJobs
from app.formats.project.outline import LINKS, read_tasks
from app.formats.project.resources import capacities, holdings, name_by_initials
from app.formats.project.times import HOURS_A_DAY, names_a_unit
from app.formats.schedules.columns import CALENDARS, HOLIDAYS, OPERATIONS
from app.formats.schedules.shop import calendars_of
from app.formats.tables.columns import TableSpec
from app.formats.tables.grid import Allowance, Sheet
from app.formats.tables.groups import Document
from app.formats.tables.headers import Header, find_header
from app.formats.tables.numbers import DAY
from app.formats.tables.origins import Origins
from app.formats.tables.reader import read_table
from app.formats.tables.table import Table
from app.formats.tables.unread import cells_of
from app.model.errors import InvalidInputError, some_of

_OWN_COLUMNS = {"outline_level", "task_mode", "unique_id_predecessors", "wbs_predecessors"}
# What a schedule's table may have and a task list has not.
_FOREIGN = {"min", "mode", "max", "mean", "sd", "per_unit", "per_cycle", "setup", "wait"}
_COUNTS_DAYS = re.compile(r"\d ?e?([dwtjg]|sem|sett|mo)|\?", re.IGNORECASE)
_STANDARD = Sheet(
    "Standard calendar",
    [
        (1, ["calendar", "days", "from", "to"]),
        (2, ["Standard", "Mon-Fri", "08:00", "12:00"]),
        (3, ["Standard", "Mon-Fri", "13:00", "17:00"]),
    ],
)
_DEFAULTS = (
    "read as an export of MS Project: a day is 8 hours of work and a week 40, and a resource "
    "does one task at a time"
)
_NO_CALENDAR = (
    "work is done Monday to Friday, 8 to 12 and 13 to 17, as on Project's standard calendar; "
    "sheets Calendars and Holidays give other hours"
)


class ReadProject(NamedTuple):
    schedule: Document
    tables: list[Table]


def task_sheet(sheets: list[Sheet], options: ScheduleOptions) -> Sheet | None:
    """Return the sheet that lists Project's tasks, if the file has one."""
    wanted = (options.sheet or "").casefold()
    if not options.mapping.keys() <= {"operation", *(column.field for column in TASKS.columns)}:
        return None
    for sheet in sheets:
        if sheet.name.casefold() == wanted if wanted and sheet.name else not sheet.hidden:
            header = find_header(sheet, TASKS, _options(options).mapping)
            if header.complete and _is_task_list(sheet, header, options):
                return sheet
    return None


def _is_task_list(sheet: Sheet, header: Header, options: ScheduleOptions) -> bool:
    """Without Project's own columns: tasks in no job, timed with units, and linked by number."""
    usual = find_header(sheet, OPERATIONS, {}).sources.keys()
    if usual & _FOREIGN or header.sources.keys() & _OWN_COLUMNS:
        return usual.isdisjoint(_FOREIGN)
    if "job" in usual or "predecessors" not in header.sources:
        return False
    body = sheet.rows[header.position + 1 :]
    times, links = (cells_of(body, header.sources[n].index) for n in ("duration", "predecessors"))
    times = [cell for cell in times if names_a_unit(cell)]
    if "job" in options.mapping:  # As a schedule it is read rightly, unless it counts days.
        times = [cell for cell in times if _COUNTS_DAYS.search(str(cell))]
    return bool(times) and all(cell == "" or str(cell)[0] in "0123456789-" for cell in links)


def read_project(
    sheets: list[Sheet],
    listed: Sheet,
    options: ScheduleOptions,
    origins: Origins,
    allowance: Allowance,
) -> ReadProject:
    table = read_table([listed], TASKS, _options(options))
    further = _further_tables([sheet for sheet in sheets if sheet is not listed], table, options)
    tasks = read_tasks(table, _bare_hours(table, options), allowance)
    _note_assumptions(table, has_calendar=CALENDARS in further)
    shifts = further.get(CALENDARS) or read_table([_STANDARD], CALENDARS, ScheduleOptions())
    calendars = calendars_of(shifts, further.get(HOLIDAYS), origins, allowance)
    if len(calendars) != 1:
        raise InvalidInputError.at(shifts.place(None), "a project's tasks take one calendar")
    calendars[0]["hours_per_day"] = HOURS_A_DAY
    machines = capacities(further[RESOURCES]) if RESOURCES in further else {}
    if "resource" not in table.sources and ASSIGNMENTS not in further:
        name_by_initials(table, further.get(RESOURCES))
    named = holdings(tasks.values(), table, further.get(ASSIGNMENTS))
    held = {
        task: [name for name in names if machines.get(name, 1)] for task, names in named.items()
    }
    table.note([t.row.number for t in held if t.parts and held[t]], "a summary holds no resource")
    unit = options.unit_seconds
    hours = unit / 3600, HOURS_A_DAY if unit == DAY else unit / 3600
    schedule = ProjectJobs(table, tasks, calendars[0]["id"], hours, allowance).document(
        held, origins
    )
    if not schedule["jobs"] and not table.faults:
        raise InvalidInputError.at(table.place(None), "there are no tasks left to do")
    used = dict.fromkeys(name for names in held.values() for name in names)
    resources = [{"id": name, "machines": machines.get(name, 1)} for name in used]
    shop = {"resources": resources, "calendars": calendars}
    return ReadProject(schedule | shop, [table, *further.values()])


def _options(options: ScheduleOptions) -> ScheduleOptions:
    """An operation goes by its task's name, whichever column the user has named for it."""
    own = [pair for pair in options.column if pair.partition("=")[0].strip().lower() != "operation"]
    return options.model_copy(update={"column": own, "sheet": None})


def _further_tables(
    sheets: list[Sheet], tasks: Table, options: ScheduleOptions
) -> dict[TableSpec, Table]:
    plain, found, unread = options.model_copy(update={"column": [], "sheet": None}), {}, []
    for sheet in sheets:
        by_columns = (s for s in (ASSIGNMENTS, RESOURCES) if find_header(sheet, s, {}).complete)
        spec = next((s for s in (CALENDARS, HOLIDAYS) if s.is_name_of(sheet)), None)
        if (spec := spec or next(by_columns, None)) and spec not in found:
            found[spec] = read_table([sheet], spec, plain)
        else:
            unread.append(sheet.name or "")
    if unread:
        tasks.notes.append(f"sheets not read: {some_of(unread)}")
    return found


def _bare_hours(table: Table, options: ScheduleOptions) -> float:
    """A number without a unit is in that of its header, or of the option, or else in days."""
    stated = table.sources["duration"].unit or (options.time_unit and options.unit_seconds)
    if not stated:
        bare = [r.number for r in table.rows if not names_a_unit(r.values.get("duration", "0 d"))]
        table.note(bare, "a duration without a unit is in days; the option time_unit names another")
    return HOURS_A_DAY if stated in (None, DAY) else float(stated or 0) / 3600


def _note_assumptions(table: Table, *, has_calendar: bool) -> None:
    table.notes += [_DEFAULTS] if has_calendar else [_DEFAULTS, _NO_CALENDAR]
    if table.sources.keys().isdisjoint(("outline_level", "outline_number")):
        table.notes.append(
            "no column gives the Outline Level, so a summary task counts as work of its own, "
            "and its links do not hold back the tasks below it"
        )
    if table.sources.keys().isdisjoint(LINKS):
        table.notes.append("no column gives the Predecessors, so no task waits for another")
    if "id" not in table.sources and "predecessors" in table.sources:
        table.notes.append("no column gives the ID, so predecessors count the tasks from 1")
