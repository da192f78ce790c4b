"""The predecessors column: "10, 20", "SO-1/weld", "SO-1" or "10SS+2h"."""

import re
from collections.abc import Container

from app.formats.tables.grid import Allowance, quoted
from app.formats.tables.groups import Document
from app.formats.tables.numbers import SECONDS_OF_UNIT, NumberReader
from app.formats.tables.table import Row, Table
from app.model.base import LONGEST_TEXT

_TYPED = re.compile(r"(.+?) ?(FS|SS|FF|SF)(?: ?([+-]) ?([\d.]+) ?([a-z]*))?", re.IGNORECASE)
_LAGS = NumberReader("point", stated=True, comma_separated=False)


def listed(text: str, known: Container[str]) -> list[str]:
    """The ids in a cell. One that holds a comma is still found if it stands alone."""
    parts = [text] if text in known else re.split(r"[;\n]" if ";" in text else r"[,\n]", text)
    return [part.strip() for part in parts if part.strip()]


def _rows_by_id(jobs: dict[str, list[Row]]) -> dict[str, list[Document]]:
    """Return the operation of each row, if every row has an id of its own."""
    rows = [row.values for own in jobs.values() for row in own]
    found = {v["id"]: [{"job": v["job"], "operation": v["operation"]}] for v in rows if "id" in v}
    return found if len(found) == len(rows) else {}


class Predecessors:
    def __init__(
        self, table: Table, jobs: dict[str, list[Row]], unit: int, allowance: Allowance
    ) -> None:
        self.table = table
        self.jobs = jobs
        self.unit = unit
        self.allowance = allowance
        self.operations = {
            job: dict.fromkeys(row.values["operation"] for row in rows)
            for job, rows in jobs.items()
        }
        # What a row names may stand in a row that could not be read, which is reported already.
        self.all_rows_read = not table.unread_rows
        self.rows_by_id = _rows_by_id(jobs)
        self._row, self._doubtful = Row(0, {}), list[int]()

    def note_doubts(self) -> None:
        self.table.note(
            self._doubtful,
            "a predecessor is read as an operation of its own job, although a job has that id too; "
            "for that, write 'job ' before the id",
        )

    def of_job(self, job: str) -> list[list[Document] | None]:
        """Each operation's `after`. A job runs row by row unless its rows link to each other."""
        rows = self.jobs[job]
        links = [self._of_row(job, row) for row in rows]
        if any(link["job"] == job for of_row in links for link in of_row):
            return list(links)
        for previous, of_row in zip(rows, links[1:], strict=False):
            if of_row:
                of_row.append({"job": job, "operation": previous.values["operation"]})
        return [of_row or None for of_row in links]

    def _of_row(self, job: str, row: Row) -> list[Document]:
        links, self._row = [], row
        for entry in listed(row.values.get("predecessors", ""), self.operations[job]):
            try:
                links += self._links(job, entry)
            except ValueError as error:
                if self.all_rows_read and row.number not in self.table.closed:
                    self.table.fault(row.number, "predecessors", str(error))
                break
        return links

    def _links(self, job: str, entry: str) -> list[Document]:
        links = self._named(job, entry) or self._named(job, entry.removesuffix(".0"))
        if not links and len(entry) <= 3 * LONGEST_TEXT and (typed := _TYPED.fullmatch(entry)):
            name, kind, sign, amount, unit = typed.groups("")
            if unit and unit.lower() not in SECONDS_OF_UNIT:
                raise ValueError(
                    f"the lag of {quoted(entry)} has an unknown unit; write min, h or d"
                )
            lag = _LAGS.amount(sign + amount) if amount else 0.0
            lag *= SECONDS_OF_UNIT.get(unit.lower(), self.unit) / self.unit
            links = [link | {"type": kind.upper(), "lag": lag} for link in self._named(job, name)]
        if not links:
            raise ValueError(
                f"{quoted(entry)} is no operation of job {quoted(job)}, no other job, "
                "and no JOB/OPERATION"
            )
        self.allowance.spend_on_objects(len(links))
        return links

    def _named(self, job: str, name: str) -> list[Document]:
        """Return what `name` stands for. Raises ValueError if that may be different things."""
        by_id = self.rows_by_id.get(name, [])
        is_own = name in self.operations[job] and name != self._row.values["operation"]
        own = [{"job": job, "operation": name}] if is_own else []
        # An operation's id is surer than its place in the job, which only we have counted.
        if own and "operation" in self.table.sources and by_id in ([], own):
            is_job = name != job and name in self.operations
            self._doubtful += [self._row.number] if is_job else []
            return own
        other = self._of_other_job(job, name)
        readings = [each for each in (by_id, other, own) if each]
        if by_id and "operation" not in self.table.sources:
            readings = readings[: 1 + bool(other)]
        if any(reading != readings[0] for reading in readings):
            raise ValueError(
                f"the predecessor {quoted(name)} may be a job or a row; write 'job {name}', "
                "or JOB/OPERATION, where an operation without an id goes by its place in the job"
            )
        if not readings and name in self.operations[job]:
            return [{"job": job, "operation": name}]  # The check for cycles reports it.
        return readings[0] if readings else []

    def _of_other_job(self, job: str, name: str) -> list[Document]:
        if name not in self.operations and name.lower().startswith("job "):
            name = name[len("job ") :]
        pairs = [
            (name[: cut.start()].strip(), name[cut.end() :].strip())
            for cut in re.finditer("[/:]", name[: LONGEST_TEXT + 2])
        ]
        found = [(other, op) for other, op in pairs if op in self.operations.get(other, ())]
        is_job = name != job and name in self.operations
        if len(found) + is_job > 1:
            raise ValueError(f"{quoted(name)} can name two different operations or jobs")
        if is_job:
            found = [(name, operation) for operation in self.operations[name]]
        return [{"job": other, "operation": operation} for other, operation in found]
