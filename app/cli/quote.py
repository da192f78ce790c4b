"""`duequote quote`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def quote(
    file: Annotated[Path, Argument(help="A request as JSON; - reads standard input.")],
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
) -> None:
    """Quote due dates for a file, with no server. Options replace what the file says."""
    from app.cli.display import print_result, progress_bar
    from app.cli.files import load_request
    from app.settings import load_settings

    options = {
        "contingency_budget": budget,
        "on_time_probability": on_time_probability,
        "scenarios": scenarios,
        "seed": seed,
        "optimize": None if optimize is None else {"seconds": optimize},
    }
    request = load_request(file, options)
    with progress_bar() as on_progress:
        from app.engine import quoting

        quotation = quoting.quote(request, threads=load_settings().threads, on_progress=on_progress)
    if as_json:
        print(quotation.result.model_dump_json(indent=2))
    else:
        print_result(quotation.result)
