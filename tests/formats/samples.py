"""Files to read, and short ways to read them."""

import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from app.formats.options import ScheduleOptions
from app.formats.schedules.reader import read_request
from app.model.errors import InvalidInputError

EXAMPLES = Path(__file__).parents[2] / "examples"
START = "2027-01-04T06:00"


def example(name):
    return (EXAMPLES / name).read_bytes()


def imported(content, **options):
    raw = content.encode() if isinstance(content, str) else content
    return read_request(raw, {"contingency_budget": 1}, ScheduleOptions(start=START, **options))


def schedule(content, **options):
    return imported(content, **options).request.schedule


def operation(content, **options):
    return schedule(content, **options).jobs[0].operations[0]


def refusal(read, *arguments, **options):
    """The faults that reading raises, a line each."""
    with pytest.raises(InvalidInputError) as raised:
        read(*arguments, **options)
    return str(raised.value)


def workbook(*, book_options=(), change=None, **sheets):
    """Sheets of rows. A cell is a value, or a value and its number format.

    `change` is given the first sheet, for what rows cannot say.
    """
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, **dict(book_options)}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, None)
                    sheet.write(r, c, value, code and book.add_format({"num_format": code}))
        if change:
            change(book.worksheets()[0])
    return file.getvalue()


def with_part(raw, name, change):
    """The workbook with one of its parts put through `change`."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(raw)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return file.getvalue()
