"""`duequote template`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from app.cli.files import format_of, write_file
from app.model.errors import InvalidInputError


def template(
    file: Annotated[Path, Argument(help="A new .xlsx or .csv file.")] = Path("schedule.xlsx"),
    plant: Annotated[bool, Option("--plant", help="A plant's master data instead.")] = False,
) -> None:
    """Write a small schedule to fill in with your own."""
    from app.formats.plants.writer import write_plant
    from app.formats.schedules.template import schedule_template

    # A file that is there already is likely a template that someone has filled in.
    if plant:
        if format_of(file) != "xlsx":
            raise InvalidInputError.at("", f"cannot write {file}: master data need an .xlsx file")
        write_file(file, write_plant(None), overwrite=False)
        print(f"Wrote {file}. Fill it in, then run: duequote import PLANT {file}")
        return
    write_file(file, schedule_template(format_of(file)), overwrite=False)
    print(f"Wrote {file}. Fill it in, then run: duequote quote {file} --budget 1")
