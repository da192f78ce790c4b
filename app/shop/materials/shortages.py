"""What must be bought for the open orders, and until when that can wait."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from app.engine.kernel.records import Array
from app.model.materials import Shortage, Shortages, ShortLine
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.shop.backlog import as_confirmed
from app.shop.forecasts.risk import standing_date
from app.shop.materials.plans import LinePlan
from app.shop.orders.records import OrderRecord
from app.shop.plant import FARTHEST
from app.shop.simulation import Run, Simulation, scenarios_for
from app.shop.state import PlantState

# The operations x scenarios of one run, and how many runs may bring purchases forward.
EFFORT, MOST_RUNS = 400_000, 5


@dataclass
class _Buying:
    """The purchases of one line. Times are offsets."""

    plan: LinePlan
    quantities: dict[tuple[str, str], float]
    """By the job and its product."""
    due: datetime
    level: float
    earlier: float = 0
    """By how much they must be ordered before their latest starts on mean times."""


def shortages(state: PlantState, orders: Sequence[OrderRecord], threads: int = 1) -> Shortages:
    """Return what neither stock nor receipts cover.

    Each purchase is simulated as late as mean times allow, and brought forward until its line
    keeps its target.
    """
    state = replace(state, inventory=replace(state.inventory, buys_by_line=True))
    lots = as_confirmed(orders)
    simulation = Simulation(state, lots, scenarios_for(lots, EFFORT), threads)
    lines, by_product = list(_buying(simulation)), defaultdict[str, list[ShortLine]](list)
    times = _last_times(simulation, lines) if lines else {}
    for line in lines:
        given = line.plan.given
        for (job, product), quantity in line.quantities.items():
            day = state.moment(times[job]).date()
            short = ShortLine(
                order=given.order.id, line=given.line.id, quantity=quantity, order_by=day
            )
            by_product[product].append(short)
    items = [_shortage(product, own) for product, own in by_product.items()]
    items.sort(key=lambda item: (item.order_by, item.product))
    return Shortages(made_at=state.moment(0), items=items)


def _buying(simulation: Simulation) -> Iterator[_Buying]:
    for name, plan in simulation.work.materials.plans.items():
        quantities = defaultdict[tuple[str, str], float](float)
        for peg in (peg for peg in plan.awaited if peg.supply.kind == "purchase"):
            quantities[peg.supply.job, peg.product] += peg.quantity
        order, line = plan.given.order, plan.given.line
        if quantities and name in simulation.rows and (due := standing_date(line)):
            level = order.on_time_probability or line.relied_on or DEFAULT_ON_TIME_PROBABILITY
            yield _Buying(plan, quantities, due, level)


def _last_times(simulation: Simulation, lines: Sequence[_Buying]) -> dict[str, float]:
    """Return the last safe offset of each purchase, by its job."""
    state, materials = simulation.state, simulation.work.materials
    starts = simulation.latest_starts({line.plan.given.id: line.due for line in lines})
    first = simulation.steps(next(reversed(simulation.rows))).stop
    steps = {job: step for step, job in enumerate(materials.deliveries, first)}
    latest = {}
    for line in lines:
        for peg in (peg for peg in line.plan.awaited if peg.supply.kind == "purchase"):
            start = starts[steps[peg.supply.job]]
            # What ships with its line precedes no operation.
            latest[peg.supply.job] = float(np.fmin(start, state.offset(line.due) - peg.supply.mean))
    at_once, farthest = _safe_finishes(simulation, lines, {}), FARTHEST.total_seconds()
    # A promise that is lost in any case must at least not be made later.
    limits = np.maximum(at_once, [state.offset(line.due) for line in lines])
    for attempt in range(MOST_RUNS + 1):
        times = {
            job: max(latest[job] - line.earlier, 0) for line in lines for job, _ in line.quantities
        }
        if attempt == MOST_RUNS:
            break
        overshoots = _safe_finishes(simulation, lines, times) - limits
        if overshoots.max() <= simulation.tolerance:
            break
        for line, overshoot in zip(lines, np.maximum(overshoots, 0).tolist(), strict=True):
            # Where a shift gains less than its length, each further one is longer.
            line.earlier += min(overshoot * 2**attempt, farthest)
    return times


def _safe_finishes(
    simulation: Simulation, lines: Sequence[_Buying], releases: dict[str, float]
) -> Array:
    run = Run(simulation, simulation.trials.finishes(release=releases))
    return np.array([run.finish(line.plan.given.id).quantile(line.level) for line in lines])


def _shortage(product: str, lines: list[ShortLine]) -> Shortage:
    lines.sort(key=lambda line: line.order_by)
    return Shortage(
        product=product,
        quantity=sum(line.quantity for line in lines),
        order_by=lines[0].order_by,
        orders=list(dict.fromkeys(line.order for line in lines)),
        lines=lines,
    )
