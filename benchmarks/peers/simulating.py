"""Simulating ta71 with gamma durations."""

import importlib.util
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.engine.dispatch import dispatch
from app.engine.layout import lay_out
from app.engine.simulation import Sample, simulate
from app.model.network import build_network
from app.model.request import QuoteRequest
from benchmarks.instances import job_shop
from benchmarks.peers import rivals
from benchmarks.timing import medians_in_turn

SCENARIOS = 10_000
SIMPY_SCENARIOS = 200
IN_A_ROW = 5
TWO_SHIFTS = {
    "id": "two shifts",
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}],
}


def measure_simulating(data):
    request = QuoteRequest(**job_shop(data, "ta71", "gamma"))
    operations, ours = rivals.operations_of(request), _simulator(request)
    peers = {
        "NumPy": lambda: rivals.with_numpy(operations, SCENARIOS),
        "SimPy": lambda: rivals.with_simpy(operations, SIMPY_SCENARIOS),
    }
    if importlib.util.find_spec("mc_dagprop"):
        dagprop = rivals.dagprop_simulator(operations)
        peers["mc-dagprop"] = lambda: dagprop(SCENARIOS)
    else:
        yield "mc-dagprop", "not installed; it needs Python 3.12"
    for name, peer in peers.items():
        finishes = peer()
        _check_agreement(name, ours(), finishes)
        own, theirs = medians_in_turn(3, (ours, 9), (peer, 1))
        theirs *= SCENARIOS / finishes.shape[1]
        yield f"One thread, against {name}", f"{theirs / own:,.1f}x ({theirs:.3g} s)"

    in_shifts = _simulator(_in_two_shifts(job_shop(data, "ta71", "gamma")))
    if not np.array_equal(ours(), ours(threads=2)):
        raise SystemExit("two threads give other finishes than one")
    one, two, apart, shifts = medians_in_turn(
        8,
        (ours, 10),
        (lambda: ours(threads=2), 10),
        (lambda: _side_by_side(ours), 2),
        (in_shifts, 5),
    )
    each = one / len(operations) / SCENARIOS
    yield "One thread", f"{one * 1e3:.1f} ms, {each * 1e9:.2f} ns an operation and scenario"
    yield "Two threads, against one", f"{one / two:.2f}x"
    yield "  The cores' own gain, on separate simulations", f"{2 * IN_A_ROW * one / apart:.2f}x"
    yield "Two shifts on every machine", f"{shifts / one:.2f} times as long"


def _simulator(request):
    layout = lay_out(build_network(request))
    order = dispatch(layout).order
    return lambda threads=1: simulate(layout, order, Sample(0, SCENARIOS), threads)


def _side_by_side(work):
    """Only sizes are kept, so that each result's memory is reused as in a lone run."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: work().size, range(2 * IN_A_ROW)))


def _in_two_shifts(document):
    document["schedule"]["calendars"] = [TWO_SHIFTS]
    for resource in document["schedule"]["resources"]:
        resource["calendar"] = TWO_SHIFTS["id"]
    return QuoteRequest(**document)


def _check_agreement(peer, ours, theirs):
    """Each job's mean finish, and its share of scenarios past our 90th percentile."""
    scale = np.sqrt(1 / ours.shape[1] + 1 / theirs.shape[1])
    means = (theirs.mean(axis=1) - ours.mean(axis=1)) / ours.std(axis=1)
    tails = ((theirs > np.quantile(ours, 0.9, axis=1, keepdims=True)).mean(axis=1) - 0.1) / 0.3
    if (worst := np.abs([means, tails]).max() / scale) > 5:
        raise SystemExit(f"{peer} disagrees by {worst:.1f} standard errors")
