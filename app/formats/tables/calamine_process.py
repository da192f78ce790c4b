"""A script: reads a workbook from standard input with calamine, and pickles its sheets.

It runs as a process of its own, because calamine fills the rectangle between a sheet's corners,
and aborts if that does not fit the memory. It imports nothing of ours, so as to start quickly.
"""

import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 2 * 2**30


def _sheets(raw: bytes, most_cells: int) -> list[tuple[Any, ...]] | str:
    """Return each sheet's name, whether it is hidden, its rows and its merged ranges."""
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(raw)), []
    for listed in book.sheets_metadata:
        if listed.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(listed.name)
            last_row, last_column = sheet.end or (0, 0)
            if (most_cells := most_cells - (last_row + 1) * (last_column + 1)) < 0:
                return "too large"
            is_hidden = listed.visible != SheetVisibleEnum.Visible
            rows = sheet.to_python(skip_empty_area=False)
            sheets.append((listed.name, is_hidden, rows, sheet.merged_cell_ranges or []))
    return sheets


def _main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if resource.getrlimit(resource.RLIMIT_AS)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        answer = _sheets(sys.stdin.buffer.read(), int(sys.argv[1]))
    except PasswordError:
        answer = "password"
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
