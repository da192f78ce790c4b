"""`duequote quote`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from app.cli import files
from app.model.errors import InvalidInputError


def quote(
    file: Annotated[Path, Argument(help="JSON, CSV or Excel; - reads standard input.")],
    budget: Annotated[
        float | None, Option(help="The contingency budget, in the schedule's time unit.")
    ] = None,
    on_time_probability: Annotated[
        float | None, Option(help="Instead of a budget: how often dates are met, such as 0.9.")
    ] = None,
    scenarios: Annotated[int | None, Option(help="How many futures to simulate.")] = None,
    seed: Annotated[int | None, Option(help="The same seed gives the same dates.")] = None,
    optimize: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Search this long for a less risky order of work."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    output: Annotated[
        Path | None, Option(help="Also write the dates to this .csv or .xlsx file.")
    ] = None,
    start: files.StartFlag = None,
    time_zone: files.TimeZoneFlag = None,
    time_unit: files.TimeUnitFlag = None,
    column: files.ColumnFlag = None,
    sheet: files.SheetFlag = None,
    encoding: files.EncodingFlag = None,
    separator: files.SeparatorFlag = None,
    decimal: files.DecimalFlag = None,
    date_order: files.DateOrderFlag = None,
    distribution: files.DistributionFlag = None,
) -> None:
    """Quote due dates for a file, with no server. Options replace what the file says."""
    from app.cli.display import print_result, progress_bar
    from app.formats.exports import export_quote
    from app.settings import load_settings

    fields = {
        "contingency_budget": budget,
        "on_time_probability": on_time_probability,
        "scenarios": scenarios,
        "seed": seed,
        "optimize": None if optimize is None else {"seconds": optimize},
    }
    options = files.reading_options(
        start=start,
        time_zone=time_zone,
        time_unit=time_unit,
        column=column,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        distribution=distribution,
    )
    if output and output.resolve() == file.resolve():
        raise InvalidInputError.at("--output", f"the dates would overwrite the schedule in {file}")
    output_format = files.format_of(output) if output else None
    request = files.load_request(file, fields, options)
    with progress_bar() as on_progress:
        from app.engine import quoting

        quotation = quoting.quote(request, threads=load_settings().threads, on_progress=on_progress)
    if as_json:
        echo(quotation.result.model_dump_json(indent=2).encode())  # UTF-8 in any locale.
    else:
        print_result(quotation.result)
    if output and output_format:
        files.write_file(output, export_quote(quotation.result, output_format), overwrite=True)
