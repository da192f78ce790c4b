"""Workbooks in .xls, .xlsb and .ods, which calamine reads."""

import pickle
import subprocess
import sys
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from app.formats.options import TooLargeError
from app.formats.tables.grid import Allowance, Cell, Sheet
from app.model.errors import InvalidInputError

_SCRIPT = Path(__file__).with_name("calamine_process.py")
_MOST_SECONDS = 60
_UNSEEN = (
    "in .xls, .xlsb and .ods, a cell with an error such as #DIV/0! is read as empty, and what "
    "a number's format adds, such as leading zeros or a unit, is not seen; in .xlsx both are"
)
Corner = tuple[int, int]


def read_other_workbook(raw: bytes, allowance: Allowance) -> list[Sheet]:
    allowance.check_bytes(len(raw))
    sheets = []
    for name, is_hidden, values, merged in _read_apart(raw, allowance):
        rows = {n: cells for n, row in enumerate(values, 1) if (cells := _cells(row))}
        allowance.check_row(len(rows), max(map(len, rows.values()), default=0))
        for first, last in merged:
            _fill_down(rows, first, last, allowance)
        sheets.append(Sheet(name[:100], list(rows.items()), is_hidden, caveat=_UNSEEN))
    return sheets


def _read_apart(raw: bytes, allowance: Allowance) -> list[tuple[Any, ...]]:
    # Without -P, the modules beside the script would hide those of the standard library.
    command = [sys.executable, "-P", str(_SCRIPT), str(allowance.limits.cells)]
    try:
        done = subprocess.run(
            command, input=raw, capture_output=True, timeout=_MOST_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        detail = f"the file is too large: it takes more than {_MOST_SECONDS} s to read"
        raise TooLargeError.at("", detail) from None
    answer: list[tuple[Any, ...]] | str = (
        "damaged" if done.returncode else pickle.loads(done.stdout)
    )
    if not isinstance(answer, str):
        return answer
    if answer == "too large" or b"memory allocation" in done.stderr:
        allowance.spend(allowance.limits.cells + 1)
    cause = "has a password" if answer == "password" else "is damaged, or is no workbook"
    raise InvalidInputError.at("", f"the file {cause}; save it as plain .xlsx or CSV")


def _cells(row: list[Any]) -> list[Cell]:
    cells = [_cell(value) for value in row]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _cell(value: Any) -> Cell:
    match value:
        case str():
            return value.strip()
        case bool():
            return "TRUE" if value else "FALSE"
        case int():
            return float(value)
        case time():
            seconds = value.second + value.microsecond / 1e6
            return timedelta(hours=value.hour, minutes=value.minute, seconds=seconds)
    cell: Cell = value
    return cell


def _fill_down(
    rows: dict[int, list[Cell]], first: Corner, last: Corner, allowance: Allowance
) -> None:
    """A cell merged over several rows speaks for each of them. Corners count from 0."""
    (top, index), (bottom, _) = first, last
    head = rows.get(top + 1, [])[index : index + 1]
    allowance.spend(max(bottom - top, 0))
    for number in range(top + 2, bottom + 2) if head else ():
        if cells := rows.get(number):
            cells.extend([""] * (index + 1 - len(cells)))
            cells[index] = head[0]
