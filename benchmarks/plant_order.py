"""How long an ERP waits for a new order's dates, against 500 open orders of 5 operations.

    python -m benchmarks.plant_order [--database-url URL]

It times whole HTTP calls to a real server, whose forecasts go on meanwhile.
"""

import argparse
import random
import tempfile
import time
from statistics import median, quantiles

import httpx

from tests.support.nodes import Server

OPEN_ORDERS, OPERATIONS, RESOURCES, PRODUCTS, TRIALS = 500, 5, 20, 40, 60


def master_data(chance: random.Random) -> dict[str, object]:
    def routing() -> list[dict[str, object]]:
        return [
            {
                "id": f"{10 * (step + 1)}",
                "resource": f"R{resource}",
                "setup": round(chance.uniform(0.2, 1), 2),
                "per_unit": {"type": "lognormal", "mean": mean, "sd": mean * 0.3},
            }
            for step, resource in enumerate(chance.sample(range(RESOURCES), OPERATIONS))
            for mean in [round(chance.uniform(0.005, 0.03), 4)]
        ]

    shift = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}
    return {
        "time_zone": "Europe/Berlin",
        "calendars": [{"id": "two shifts", "shifts": [shift]}],
        "resources": [{"id": f"R{r}", "calendar": "two shifts"} for r in range(RESOURCES)],
        "products": [{"id": f"P{p}", "operations": routing()} for p in range(PRODUCTS)],
    }


def order(chance: random.Random, name: str, status: str) -> dict[str, object]:
    line = {"product": f"P{chance.randrange(PRODUCTS)}", "quantity": chance.randint(20, 300)}
    return {"id": name, "status": status, "lines": [line]}


def timed(client: httpx.Client, path: str, body: object) -> float:
    began = time.perf_counter()
    response = client.post(path, json=body, headers={"Prefer": "wait=50"})
    if response.status_code not in (200, 201) or '"error":{' in response.text:
        raise RuntimeError(response.text[:1000])
    return 1000 * (time.perf_counter() - began)


def measure(client: httpx.Client) -> None:
    chance, plant = random.Random(0), f"/v1/plants/benchmark-{time.time_ns()}"
    client.put(plant, json=master_data(chance)).raise_for_status()
    backlog = [order(chance, f"open-{n}", "confirmed") for n in range(OPEN_ORDERS)]
    batch = timed(client, f"{plant}/orders/batch", backlog)
    print(f"{OPEN_ORDERS} orders in one batch: {batch:.0f} ms")
    times = []
    for n in range(TRIALS):
        times.append(timed(client, f"{plant}/orders", order(chance, f"new-{n}", "quoted")))
        client.post(f"{plant}/orders/new-{n}/cancel").raise_for_status()
    p90 = quantiles(times, n=10)[-1]
    print(f"a new order, {TRIALS} times: median {median(times):.0f} ms, 90% within {p90:.0f} ms")
    rushes = [order(chance, f"rush-{n}", "inquiry") | {"rush": True} for n in range(5)]
    times = [timed(client, f"{plant}/orders", rush) for rush in rushes]
    print(f"a rush order with its impact: median {median(times):.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", help="default: a new SQLite file")
    url = parser.parse_args().database_url
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(url or f"sqlite:///{folder}/d.db") as server,
    ):
        measure(server.client)


if __name__ == "__main__":
    main()
