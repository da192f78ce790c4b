"""What commands share to read and write files. The readers load only when a command runs."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

from app.model.errors import Fault, InvalidInputError

if TYPE_CHECKING:
    from app.formats.options import LogOptions, ScheduleOptions
    from app.formats.tables.writer import FileFormat
    from app.model.request import QuoteRequest

T = TypeVar("T")


def _flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Reading the file")


ColumnFlag = Annotated[
    list[str] | None, _flag("FIELD=HEADER", "Which column holds a field. Repeatable.")
]
SheetFlag = Annotated[str | None, _flag("NAME", "The sheet of a workbook. Default: detected.")]
EncodingFlag = Annotated[str | None, _flag("NAME", "Such as cp1252. Default: detected.")]
SeparatorFlag = Annotated[str | None, _flag("CHARACTER", "Such as ; or tab. Default: detected.")]
DecimalFlag = Annotated[str | None, _flag("point|comma", "1.5 or 1,5. Default: detected.")]
DateOrderFlag = Annotated[str | None, _flag("dmy|mdy|ymd", "For 03/04/2027. Default: detected.")]
TimeZoneFlag = Annotated[str | None, _flag("NAME", "Such as Europe/Berlin. Default: UTC.")]
SkipBadRowsFlag = Annotated[
    bool,
    Option(
        "--skip-bad-rows",
        help="Leave out the rows of a log that have a fault.",
        rich_help_panel="Reading the file",
    ),
]
TimeUnitFlag = Annotated[
    str | None, _flag("minutes|hours|days", "Of the budget and of bare numbers. Default: hours.")
]
StartFlag = Annotated[str | None, _flag("TIME", "Such as 2027-01-04T06:00. Default: now.")]
DistributionFlag = Annotated[
    str | None, _flag("NAME", "For rows that name none. Default: pert, or lognormal.")
]


def reading_options(**flags: object) -> "ScheduleOptions":
    from app.formats.options import ScheduleOptions

    return _checked(ScheduleOptions, flags)


def log_options(**flags: object) -> "LogOptions":
    from app.formats.options import LogOptions

    return _checked(LogOptions, flags)


def _checked(kind: type[T], flags: Mapping[str, object]) -> T:
    from app.model.parsing import validate

    try:
        return validate(kind, {k: v for k, v in flags.items() if v is not None})
    except InvalidInputError as error:
        names = (fault.pointer.split("/")[1].replace("_", "-") for fault in error.faults)
        faults = [Fault(f"--{n}", f.detail) for n, f in zip(names, error.faults, strict=True)]
        raise InvalidInputError(faults) from None


def load_request(
    file: Path, fields: Mapping[str, object], options: "ScheduleOptions | None" = None
) -> "QuoteRequest":
    """The request in a JSON, CSV or Excel file, with the `fields` that are not None put over it."""
    from app.formats.schedules.reader import read_request

    imported = read_request(read_file(file), fields, options)
    print_remarks(imported.ignored_columns, imported.notes)
    return imported.request


def print_remarks(
    ignored_columns: Sequence[str], notes: Sequence[str], skipped: Sequence[Fault] = ()
) -> None:
    """On standard error, so that a result can still be piped."""
    from app.cli.display import printable

    if ignored_columns:
        print(f"Ignored columns: {printable(', '.join(ignored_columns))}", file=sys.stderr)
    for note in notes:
        print(f"Note: {printable(note)}", file=sys.stderr)
    for fault in skipped:
        print(f"Skipped {printable(f'{fault.pointer}: {fault.detail}')}", file=sys.stderr)


def read_file(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise InvalidInputError.at("", f"cannot read {file}: {error.strerror}") from None


def write_file(file: Path, content: bytes, *, overwrite: bool) -> None:
    try:
        with file.open("wb" if overwrite else "xb") as opened:
            opened.write(content)
    except OSError as error:
        raise InvalidInputError.at("", f"cannot write {file}: {error.strerror}") from None


def format_of(file: Path) -> "FileFormat":
    match file.suffix.lower():
        case ".csv":
            return "csv"
        case ".xlsx":
            return "xlsx"
    raise InvalidInputError.at("", f"cannot write {file}: its name must end in .csv or .xlsx")
