"""These tests need a real Odoo, and run only through `make test-odoo`."""

import os

import pytest

from app.connectors.odoo.api import Odoo
from app.connectors.odoo.set_up import set_up
from tests.support.nodes import Server


@pytest.fixture(scope="session")
def odoo():
    """Odoo with its demo data and the connector's fields."""
    if os.environ.get("TEST_ODOO") != "true":
        pytest.skip("needs a real Odoo: run `make test-odoo`")
    from tests.odoo.server import OdooServer

    with OdooServer() as server:
        set_up(Odoo(server.url, server.database, server.key))
        # Odoo ships with these switched off.
        for model, name in (
            ("stock.route", "stock.route_warehouse0_mto"),
            ("uom.uom", "uom.product_uom_dozen"),
        ):
            server.call(model, "write", server.ref(name), vals={"active": True})
        yield server


@pytest.fixture(scope="session")
def service(odoo, tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('service') / 'duequote.db'}"
    with Server(url, workers=1, forecast_seconds=0.2) as server:
        yield server


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


@pytest.fixture
def shop(odoo, service):
    from tests.odoo.shop import Shop

    shop = Shop(odoo, service)
    yield shop
    for order in shop.get("/orders?status=confirmed&limit=1000")[
        "items"
    ]:  # Spares their forecasts.
        service.client.post(f"{shop.plant}/orders/{order['id']}/cancel")
