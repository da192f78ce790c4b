"""`duequote template`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from app.cli.files import format_of, write_file


def template(
    file: Annotated[Path, Argument(help="A new .xlsx or .csv file.")] = Path("schedule.xlsx"),
) -> None:
    """Write a small schedule to fill in with your own."""
    from app.formats.schedules.template import schedule_template

    # The file of that name is likely a template that someone has filled in.
    write_file(file, schedule_template(format_of(file)), overwrite=False)
    print(f"Wrote {file}. Fill it in, then run: duequote quote {file} --budget 1")
