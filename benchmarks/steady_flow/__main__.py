"""Promises 90% dates to a steady flow of orders, on a floor that does as the plant says.

    python -m benchmarks.steady_flow [--against CLONE] [--orders N] [--spread S] [--load L]

A real server gets each order as it arrives, and every start and finish, and gives work lists.
It forecasts and learns meanwhile, on the floor's clock. CLONE is a checkout of another release,
which gets the same orders.
"""

import argparse
import math
import os
import random
import struct
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import fmean

from benchmarks.steady_flow.floor import MACHINES, Floor, Order, flow, routings
from tests.support.nodes import ROOT, Server

PLANT, HOUR = "/v1/plants/steady", timedelta(hours=1)
# So many more follow the last order that is scored.
FOLLOWERS = 60


def master_data(products, spread: float) -> dict[str, object]:
    def operation(step: int, machine: int, hours: float) -> dict[str, object]:
        duration = {"type": "lognormal", "mean": hours, "sd": hours * spread}
        return {"id": f"op{step}", "resource": f"M{machine}", "duration": duration}

    return {
        "resources": [{"id": f"M{machine}"} for machine in range(MACHINES)],
        "products": [
            {"id": name, "operations": [operation(k, *visit) for k, visit in enumerate(route)]}
            for name, route in products.items()
        ],
    }


def play(release: Path, master: dict[str, object], orders: list[Order]) -> None:
    """Give each order its date, hold and finish."""
    begin = datetime.now(UTC).replace(microsecond=0)

    def hours(moment: str | None) -> float:
        return (datetime.fromisoformat(moment) - begin) / HOUR if moment else 0

    with tempfile.TemporaryDirectory() as folder, Path(folder, "clock").open("wb") as clock:

        def set_clock(hour: float) -> None:
            os.pwrite(clock.fileno(), struct.pack("d", (begin + hour * HOUR).timestamp()), 0)

        def post(path: str, body: object) -> dict:
            answer = server.client.post(PLANT + path, json=body, headers={"Prefer": "wait=60"})
            return answer.raise_for_status().json()

        set_clock(0)
        server = Server(f"sqlite:///{folder}/d.db", folder=release, forecast_seconds=3)
        server.program = sys.executable, str(Path(__file__).with_name("clocked.py")), clock.name
        with server:
            server.client.put(PLANT, json=master).raise_for_status()
            floor = Floor()
            for order in orders:
                set_clock(order.arrival)
                reports = [
                    {"type": kind, "order": of.id, "operation": f"op{step}"}
                    | {"at": (begin + at * HOUR).isoformat()}
                    for kind, of, step, at in floor.run_until(order.arrival)
                ]
                post("/reports", reports)
                lines = [{"product": order.product}]
                placed = post("/orders", {"id": order.id, "status": "confirmed", "lines": lines})
                order.due, line = hours(placed["promised"]["due_date"]), placed["lines"][0]
                order.not_before = hours(line.get("not_before"))
                if (listed := server.client.get(f"{PLANT}/work-list")).status_code != 404:
                    items = enumerate(listed.raise_for_status().json()["items"])
                    floor.places = {(i["order"], int(i["operation"][2:])): n for n, i in items}
                floor.release(order)
            floor.run_until(math.inf)


def kept(orders: list[Order]) -> float:
    return fmean(order.finish <= order.due for order in orders)


def lead_time(orders: list[Order], rate: float | None = None) -> float:
    """Return the mean quoted lead time, or what it must be scaled to for so many to be kept."""
    mean = fmean(order.due - order.arrival for order in orders)
    needed = sorted((o.finish - o.arrival) / (o.due - o.arrival) for o in orders)
    return mean if rate is None else mean * needed[round(rate * len(orders)) - 1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CLONE")
    parser.add_argument("--orders", type=int, default=2000)
    parser.add_argument("--spread", type=float, default=0.5, help="sd / mean of each operation")
    parser.add_argument("--load", type=float, default=0.85)
    parser.add_argument("--seed", type=int, default=1)
    options, rate = parser.parse_args(), None
    for release in filter(None, [ROOT, options.against]):
        products = routings(chance := random.Random(options.seed))
        orders = flow(products, options.orders + FOLLOWERS, options.load, options.spread, chance)
        play(release, master_data(products, options.spread), orders)
        del orders[options.orders :]
        flow_time = fmean(order.finish - order.arrival for order in orders)
        print(f"{release}: {kept(orders):.1%} kept, quoted {lead_time(orders):.1f} h,", end=" ")
        print(f"took {flow_time:.1f} h, {fmean(o.not_before > 0 for o in orders):.1%} held")
        if rate:
            print(f"  to keep {rate:.1%}, it would have to quote {lead_time(orders, rate):.1f} h")
        rate = rate or kept(orders)


if __name__ == "__main__":
    main()
