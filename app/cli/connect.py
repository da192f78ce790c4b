"""`duequote connect`"""

import logging
from typing import Annotated

from typer import Option, Typer

connect = Typer(help="Keep a plant in step with an ERP.", no_args_is_help=True)


@connect.command()
def odoo(
    url: Annotated[str, Option(help="Odoo's address, such as https://erp.example.com.")],
    database: Annotated[str, Option(help="Odoo's database.")],
    plant: Annotated[str, Option(help="The plant to keep. It is made if it is new.")],
    service: Annotated[str, Option(help="The address of `duequote serve`.")],
    set_up: Annotated[bool, Option("--set-up", help="First add the four fields to Odoo.")] = False,
    once: Annotated[bool, Option("--once", help="End when the dates are written.")] = False,
    interval: Annotated[float, Option(min=0.1, max=3600, help="Seconds between looks.")] = 5,
) -> None:
    """Date Odoo 19's quotations, sales and manufacturing orders.

    Odoo's API key is read from DUEQUOTE_ODOO_KEY, and the service's from DUEQUOTE_KEY.
    """
    from app.connectors.odoo import running

    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("app.connectors").setLevel(logging.INFO)
    running.connect(
        url, database, plant, service, with_set_up=set_up, interval=None if once else interval
    )
