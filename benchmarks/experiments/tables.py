"""Sums trials up as Markdown tables, and puts those into the page.

Cells are percent on time / expected lateness / lead time, the last two in percent of the mean lead
time on mean durations. Milestones weigh the same, as do schedules. "Ranges" has the least and the
most over all pairs of schedule and spread.

Later dates are always safer, so for "same lead time" each method is tuned, schedule by schedule,
until its mean lead time equals that of the usual budget. Cells are its expected lateness as a
multiple of the budget's. That flatters rules which do not simulate: it hands them the right total
buffer, and tests only how they share it out.
"""

import re

import numpy as np

from benchmarks.experiments import trials as design
from benchmarks.experiments.trials import AS_QUOTED, LABELS, USUAL_SPREAD, budget_label

_BUDGET = budget_label(design.USUAL_BUDGET)
_WORLDS = (AS_QUOTED, design.FEW_OBSERVATIONS, *design.TRUTHS)


def select(trials, **wanted):
    """Rows of on-time rate, lateness and lead time. By default untuned, in the world as quoted."""
    wanted = {"tuned": False, "world": AS_QUOTED} | wanted
    return np.array([t[-3:] for t in trials if all(getattr(t, k) == v for k, v in wanted.items())])


def tables_of(trials):
    methods = list(dict.fromkeys(t.method for t in trials))
    main = [_BUDGET, budget_label(design.USUAL_BUDGET, robust=True), *LABELS.values()]
    families = {t.family: {"family": t.family, "spread": USUAL_SPREAD} for t in trials}
    spreads = {f"Spread {spread}": {"spread": spread} for spread in design.SPREADS}
    worlds = {world: {"world": world, "spread": USUAL_SPREAD} for world in _WORLDS}
    return {
        "families": _means(trials, main, families),
        "spreads": _means(trials, methods, spreads),
        "ranges": _ranges(trials, main),
        "same lead time": _at_the_same_lead_time(trials, worlds),
        "wrong beliefs": _means(trials, main, worlds, figures=2),
    }


def markdown(headings, rows):
    lines = [headings, ["---", *["--:"] * (len(headings) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def put_into(page, tables):
    """Each replaces the table under its `<!-- name -->`."""
    for name, table in tables.items():
        found = re.search(rf"<!-- {name} -->\n\n((\|.*\n)*)", page)
        if not found:
            raise ValueError(f"the page has no place for the table '{name}'")
        page = page[: found.start(1)] + table + page[found.end(1) :]
    return page


def _means(trials, methods, columns, figures=3):
    def cell(method, wanted):
        on_time, lateness, lead_time = select(trials, method=method, **wanted).mean(axis=0)
        return " / ".join([f"{on_time:.1f}", f"{lateness:.2f}", f"{lead_time:.0f}"][:figures])

    rows = [[m, *(cell(m, wanted) for wanted in columns.values())] for m in methods]
    return markdown(["Method", *columns], rows)


def _ranges(trials, methods):
    rows = []
    for method in methods:
        found = select(trials, method=method)
        low, high = found.min(axis=0), found.max(axis=0)
        ranges = (f"{low[at]:.{n}f} to {high[at]:.{n}f}" for at, n in enumerate((1, 2, 0)))
        rows.append([method, *ranges])
    return markdown(["Method", "On time", "Lateness", "Lead time"], rows)


def _at_the_same_lead_time(trials, columns):
    def cell(method, wanted):
        tuned = select(trials, method=LABELS[method], tuned=True, **wanted)
        return f"{tuned[:, 1].mean() / select(trials, method=_BUDGET, **wanted)[:, 1].mean():.2f}"

    names = {"pert": "PERT", "percentage_buffer": "Flat buffer", "critical_chain": "Critical chain"}
    names |= {"mean_plus_sd": "Mean + k sd", "percentile": "Percentile", "cvar": "CVaR"}
    rows = [[names[m], *(cell(m, wanted) for wanted in columns.values())] for m in design.TUNED]
    return markdown(["Method", *columns], rows)
