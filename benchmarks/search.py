"""python -m benchmarks.search DATA [PART ...]: the search against CP-SAT, rules and best makespans.

Every plan is priced on the same 10,000 scenarios, which no search has seen.
"""

import argparse
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from statistics import mean

from ortools.sat.python import cp_model

from app.engine.dispatch import dispatch
from app.engine.layout import lay_out
from app.engine.quoting import quote, quote_order
from app.engine.search.rules import CAUTIOUS_RULE, dispatch_rules
from app.engine.search.space import pinned_blockers
from app.engine.warmup import warm_up
from app.model.network import build_network
from app.model.request import QuoteRequest
from benchmarks import instances

THREADS = 2
BEST_MAKESPANS = {"ft10": 930, "la21": 1046, "ta01": 1231, "mk01": 40, "mk04": 60, "mk09": 307}


def against_cp_sat(data, seconds):
    gains = []
    for name in ("ft10", "la21", "ta01", "ta21"):
        document = instances.job_shop(data, name)
        ours = _searched(document, seconds)
        sequences = _least_total_completion(instances.read_job_shop(data, name), seconds)
        for resource in document["schedule"]["resources"]:
            resource["sequence"] = sequences[resource["id"]]
        theirs = quote(QuoteRequest(**document)).result.risk
        gains.append(1 - ours / theirs)
        yield name, f"risk {ours:,.1f} against {theirs:,.1f}: {gains[-1]:.1%} lower"
    yield "On average", f"{mean(gains):.1%} lower"


def against_rules(data, seconds):
    for name, document in {
        "ta71": instances.job_shop(data, "ta71"),
        "bel00": instances.job_shop(data, "bel00"),
        "press shop": instances.press_shop(data),
        "with disruptions": instances.press_shop(data, disruptions=True),
    }.items():
        ours, risks = _searched(document, seconds), dict(_risks_of_rules(document))
        cautious, rule = risks.pop(CAUTIOUS_RULE), min(risks, key=risks.get)
        gain = f"{1 - ours / risks[rule]:.2%} lower"
        yield name, f"risk {ours:,.1f} against {risks[rule]:,.1f} ({rule}): {gain}"
        yield "", f"the search's own cautious rule alone gives {cautious:,.1f}"


def makespans(data, seconds):
    gaps = []
    for name, best in BEST_MAKESPANS.items():
        if name.startswith("mk"):
            document = instances.flexible_job_shop(data, name)
        else:
            document = instances.job_shop(data, name, distribution=None)
        ours = _searched(instances.for_makespan(document), seconds)
        gaps.append(ours / best - 1)
        yield name, f"{ours:,.0f} against {best:,}: {gaps[-1]:.1%} longer"
    yield "On average", f"{mean(gaps):.1%} longer"


def _searched(document, seconds):
    request = QuoteRequest(**document, optimize={"seconds": seconds})
    return quote(request, threads=THREADS).result.risk


def _risks_of_rules(document):
    request = QuoteRequest(**document)
    layout = lay_out(build_network(request))
    for rule, ranks in dispatch_rules(layout).items():
        order = dispatch(layout, pinned_blockers(layout), ranks).order
        yield rule, quote_order(request, layout, order, THREADS).risk


def _least_total_completion(routes, seconds):
    """CP-SAT's sequences on mean durations, by resource."""
    model, horizon = cp_model.CpModel(), sum(time for route in routes for _, time in route)
    on_machine, ends = defaultdict(dict), []
    for job, route in enumerate(routes):
        spans = [
            model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), time, "")
            for _, time in route
        ]
        for first, second in pairwise(spans):
            model.add(first.end_expr() <= second.start_expr())
        for (machine, _), span in zip(route, spans, strict=True):
            on_machine[f"M{machine}"][f"J{job}"] = span
        ends.append(spans[-1].end_expr())
    for spans in on_machine.values():
        model.add_no_overlap(spans.values())
    model.minimize(sum(ends))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, THREADS
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise SystemExit("CP-SAT found no plan")

    def in_turn(spans):
        return sorted(spans, key=lambda job: solver.value(spans[job].start_expr()))

    return {machine: in_turn(spans) for machine, spans in on_machine.items()}


PARTS = {"cp-sat": against_cp_sat, "rules": against_rules, "makespans": makespans}
parser = argparse.ArgumentParser(prog="python -m benchmarks.search")
parser.add_argument(
    "data", type=Path, help="the folder of public data; see docs/explanation/benchmarks.md"
)
parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
parser.add_argument("--seconds", type=float, default=10, help="for each side")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no part '{min(unknown)}'")

warm_up()
for part in options.parts or PARTS:
    print(part)
    for what, figure in PARTS[part](options.data, options.seconds):
        print(f"  {what:<18}{figure}", flush=True)
