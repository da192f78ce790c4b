"""How long the Odoo connector takes for 500 open manufacturing orders, and how often it calls.

    make odoo && python -m benchmarks.odoo [--orders N]

It times the whole command against a real Odoo and a real service with its default settings. Each
order has three operations on 12 work centres, and two components, of which one is partly bought.
"""

import argparse
import os
import random
import subprocess
import tempfile
import time
from statistics import median

import psutil

from app.connectors.odoo.api import Odoo
from app.connectors.odoo.set_up import DATE, set_up
from tests.odoo.relay import Relay, is_write
from tests.odoo.server import OdooServer
from tests.odoo.shop import PRODUCTION, Shop
from tests.support.nodes import COMMAND, Server

CENTRES, PRODUCTS, OPERATIONS, RUNS_WITHOUT_NEWS = 12, 20, 3, 5


def fill(shop: Shop, orders: int) -> None:
    chance = random.Random(1)
    centres = [shop.centre(f"Centre {k}", time_start=15) for k in range(CENTRES)]
    parts = [(shop.product(stock=10**6), 2), (shop.product(stock=10 * orders, vendor_days=7), 1)]
    products = [
        shop.made(
            [(centre, chance.randint(2, 10)) for centre in chance.sample(centres, OPERATIONS)],
            parts,
        )
        for _ in range(PRODUCTS)
    ]
    for first in range(0, orders, 100):
        rows = [
            {"product_id": chance.choice(products), "product_qty": chance.randint(1, 30)}
            for _ in range(min(100, orders - first))
        ]
        shop.call(PRODUCTION, "action_confirm", *shop.call(PRODUCTION, "create", vals_list=rows))


def cpu_seconds() -> float:
    """Of all that this process has started: Odoo, the service, and the connector's past runs."""
    own = psutil.Process()
    return sum(own.cpu_times()[2:4]) + sum(
        sum(p.cpu_times()[:4]) for p in own.children(recursive=True)
    )


def run(shop: Shop) -> tuple[float, float, int, int]:
    """Return the seconds on the clock and of CPU, the calls to Odoo, and the writes among them."""
    with Relay(shop.odoo.url) as relay:
        options = {
            "url": relay.url,
            "database": shop.odoo.database,
            "plant": "benchmark",
            "service": shop.service.url,
        }
        began, cpu = time.perf_counter(), cpu_seconds()
        subprocess.run(
            [*COMMAND, "connect", "odoo", "--once", *(f"--{n}={v}" for n, v in options.items())],
            env=os.environ | {"DUEQUOTE_ODOO_KEY": shop.key},
            check=True,
        )
        seconds = time.perf_counter() - began
    writes = sum(is_write(method, path) for method, path, _ in relay.calls)
    return seconds, cpu_seconds() - cpu, len(relay.calls), writes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=500)
    orders = parser.parse_args().orders
    with (
        tempfile.TemporaryDirectory() as folder,
        OdooServer() as odoo,
        Server(f"sqlite:///{folder}/duequote.db") as service,
    ):
        set_up(Odoo(odoo.url, odoo.database, odoo.key))
        shop = Shop(odoo, service)
        fill(shop, orders)
        first = run(shop)
        dated = shop.find(PRODUCTION, ("company_id", "=", shop.company), (DATE, "!=", False))
        if len(dated) != orders:
            raise SystemExit(f"only {len(dated)} of {orders} orders have a date")
        later = [run(shop) for _ in range(RUNS_WITHOUT_NEWS)]
    seconds, cpu, calls, writes = zip(*later, strict=True)
    usual = median(seconds), median(cpu), max(calls), sum(writes)
    for name, figures in ((f"First run, {orders} orders", first), ("Without news", usual)):
        print("{}: {:.1f} s, {:.1f} s of CPU, {} calls to Odoo, {} writes".format(name, *figures))


if __name__ == "__main__":
    main()
