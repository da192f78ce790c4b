"""CSV files, whatever their separator."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from app.formats.options import SEPARATORS, ReadOptions
from app.formats.tables.encodings import changed_characters, decode, encodings_of
from app.formats.tables.grid import Allowance, Cell, Sheet
from app.model.errors import InvalidInputError

_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(\r\n|\r|\n)', re.IGNORECASE)
_BLANK = " \t\r\n\xa0\u202f\u3000\u200b\ufeff"


def read_delimited(raw: bytes, options: ReadOptions, allowance: Allowance) -> Sheet:
    allowance.check_bytes(len(raw))
    encoding, *others = encodings_of(raw, options.encoding)
    text = decode(raw, encoding).removesuffix("\x1a")  # The end-of-file mark of DOS programs.
    if "\0" in text:
        raise InvalidInputError.at("", "the file is neither CSV text nor an Excel workbook")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InvalidInputError.at("", "the file is HTML or XML; save the table as .xlsx or CSV")
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        text = text[declared.end() :]
    separator = options.separator or (declared[1] if declared else _likeliest_separator(text))
    sheet = Sheet(separator=separator, encoding=encoding)
    sheet.other_readings = {page: changed_characters(raw, encoding, page) for page in others}
    _read_rows(text, separator, sheet, allowance)
    return sheet


def _read_rows(text: str, separator: str, sheet: Sheet, allowance: Allowance) -> None:
    lines = io.StringIO(text, newline="")
    records = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    number = 0
    try:
        for number, record in enumerate(records, 1):
            allowance.check_row(len(sheet.rows) + 1, len(record))
            allowance.spend(len(record) or 1)
            cells: list[Cell] = [cell.strip(_BLANK) for cell in record]
            if any(cells):
                sheet.rows.append((number, cells))
    except csv.Error as error:
        raise InvalidInputError.at(
            sheet.place(number + 1),
            f"a quoted cell does not end properly ({error}): the file is cut short, or a "
            'quotation mark inside the cell is not doubled ("")',
        ) from None


def _likeliest_separator(text: str) -> str:
    """The one that gives most rows the same width. On a tie the comma loses: it has other uses."""

    def agreeing_rows(separator: str) -> int:
        records = csv.reader(io.StringIO(text[: 2**17], newline=""), delimiter=separator)
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(len(row) for row in islice(records, 200) if len(row) > 1)
        return max(widths.values(), default=0)

    best = max(SEPARATORS.values(), key=agreeing_rows)
    return best if agreeing_rows(best) else ","
