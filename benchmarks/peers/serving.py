"""Public instances quoted through a running service."""

import json
import tempfile

import numpy as np

from app.model.request import QuoteRequest
from benchmarks.instances import job_shop, press_shop
from benchmarks.peers import rivals
from benchmarks.timing import Caller, median_seconds, medians_in_turn
from tests.support.nodes import Server

SCENARIOS = 10_000


def measure_serving(data):
    with tempfile.TemporaryDirectory() as folder, Server(f"sqlite:///{folder}/quotes.db") as server:
        caller = Caller(server)
        for distribution in ("lognormal", "gamma"):
            yield _against_numpy(caller, job_shop(data, "ta71", distribution), distribution)
        for name, document in {
            "bel00": job_shop(data, "bel00"),
            "Press shop": press_shop(data),
            "Press shop with disruptions": press_shop(data, disruptions=True),
        }.items():
            post = _poster(caller, document)
            result = json.loads(post())["result"]
            size = sum(len(job["operations"]) for job in document["schedule"]["jobs"])
            risk = f"risk {result['risk']:,.1f} {result['time_unit']}"
            yield f"{name}, {size:,} operations", f"{median_seconds(post, 5) * 1e3:.0f} ms, {risk}"


def _poster(caller, document):
    body = json.dumps(document | {"scenarios": SCENARIOS}).encode()
    return lambda: caller.call("/v1/quotes", body)


def _against_numpy(caller, document, distribution):
    operations, post = rivals.operations_of(QuoteRequest(**document)), _poster(caller, document)

    def script():
        finishes = rivals.with_numpy(operations, SCENARIOS, distribution)
        return rivals.dates_with_numpy(finishes, document["contingency_budget"])

    milestones = json.loads(post())["result"]["milestones"]
    dates, errors = np.transpose([(m["due"], m["due_standard_error"]) for m in milestones])
    # The script's own error is up to about twice ours.
    if (np.abs(script() - dates) > 12 * errors).any():
        raise SystemExit("the service's dates disagree with the script's")
    own, theirs = medians_in_turn(7, (post, 3), (script, 1))
    figures = f"{own * 1e3:.0f} ms, {theirs / own:.1f}x NumPy ({theirs * 1e3:.0f} ms)"
    return f"ta71 with {distribution} times, round trip", figures
