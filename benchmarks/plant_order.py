"""How long an ERP waits for a new order's dates, against 500 open orders of 5 operations.

    python -m benchmarks.plant_order [--database-url URL]

It times whole HTTP calls to a real server, whose forecasts go on meanwhile. The CPU time is that of
the server and its workers, and says more than the clock on a busy machine.
"""

import argparse
import gc
import random
import tempfile
import time
from statistics import median, quantiles

import httpx
import psutil

from app.engine.quoting import quote
from app.model.request import QuoteRequest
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
        "contingency_budget": 0.5,
        "calendars": [{"id": "two shifts", "shifts": [shift]}],
        "resources": [{"id": f"R{r}", "calendar": "two shifts"} for r in range(RESOURCES)],
        "products": [{"id": f"P{p}", "operations": routing()} for p in range(PRODUCTS)],
    }


def order(chance: random.Random, name: str, status: str) -> dict[str, object]:
    line = {"product": f"P{chance.randrange(PRODUCTS)}", "quantity": chance.randint(20, 300)}
    return {"id": name, "status": status, "lines": [line]}


def cpu_seconds(server: Server) -> float:
    parent = psutil.Process(server.process.pid)
    return sum(sum(each.cpu_times()[:2]) for each in [parent, *parent.children(recursive=True)])


def post(server: Server, path: str, body: object) -> tuple[float, float]:
    """The milliseconds on the clock and of CPU."""
    cpu, began = cpu_seconds(server), time.perf_counter()
    response = server.client.post(path, json=body, headers={"Prefer": "wait=50"})
    waited = time.perf_counter() - began
    if response.status_code not in (200, 201) or '"error":{' in response.text:
        raise RuntimeError(response.text[:1000])
    return 1000 * waited, 1000 * (cpu_seconds(server) - cpu)


def show(what: str, trials: list[tuple[float, float]]) -> None:
    waits, cpus = zip(*trials, strict=True)
    tail = f", 90% within {quantiles(waits, n=10)[-1]:.0f} ms" if len(trials) >= 20 else ""
    print(f"{what}: {median(waits):.0f} ms{tail} (CPU {median(cpus):.0f} ms)")


def engine_milliseconds(client: httpx.Client, order_path: str) -> float:
    asked = client.get(f"/v1/quotes/{client.get(order_path).json()['quote']}/request")
    request, times = QuoteRequest.model_validate_json(asked.content), []
    quote(request)
    gc.freeze()  # As in a worker.
    gc.set_threshold(50_000)
    for _ in range(9):
        began = time.process_time()
        quote(request)
        times.append(1000 * (time.process_time() - began))
    return median(times)


def measure(server: Server) -> None:
    chance, plant = random.Random(0), f"/v1/plants/benchmark-{time.time_ns()}"
    client, orders = server.client, f"{plant}/orders"
    client.put(plant, json=master_data(chance)).raise_for_status()
    backlog = [order(chance, f"open-{n}", "confirmed") for n in range(OPEN_ORDERS)]
    show(f"{OPEN_ORDERS} orders in one batch", [post(server, f"{orders}/batch", backlog)])
    trials = []
    for n in range(TRIALS):
        trials.append(post(server, orders, order(chance, f"new-{n}", "quoted")))
        client.post(f"{orders}/new-{n}/cancel").raise_for_status()
    show(f"a new order, median of {TRIALS}", trials)
    print(f"  the engine alone: CPU {engine_milliseconds(client, f'{orders}/new-0'):.0f} ms")
    rushes = [order(chance, f"rush-{n}", "inquiry") | {"rush": True} for n in range(5)]
    show("a rush order with its impact", [post(server, orders, rush) for rush in rushes])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", help="default: a new SQLite file")
    url = parser.parse_args().database_url
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(url or f"sqlite:///{folder}/d.db") as server,
    ):
        measure(server)


if __name__ == "__main__":
    main()
