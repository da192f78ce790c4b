"""Finds the rows whose work is over: exports list closed jobs beside open ones."""

from collections.abc import Mapping
from itertools import islice

from app.formats.tables.grid import Cell, NumberedRow, column_letters
from app.formats.tables.state_words import Judge, by_word, is_about_jobs, judge_of, shown
from app.formats.tables.table import Table
from app.model.errors import some_of

# Each takes a pass over the rows. Further ones count as not read.
_MOST_COLUMNS = 10


def mark_closed(
    table: Table, titles: list[str], body: list[NumberedRow], mapping: Mapping[str, str]
) -> set[int]:
    """Fill `table.closed`. Return the indexes of the columns that were read for it."""
    taken = {source.index for name, source in table.sources.items() if name != "status"}
    judges: dict[int, Judge]
    if "status" in mapping:
        judges = {table.sources["status"].index: by_word} if mapping["status"] else {}
    else:
        found = ((i, judge_of(title, body, i)) for i, title in enumerate(titles) if i not in taken)
        judges = dict(islice(((i, judge) for i, judge in found if judge), _MOST_COLUMNS))
    status = table.sources.get("status")
    # Orders have statuses of their own, which their reader judges.
    reads_itself = status.index if status and not status.column.incidental else None
    for index, judge in judges.items():
        cells = {
            number: cells[index] for number, cells in body if cells[index:] and cells[index] != ""
        }
        verdicts = {cell: judge(cell) for cell in set(cells.values())}
        place = f"column {column_letters(index)} ({titles[index]})"
        closed = [number for number, cell in cells.items() if verdicts[cell]]
        if _is_of_whole_jobs(table, titles[index], body, cells):
            closed = _with_rest_of_job(table, body, closed)
        table.closed.update(closed)
        table.note(closed, f"left out as finished or cancelled, by {place}")
        unsure = [
            n for n, cell in cells.items() if verdicts[cell] is None and n not in table.closed
        ]
        if unsure and index != reads_itself:
            words = some_of(list(dict.fromkeys(shown(cells[number]) for number in unsure)))
            table.note(unsure, f"counted in full as work to do, although {place} has {words}")
    return set(judges)


def _is_of_whole_jobs(
    table: Table, title: str, body: list[NumberedRow], cells: Mapping[int, Cell]
) -> bool:
    """A list that names each job on its first row alone may give its status there too."""
    if table.sources.keys().isdisjoint(("job", "order")) or len(cells) == len(body):
        return False
    heads = {number for number, row in body if _job(table, row) != ""}
    if "order" in table.sources and len(heads) == len(body):
        return False  # Its lines are closed one by one.
    return is_about_jobs(title) or cells.keys() == heads


def _with_rest_of_job(table: Table, body: list[NumberedRow], closed: list[int]) -> list[int]:
    jobs: dict[int, Cell] = {}
    job: Cell = ""
    for number, row in body:
        jobs[number] = job = _job(table, row) or job
    over = {jobs[number] for number in closed}
    return [number for number, job in jobs.items() if job in over]


def _job(table: Table, row: list[Cell]) -> Cell:
    index = (table.sources.get("job") or table.sources["order"]).index
    return row[index] if index < len(row) else ""
