"""What a plant's orders cost, against a backlog of lines of 5 operations.

    python -m benchmarks.plant_order [--against CLONE] [--lines 500 5000] [--rounds 3]

It times whole HTTP calls to a real server on SQLite, whose forecasts go on meanwhile. CLONE is a
checkout of another release, which takes turns with this one. Figures are medians over the rounds.
CPU time and memory are those of the server and its workers together.
"""

import argparse
import random
import sqlite3
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median, quantiles

import psutil

from tests.support.nodes import ROOT, Server
from tests.support.waiting import eventually

OPEN_ORDERS, OPERATIONS, RESOURCES, PRODUCTS = 500, 5, 20, 40
PLANT, LARGEST_BATCH = "/v1/plants/benchmark", 1000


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


def processes(server: Server) -> list[psutil.Process]:
    parent = psutil.Process(server.process.pid)
    return [parent, *parent.children(recursive=True)]


def cpu_seconds(server: Server) -> float:
    return sum(sum(each.cpu_times()[:2]) for each in processes(server))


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


def stored_bytes(database: Path) -> int:
    with closing(sqlite3.connect(database)) as connection:
        used = "page_size * (page_count - freelist_count)"
        tables = "pragma_page_size, pragma_page_count, pragma_freelist_count"
        return connection.execute(f"SELECT {used} FROM {tables}").fetchone()[0]


def renew_forecasts(server: Server) -> tuple[float, float]:
    """Report news that moves no date. Return the CPU ms and the kB written until it is forecast."""
    time.sleep(1.1)  # Forecasts are dated to the second.
    now, parent = datetime.now(UTC), psutil.Process(server.process.pid)
    cpu, written = cpu_seconds(server), parent.io_counters().write_bytes
    stop = {"type": "down", "resource": "R0", "at": now.isoformat()}
    post(server, f"{PLANT}/reports", [stop | {"until": (now + timedelta(seconds=30)).isoformat()}])

    def is_renewed() -> bool:
        time.sleep(0.2)
        made_at = server.client.get(f"{PLANT}/orders/open-0").json()["forecast"]["made_at"]
        return datetime.fromisoformat(made_at) >= now.replace(microsecond=0)

    eventually(is_renewed, 120)
    return 1000 * (cpu_seconds(server) - cpu), (parent.io_counters().write_bytes - written) / 1000


def measure(server: Server, database: Path, lines: int) -> Iterator[tuple[str, float]]:
    chance, orders = random.Random(0), f"{PLANT}/orders"
    server.client.put(PLANT, json=master_data(chance)).raise_for_status()
    post(server, orders, order(chance, "first", "inquiry"))  # It starts the workers.
    backlog = [order(chance, f"open-{n}", "confirmed") for n in range(lines)]
    batches = (backlog[n : n + LARGEST_BATCH] for n in range(0, lines, LARGEST_BATCH))
    yield "loading the backlog, ms", sum(post(server, f"{orders}/batch", b)[0] for b in batches)
    renew_forecasts(server)
    yield from zip(
        ("renewing forecasts, CPU ms", "  kB written"), renew_forecasts(server), strict=True
    )
    size, trials = stored_bytes(database), []
    for n in range(max(10_000 // lines, 7)):
        trials.append(post(server, orders, order(chance, f"new-{n}", "quoted")))
    waits, cpus = zip(*trials, strict=True)
    yield "a reserving order, ms", median(waits)
    yield "  the slowest", max(waits)
    yield "  CPU ms", median(cpus)
    yield "  kB stored", (stored_bytes(database) - size) / len(trials) / 1000
    yield "  memory, MB", sum(each.memory_full_info().pss for each in processes(server)) / 1e6
    rushes = [order(chance, f"rush-{n}", "inquiry") | {"rush": True} for n in range(3)]
    yield "a rush order, ms", median(post(server, orders, rush)[0] for rush in rushes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CLONE")
    parser.add_argument("--lines", type=int, nargs="+", default=[OPEN_ORDERS])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    releases = list(filter(None, [ROOT, options.against]))
    for lines in options.lines:
        figures = defaultdict(lambda: defaultdict(list))
        for release in releases * options.rounds:
            with tempfile.TemporaryDirectory() as folder:
                database = Path(folder, "duequote.db")
                with Server(f"sqlite:///{database}", folder=release) as server:
                    for what, figure in measure(server, database, lines):
                        figures[what][release].append(figure)
        print(f"{lines} lines".ljust(30), *(f"{each.name:>10}" for each in releases))
        for what, found in figures.items():
            print(what.ljust(30), *(f"{median(found[each]):10,.0f}" for each in releases))


if __name__ == "__main__":
    main()
