"""`duequote import`"""

import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from app.cli import files
from app.errors import ServiceError, SetupError
from app.model.errors import InvalidInputError

if TYPE_CHECKING:
    from app.files.schemas import ImportedPlant
    from app.formats.options import LogOptions
    from app.plants.master_data.schemas import Difference


def import_plant(
    plant: Annotated[str, Argument(help="The plant's id. It is made if it is new.")],
    file: Annotated[Path, Argument(help="A history log, or a workbook of master data.")],
    as_json: Annotated[
        bool, Option("--json", help="Print the answer as the API gives it.")
    ] = False,
    column: files.ColumnFlag = None,
    sheet: files.SheetFlag = None,
    encoding: files.EncodingFlag = None,
    separator: files.SeparatorFlag = None,
    decimal: files.DecimalFlag = None,
    date_order: files.DateOrderFlag = None,
    time_zone: files.TimeZoneFlag = None,
    skip_bad_rows: files.SkipBadRowsFlag = False,
) -> None:
    """Make or update a plant from a file, in the database that `serve` uses. It may be running."""
    from app.model.plant import PLANT_ID_PATTERN

    if not re.fullmatch(PLANT_ID_PATTERN, plant):
        raise InvalidInputError.at("PLANT", "an id has up to 64 characters, and no slash")
    options = files.log_options(
        column=column,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        time_zone=time_zone,
        skip_bad_rows=skip_bad_rows,
    )
    answer = _import(plant, files.read_file(file), options)
    if as_json:
        print(answer.model_dump_json(indent=2))
    else:
        _print(answer)


def _import(plant: str, content: bytes, options: "LogOptions") -> "ImportedPlant":
    import asyncio

    from app.database import DATABASE_TROUBLE
    from app.database.migrate import migrate
    from app.files.plant_import import PlantImport
    from app.runtime import Runtime
    from app.settings import load_settings

    # It is not started: it must not take over the quotes of a server on the same database.
    runtime = Runtime(load_settings())
    migrate(runtime.database)
    try:
        return asyncio.run(
            PlantImport(runtime.database, runtime.learner, plant, options).take(content)
        )
    except ServiceError as error:
        raise InvalidInputError.at("", error.detail) from None
    except DATABASE_TROUBLE as error:
        raise SetupError(f"cannot use the database: {error}") from error
    finally:
        runtime.pool.close()
        runtime.database.close()


def _print(answer: "ImportedPlant") -> None:
    from app.cli.display import printable

    files.print_remarks(answer.ignored_columns, answer.notes, answer.skipped)
    state = "is new" if answer.created else f"is at version {answer.plant.version}"
    lines = [f"Plant '{answer.plant.id}' {state}."]
    if log := answer.history:
        lines.append(f"It has learnt from the log: {log.new:,} of {log.received:,} rows were new.")
    if added := Counter(part.kind for part in answer.added):
        counts = (f"{count:,} {kind}{'s' * (count > 1)}" for kind, count in added.items())
        lines.append(f"Added: {', '.join(counts)}")
    lines += [f"Changed: {_named(part)}" for part in answer.changed]
    lines += [f"Removed: {_named(part)}" for part in answer.removed]
    lines += [f"Kept as you set it: {_named(part)}" for part in answer.kept]
    lines += [f"Assumed: {sentence}" for sentence in answer.assumed]
    print("\n".join(map(printable, lines)))


def _named(part: "Difference") -> str:
    name = f"{part.kind} '{part.id}'" if part.id else part.kind
    return f"{name} ({', '.join(part.fields)})" if part.fields else name
