"""Tables to CSV and Excel. Text is never taken for a formula."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

FileFormat = Literal["csv", "xlsx"]
MEDIA_TYPES: dict[FileFormat, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
Value = str | float | datetime | date | None
_WIDEST_COLUMN = 60


@dataclass(frozen=True)
class OutputTable:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    text_columns: Sequence[str] = ()
    """The titles of those that are for text, even while they are empty."""


def write_tables(tables: Sequence[OutputTable], file_format: FileFormat) -> bytes:
    """A workbook gets a sheet for each table; a CSV file holds the first."""
    return _csv(tables[0]) if file_format == "csv" else _workbook(tables)


def _csv(table: OutputTable) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in (table.header, *table.rows))
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel assumes a code page.


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return value.isoformat() if isinstance(value, date) else value


def _workbook(tables: Sequence[OutputTable]) -> bytes:
    import xlsxwriter  # Slow to import, and most commands write no workbook.

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "remove_timezone": True}) as book:
        formats = {
            "header": book.add_format({"bold": True}),
            str: book.add_format({"num_format": "@"}),
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for table in tables:
            _fill(book.add_worksheet(table.name), table, formats)
    return file.getvalue()


def _fill(sheet: Any, table: OutputTable, formats: dict[Any, Any]) -> None:
    sheet.freeze_panes(1, 0)
    for column, title in enumerate(table.header):
        values = [row[column] for row in table.rows]
        width = max(map(_width, [title, *values]))
        # Ids that are typed into a column of text later keep their leading zeros.
        is_text = title in table.text_columns or {
            type(value) for value in values if value is not None
        } == {str}
        sheet.set_column(column, column, width + 2, formats[str] if is_text else None)
        sheet.write_string(0, column, title, formats["header"])
        for row, value in enumerate(values, 1):
            if isinstance(value, str) and value.startswith("<r>"):
                # XlsxWriter would copy such a string into the file as markup.
                sheet.write_rich_string(row, column, "<", "r", value[2:], formats[str])
            elif isinstance(value, str):
                sheet.write_string(row, column, value, formats[str])
            elif isinstance(value, date):
                kind = datetime if isinstance(value, datetime) else date
                sheet.write_datetime(row, column, value, formats[kind])
            elif value is not None:
                sheet.write_number(row, column, value)


def _width(value: Value) -> int:
    if isinstance(value, str):
        return min(len(value), _WIDEST_COLUMN)
    return 19 if isinstance(value, datetime) else 10
