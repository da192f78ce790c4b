"""What materials cost: an order against 5,000 products in four levels, and a count of stock.

    python -m benchmarks.materials [--database-url URL] [--lines 500] [--trials 5]

The plant without materials has as many products and open lines, and as many operations on its
machines. Calls go over HTTP to a real server. Forecasts are switched off, so that the CPU time is
that of the call alone.
"""

import argparse
import json
import random
import tempfile
import time
from datetime import UTC, datetime, timedelta
from statistics import median

from benchmarks.plant_order import cpu_seconds
from tests.support.nodes import Server

# Finished goods, assemblies, made parts and bought parts.
LEVELS = (500, 1000, 1500, 2000)
OPERATIONS, COMPONENTS, RESOURCES, SUPPLIERS = 3, 3, 40, 30
STOCK_ROWS = (5_000, 50_000)
Json = dict[str, object]


def routing(chance: random.Random, length: int) -> list[Json]:
    return [
        {
            "id": f"{10 * (step + 1)}",
            "resource": f"R{chance.randrange(RESOURCES)}",
            "setup": round(chance.uniform(0.2, 1), 2),
            "per_unit": {"type": "lognormal", "mean": mean, "sd": mean * 0.3},
        }
        for step in range(length)
        for mean in [round(chance.uniform(0.005, 0.03), 4)]
    ]


def plant_of(products: list[Json]) -> Json:
    shift = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}
    return {
        "calendars": [{"id": "two shifts", "shifts": [shift]}],
        "resources": [{"id": f"R{r}", "calendar": "two shifts"} for r in range(RESOURCES)],
        "products": products,
    }


def product(chance: random.Random, level: int, number: int) -> Json:
    if level == len(LEVELS) - 1:
        mean = chance.randint(100, 500)
        lead_time = {"type": "lognormal", "mean": mean, "sd": mean * 0.2}
        return {"id": f"P{level}-{number}", "lead_time": lead_time}
    components = [
        {"product": f"P{level + 1}-{n}", "quantity": chance.randint(1, 2), "operation": f"{at}0"}
        for at, n in enumerate(chance.sample(range(LEVELS[level + 1]), COMPONENTS), 1)
    ]
    operations = routing(chance, OPERATIONS)
    return {"id": f"P{level}-{number}", "operations": operations, "components": components}


def receipts(chance: random.Random) -> list[Json]:
    """A thousand open lines, and two thousand received ones."""
    now, lines = datetime.now(UTC), []
    for number in range(3000):
        days = chance.uniform(1, 20) if number < 1000 else -chance.uniform(30, 300)
        expected = now + timedelta(days=days)
        came = expected + timedelta(days=min(chance.expovariate(0.5), 20))
        lines.append(
            {
                "id": f"PO-{number}",
                "product": f"P3-{chance.randrange(LEVELS[3])}",
                "quantity": chance.randint(50, 500),
                "supplier": f"S{chance.randrange(SUPPLIERS)}",
                "expected": expected.isoformat(),
                "received": came.isoformat() if days < 0 else None,
            }
        )
    return lines


def order(chance: random.Random, name: str, status: str) -> Json:
    line = {"product": f"P0-{chance.randrange(LEVELS[0])}", "quantity": chance.randint(10, 60)}
    return {"id": name, "status": status, "lines": [line]}


def post(server: Server, plant: str, orders: list[Json]) -> tuple[float, float]:
    """The milliseconds on the clock and of CPU until these orders have their dates."""
    cpu, began, patience = cpu_seconds(server), time.perf_counter(), {"Prefer": "wait=50"}
    answer = server.client.post(f"{plant}/orders/batch", json=orders, headers=patience)
    last = answer.raise_for_status().json()["items"][-1]
    while last["pending"]:
        last = server.client.get(f"{plant}/orders/{last['id']}", headers=patience).json()
    if last["error"]:
        raise RuntimeError(last["error"])
    return 1000 * (time.perf_counter() - began), 1000 * (cpu_seconds(server) - cpu)


def fill(server: Server, plant: str, lines: int) -> int:
    """Post the open orders, and return how many operations they have on machines."""
    chance = random.Random(1)
    post(server, plant, [order(chance, f"O{n}", "confirmed") for n in range(lines)])
    return sum(each["operations"] for each in server.client.get(f"{plant}/load").json()["items"])


def new_order(server: Server, plant: str, number: int) -> tuple[float, float]:
    times = post(server, plant, [order(random.Random(number), f"N{number}", "quoted")])
    server.client.post(f"{plant}/orders/N{number}/cancel").raise_for_status()
    return times


def count(server: Server, plant: str, rows: int) -> tuple[float, float]:
    """The milliseconds on the clock and of CPU that a count of so many products takes."""
    body = json.dumps([{"product": f"S{n}", "quantity": n} for n in range(rows)])
    cpu, began = cpu_seconds(server), time.perf_counter()
    json_type = {"Content-Type": "application/json"}
    server.client.put(f"{plant}/stock", content=body, headers=json_type).raise_for_status()
    return 1000 * (time.perf_counter() - began), 1000 * (cpu_seconds(server) - cpu)


def compare(names: tuple[str, str], trials: list[tuple[tuple[float, float], ...]]) -> None:
    medians = [
        [median(each) for each in zip(*own, strict=True)] for own in zip(*trials, strict=True)
    ]
    for name, (wait, cpu) in zip(names, medians, strict=True):
        print(f"{name}: {wait:.0f} ms (CPU {cpu:.0f} ms)")
    wait, cpu = (second / max(first, 1) for first, second in zip(*medians, strict=True))
    print(f"  ratio: {wait:.2f} (CPU {cpu:.2f})")


def measure(server: Server, lines: int, trials: int) -> None:
    chance, client = random.Random(0), server.client
    plain, deep = (f"/v1/plants/{name}-{time.time_ns()}" for name in ("plain", "deep"))
    products = [product(chance, level, n) for level, size in enumerate(LEVELS) for n in range(size)]
    stocked = chance.sample(products[LEVELS[0] :], sum(LEVELS[1:]) // 2)
    stock = [{"product": each["id"], "quantity": chance.randint(0, 150)} for each in stocked]
    for path, body in (
        ("", plant_of(products)),
        ("/receipts", receipts(chance)),
        ("/stock", stock),
    ):
        client.put(deep + path, json=body).raise_for_status()
    operations = fill(server, deep, lines)
    lengths = [round(operations / lines)] * LEVELS[0] + [OPERATIONS] * sum(LEVELS[1:])
    flat = [
        {"id": each["id"], "operations": routing(chance, length)}
        for each, length in zip(products, lengths, strict=True)
    ]
    client.put(plain, json=plant_of(flat)).raise_for_status()
    names = (
        f"an order without materials, against {fill(server, plain, lines):,} operations",
        f"an order with materials, against {operations:,} operations",
    )
    compare(
        names, [(new_order(server, plain, n), new_order(server, deep, n)) for n in range(trials)]
    )
    few, many = (f"{rows:,} rows of stock" for rows in STOCK_ROWS)
    compare((few, many), [tuple(count(server, deep, n) for n in STOCK_ROWS) for _ in range(5)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", help="default: a new SQLite file")
    parser.add_argument("--lines", type=int, default=500, help="open order lines")
    parser.add_argument("--trials", type=int, default=5, help="new orders for each plant")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        url = options.database_url or f"sqlite:///{folder}/d.db"
        with Server(url, forecast_seconds=3600) as server:
            measure(server, options.lines, options.trials)


if __name__ == "__main__":
    main()
