"""Starts the connector, and keeps it running while either side comes and goes."""

import logging
import time
from contextlib import closing

from app.connectors import plant_client
from app.connectors.calling import NotNowError, key_from
from app.connectors.odoo import api
from app.connectors.odoo.connector import Connector
from app.connectors.odoo.set_up import check_set_up, set_up
from app.errors import SetupError

log = logging.getLogger(__name__)

# A side that has never answered may be starting too. After this, its address is taken to be wrong.
_PATIENCE_SECONDS = 20
_RETRY_SECONDS = 2


def connect(
    url: str, database: str, plant: str, service: str, *, with_set_up: bool, interval: float | None
) -> None:
    """Run a round every `interval` seconds, or a single one. Raises SetupError."""
    key = key_from(api.KEY_VARIABLE)
    if not key:
        raise SetupError(f"put an API key of Odoo in the environment variable {api.KEY_VARIABLE}")
    own_key = key_from(plant_client.KEY_VARIABLE)
    with (
        closing(api.Odoo(url, database, key)) as odoo,
        closing(plant_client.PlantClient(service, plant, own_key)) as client,
    ):
        _wait_for_both(odoo, client, _PATIENCE_SECONDS if interval else 0)
        if with_set_up:
            set_up(odoo)
        check_set_up(odoo)
        connector = Connector(odoo, client)
        if interval:
            _keep_running(connector, interval)
        connector.run_round(to_the_end=True)


def _wait_for_both(odoo: api.Odoo, client: plant_client.PlantClient, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while True:
        try:
            odoo.check_version()
            client.get("/summary")
            return
        except NotNowError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(_RETRY_SECONDS)


def _keep_running(connector: Connector, interval: float) -> None:
    trouble = None
    while True:
        try:
            connector.run_round(to_the_end=False)
            if trouble:
                log.info("Both sides answer again.")
            trouble = None
        except (NotNowError, plant_client.RefusedError) as error:
            if str(error) != trouble:
                log.warning("Will try again: %s.", error)
            trouble = str(error)
        time.sleep(interval)
