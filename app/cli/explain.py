"""`duequote explain`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from app.cli import files
from app.model.errors import Fault, InvalidInputError

_COMPARING = "Comparing methods"


def explain(
    file: Annotated[Path, Argument(help="JSON, CSV or Excel; - reads standard input.")],
    milestone: Annotated[
        str | None, Option(metavar="ID", help="Default: the one that is quoted the latest date.")
    ] = None,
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
        Option(metavar="SECONDS", help="First search this long for a less risky order of work."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the explanation as JSON.")] = False,
    level: Annotated[
        float | None,
        Option(
            help="For PERT, VaR, CVaR and safe times. Default: 0.9.", rich_help_panel=_COMPARING
        ),
    ] = None,
    buffer: Annotated[
        float | None, Option(help="The flat buffer. Default: 0.2.", rich_help_panel=_COMPARING)
    ] = None,
    deviations: Annotated[
        float | None, Option(help="The k of mean + k sd. Default: 2.", rich_help_panel=_COMPARING)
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
    """Say what drives a date, and what other budgets and methods would quote. Needs no server."""
    from pydantic_core import to_json

    from app.cli.display import progress_bar
    from app.cli.explanation_display import print_explanation
    from app.model.explanation import MethodSettings
    from app.model.parsing import validate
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
    request, threads = files.load_request(file, fields, options), load_settings().threads
    flags = {"level": level, "buffer": buffer, "deviations": deviations}
    with progress_bar() as on_progress:
        from app.engine.explaining.basis import chosen_goals
        from app.engine.explaining.comparison import comparison
        from app.engine.explaining.drivers import drivers
        from app.engine.explaining.tradeoff import tradeoff
        from app.engine.quoting import quote

        try:
            settings = validate(MethodSettings, {k: v for k, v in flags.items() if v is not None})
            chosen_goals(request, milestone)
        except InvalidInputError as error:
            faults = [Fault(f"--{f.pointer.split('/')[-1]}", f.detail) for f in error.faults]
            raise InvalidInputError(faults) from None
        quotation = quote(request, threads=threads, on_progress=on_progress)
        planned = quotation.planned or request
        causes = drivers(planned, milestone, threads=threads)
        curve = tradeoff(planned, causes.milestone, threads=threads)
        methods = comparison(planned, causes.milestone, settings, threads=threads)
    if as_json:
        parts = {"tradeoff": curve, "drivers": causes, "comparison": methods}
        echo(to_json({"result": quotation.result, **parts}, indent=2))  # UTF-8 in any locale.
    else:
        print_explanation(quotation.result, curve, causes, methods)
