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
        links = []
        for entry in listed(row.values.get("predecessors", ""), self.operations[job]):
            try:
                links += self._links(job, entry)
            except ValueError as error:
                if self.all_rows_read:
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
        if name in self.operations[job]:
            return [{"job": job, "operation": name}]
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
