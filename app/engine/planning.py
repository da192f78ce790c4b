"""The order of work behind a quote."""

import numpy as np

from app.engine.kernel.records import Array, Order
from app.engine.layout import Layout, lay_out
from app.engine.outcomes import planned_order
from app.engine.pricing.finishes import rank_of
from app.engine.tracing import driving_steps, sample_to_trace, traces
from app.model.network import build_network
from app.model.request import QuoteRequest
from app.model.result import Plan, PlannedOperation
from app.model.schedule import OperationRef


def plan(request: QuoteRequest, *, threads: int = 1) -> Plan:
    """Of the order as given. For one that a search found, pass the quotation's `planned`."""
    layout = lay_out(build_network(request))
    network, timeline = layout.network, layout.network.timeline
    order, times = planned_order(layout)
    # On a floor that reacts, work that no milestone needs may never be done.
    is_done = np.isfinite(times[:, 1])
    times[~is_done] = 0
    sequences = sequences_of(layout, order._replace(steps=order.steps[is_done[order.steps]]))
    positions = {(r, i): at for r, listed in enumerate(sequences) for at, i in enumerate(listed)}
    spread = _spread_and_criticality(layout, order, times, request.seed, threads)
    figures = np.column_stack([times, *spread]).tolist()
    operations = []
    for index in np.flatnonzero(is_done).tolist():
        start, finish, low, high, criticality = figures[index]
        step, r = network.steps[index], layout.modes[order.modes[index]].resource
        operations.append(
            PlannedOperation(
                job=step.job.id,
                operation=step.operation.id,
                resource=None if r is None else network.schedule.resources[r].id,
                position=None if r is None else positions.get((r, index)),
                start=start,
                finish=finish,
                start_date=timeline.moment(start),
                finish_date=timeline.moment(finish),
                finish_p10=low,
                finish_p90=high,
                criticality=criticality,
            )
        )
    return Plan(
        operations=operations,
        sequences=named_sequences(layout, sequences),
        typical=request.schedule.reacts,
    )


def laid_down(request: QuoteRequest, layout: Layout, order: Order) -> QuoteRequest:
    """The request that asks for this order of work, and for no search."""
    sequences = named_sequences(layout, sequences_of(layout, order))
    resources = [
        resource.model_copy(update={"sequence": sequences[resource.id], "pinned": False})
        for resource in request.schedule.resources
    ]
    schedule = request.schedule.model_copy(update={"resources": resources})
    return request.model_copy(update={"schedule": schedule, "optimize": None})


def sequences_of(layout: Layout, order: Order) -> list[list[int]]:
    """By resource: the steps that hold it, in turn."""
    sequences: list[list[int]] = [[] for _ in layout.shop.resources]
    for index, mode in zip(order.steps.tolist(), order.modes[order.steps].tolist(), strict=True):
        for r in layout.modes[mode].holds:
            sequences[r].append(index)
    return sequences


def named_sequences(layout: Layout, sequences: list[list[int]]) -> dict[str, list[OperationRef]]:
    """Work finished on an alternative is listed too, as the next changeover depends on it."""
    steps, sequences = layout.network.steps, [list(sequence) for sequence in sequences]
    for index, step in reversed(list(enumerate(steps))):
        if step.finished is not None and step.given_mode:
            sequences[step.modes[step.given_mode].holds[0]].insert(0, index)
    return {
        resource.id: [
            OperationRef(job=steps[index].job.id, operation=steps[index].operation.id)
            for index in sequence
        ]
        for resource, sequence in zip(layout.network.schedule.resources, sequences, strict=True)
    }


def _spread_and_criticality(
    layout: Layout, order: Order, times: Array, seed: int, threads: int
) -> tuple[Array, Array, Array]:
    sample, goals = sample_to_trace(layout, seed), np.arange(len(layout.network.goals))
    # Single precision halves the memory, and is exact enough for a difference from the mean plan.
    slips = np.empty((len(times), sample.size), np.float32)
    driving, done = np.zeros(len(times)), 0
    for trace, lanes in traces(layout, order, sample, threads=threads):
        slips[:, done : done + lanes] = trace.finish[:, :lanes] - times[:, 1:]
        driving += driving_steps(layout, trace, goals)[:, :lanes].sum(axis=1)
        done += lanes
    slips.sort(axis=1)
    low, high = (times[:, 1] + slips[:, rank_of(level, sample.size)] for level in (0.1, 0.9))
    horizon = layout.network.timeline.horizon
    return np.minimum(low, horizon), np.minimum(high, horizon), driving / sample.size
