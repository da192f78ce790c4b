"""`duequote serve` and `duequote worker`"""

from typing import Annotated

from typer import Option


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
    from app.settings import load_settings
    from app.workers.process import begin_warm_up

    settings = load_settings(host=host, port=port, workers=workers)
    begin_warm_up()  # On another core, while this one imports the server.

    from app import server

    server.serve(settings)


def worker(
    workers: Annotated[
        int | None, Option(min=1, help="Quotes to work on at once.", show_default="one a core")
    ] = None,
) -> None:
    """Work on the quotes that servers store in a PostgreSQL database."""
    from app.settings import load_settings
    from app.workers.process import begin_warm_up

    settings = load_settings(workers=workers)
    begin_warm_up()

    from app import node

    node.work(settings)
