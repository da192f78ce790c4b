"""How long a planner waits for answers, against the backlog of `benchmarks.plant_order`.

    python -m benchmarks.planner [--database-url URL]

It times whole HTTP calls to a real server. For the remedies a machine is down, and the orders are
taken from the front, the middle and the back of those that this puts at risk.
"""

import argparse
import random
import tempfile
import time
from datetime import UTC, datetime, timedelta
from typing import Any

from benchmarks.plant_order import OPEN_ORDERS, cpu_seconds, master_data, order, show
from tests.support.nodes import Server
from tests.support.waiting import eventually


def in_days(days: float) -> str:
    return (datetime.now(UTC) + timedelta(days=days)).isoformat(timespec="seconds")


class Planner:
    def __init__(self, server: Server) -> None:
        self._server, self._plant = server, f"/v1/plants/benchmark-{time.time_ns()}"

    def call(self, method: str, path: str, body: object = None) -> Any:
        return self._send(method, path, body)[0]

    def time(self, what: str, method: str, calls: list[tuple[str, object]]) -> list[Any]:
        """Print the median of these calls, and return their answers."""
        answers, trials = zip(*(self._send(method, *call) for call in calls), strict=True)
        show(f"{what}, median of {len(calls)}", list(trials))
        if len(calls) < 20:
            print(f"  the slowest: {max(trials)[0]:.0f} ms")
        return list(answers)

    def check_after_change(self, asked: object) -> tuple[float, float]:
        self.call("POST", "/orders", order(random.Random(0), f"{time.time_ns()}", "quoted"))
        self.wait_for_forecast()
        return self._send("POST", "/check", asked)[1]

    def wait_for_forecast(self) -> None:
        asked = datetime.now(UTC).replace(microsecond=0)

        def is_renewed() -> bool:
            made = self.call("GET", "/summary")["forecast_at"]
            return bool(made) and datetime.fromisoformat(made) >= asked

        eventually(is_renewed)

    def _send(self, method: str, path: str, body: object) -> tuple[Any, tuple[float, float]]:
        cpu, began = cpu_seconds(self._server), time.perf_counter()
        answer = self._server.client.request(
            method, self._plant + path, json=body, headers={"Prefer": "wait=50"}
        )
        spent = 1000 * (time.perf_counter() - began), 1000 * (cpu_seconds(self._server) - cpu)
        return answer.raise_for_status().json(), spent


def measure(planner: Planner) -> None:
    chance = random.Random(0)
    planner.call("PUT", "", master_data(chance))
    backlog = [
        order(chance, f"open-{n}", "confirmed") | {"customer": f"Customer {n % 30}"}
        for n in range(OPEN_ORDERS)
    ]
    planner.call("POST", "/orders/batch", backlog)
    planner.wait_for_forecast()
    planner.time("a page of 50 orders", "GET", [("/orders", None)] * 20)
    planner.time("a search by customer", "GET", [("/orders?search=customer 1", None)] * 20)

    asked = [{"lines": order(chance, "", "quoted")["lines"]} for _ in range(30)]
    checks = planner.time("a check", "POST", [("/check", each) for each in asked])
    show("the first check after a change", [planner.check_after_change(x) for x in asked[:7]])
    # Ten times the pieces for the same date, so that a part of them has to be searched for.
    missed = [
        {
            "requested": check["quoted"]["due_date"],
            "lines": [line | {"quantity": 10 * line["quantity"]}],
        }
        for each, check in zip(asked[:5], checks, strict=False)
        for line in each["lines"]
    ]
    planner.time("a check whose request is missed", "POST", [("/check", each) for each in missed])
    planner.time("one resource's work list", "GET", [("/work-list?resource=R0", None)] * 5)

    stop = {"down": [{"resource": "R0", "from": in_days(7), "to": in_days(12)}]}
    planner.time("what if a machine is down", "POST", [("/what-if", stop)] * 3)
    large = {"orders": [{"lines": [{"product": "P0", "quantity": 5000}]}]}
    planner.time("what if a large order comes", "POST", [("/what-if", large)] * 3)

    planner.call(
        "POST",
        "/reports",
        {"type": "down", "at": in_days(0), "resource": "R0", "until": in_days(7)},
    )
    planner.wait_for_forecast()
    at_risk = planner.call("GET", "/orders?at_risk=true&limit=1000")["items"]
    at_risk.sort(key=lambda each: datetime.fromisoformat(each["promised"]["due_date"]))
    chosen = [at_risk[n * (len(at_risk) - 1) // 4]["id"] for n in range(5)]
    found = planner.time("remedies", "GET", [(f"/orders/{name}/remedies", None) for name in chosen])
    best = next(item for item in found[2]["items"] if item["apply"])
    call = (f"/orders/{chosen[2]}/remedies", best["apply"])
    (saved,) = planner.time(f"applying '{best['kind']}'", "POST", [call])
    shown, got = best["on_time_probability"], saved["forecast"]["on_time_probability"]
    print(f"  it showed {shown:.3f} and gave {got:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", help="default: a new SQLite file")
    url = parser.parse_args().database_url
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(url or f"sqlite:///{folder}/d.db") as server,
    ):
        measure(Planner(server))


if __name__ == "__main__":
    main()
