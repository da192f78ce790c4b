"""`duequote demo`"""

import logging
import threading
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from typer import Option

log = logging.getLogger(__name__)


def demo(
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
) -> None:
    """Serve a made-up plant with some history. It has its own database, which goes when it ends."""
    from app.settings import Settings
    from app.workers.process import begin_warm_up

    begin_warm_up()

    from app import server

    with TemporaryDirectory(prefix="duequote-demo-") as folder:
        # Unlike the constructor, this reads none of the DUEQUOTE_* variables of a real service.
        settings = Settings.model_construct(
            database_url=f"sqlite:///{Path(folder, 'demo.db')}",
            port=port,
            forecast_seconds=1,
            log_format="text",
        )
        server.serve(settings, on_serving=_seed_in_background)


def _seed_in_background(address: str) -> None:
    threading.Thread(target=_seed, args=(address,), name="demo", daemon=True).start()


def _seed(address: str) -> None:
    log.info("Making up a plant and its history.")

    from app.demo.seeding import seed

    try:
        seed(address)
    except Exception as error:
        log.error("The demo is incomplete: %s", error)
    else:
        log.info("The demo is ready: open %s/plants. Ctrl-C ends it.", address)
