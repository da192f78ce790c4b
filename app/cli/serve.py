"""`duequote serve` and `duequote worker`"""

import gc
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from app.settings import Settings


def serve(
    host: Annotated[
        str | None, Option(help="The address to listen on.", show_default="127.0.0.1")
    ] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="0 picks a free one.", show_default="8000")
    ] = None,
    workers: Annotated[
        int | None,
        Option(
            min=0,
            help="Quotes to work on at once; 0 leaves them to worker nodes.",
            show_default="one a core",
        ),
    ] = None,
) -> None:
    """Bring the database up to date, and serve the API."""
    settings = _begin(host=host, port=port, workers=workers)

    from app import server

    server.serve(settings)


def worker(
    workers: Annotated[
        int | None, Option(min=1, help="Quotes to work on at once.", show_default="one a core")
    ] = None,
) -> None:
    """Work on the quotes that servers store in a PostgreSQL database."""
    settings = _begin(workers=workers)

    from app import node

    node.work(settings)


def _begin(**options: object) -> "Settings":
    gc.disable()  # Until the node runs: importing makes little garbage, and looking for it is slow.
    from app.settings import load_settings
    from app.workers.process import begin_warm_up

    settings = load_settings(**options)
    begin_warm_up()  # On another core, while this one imports the rest.
    return settings
