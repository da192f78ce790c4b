"""Reads off a run of the floor how a line is supplied."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from app.model.errors import some_of
from app.model.materials import Awaited
from app.model.orders import LINE_MARK, LineRef
from app.model.result import QuoteWarning
from app.shop.materials.plans import LinePlan
from app.shop.materials.records import MISSING_LINE, OVERDUE, UNCONFIRMED, Share
from app.shop.materials.supplies import Supply
from app.shop.materials.taking import MOST_AWAITED, Supplying
from app.shop.plant import FARTHEST
from app.shop.simulation import Run


class _Coming(NamedTuple):
    offset: float
    product: str | None
    quantity: float | None
    supply: Supply


def supplying_of(run: Run, line: str) -> Supplying | None:
    """Return how a line is supplied, or None if the plant has no materials or it has no dates."""
    state, plan = run.simulation.state, run.simulation.work.materials.plans.get(line)
    if plan is None or not run.has(line):
        return None
    given, coming = plan.given, dict[str, _Coming]()
    waits = defaultdict[str, dict[str, float]](dict)
    for name in plan.after:
        supply = Supply("line", 0, name)
        product = run.simulation.lot(name).product
        coming[name] = _Coming(offset := _mean(run, supply), product, None, supply)
        first = given.operations[0].id
        waits[given.line.id][first] = max(offset, waits[given.line.id].get(first, 0))
    for peg in plan.awaited:
        known = coming.get(peg.supply.job)
        offset = known.offset if known else _mean(run, peg.supply)
        quantity = peg.quantity + ((known and known.quantity) or 0)
        coming[peg.supply.job] = _Coming(offset, peg.product, quantity, peg.supply)
        own = waits[plan.parts[peg.lot].id if peg.lot in plan.parts else given.line.id]
        own[peg.operation] = max(offset, own.get(peg.operation, 0))
    last = sorted(coming.values(), key=lambda each: each.offset, reverse=True)[:MOST_AWAITED]
    return Supplying(
        made_at=state.moment(0),
        quantity_from_stock=given.demand.quantity - plan.to_make,
        planned=list(plan.planned_parts(state.plant.catalogue, state.now)),
        waits_for=[_awaited(run, plan, each) for each in last],
        supplied={
            name: {operation: state.moment(offset) for operation, offset in own.items()}
            for name, own in waits.items()
        },
        warnings=[
            *(w for link in given.demand.after if (w := _missing(run, plan, link))),
            *_unconfirmed(run, plan),
            *_overdue(run, plan),
        ],
        added=_added(run, plan),
    )


def _added(run: Run, plan: LinePlan) -> Share | None:
    netting, (turn, quantities) = run.simulation.work.materials.netting, plan.shares[-1]
    return Share(turn, dict(quantities)) if netting and plan.given.id in netting.outgrown else None


def _mean(run: Run, supply: Supply) -> float:
    simulation = run.simulation
    is_simulated = supply.job in simulation.rows
    mean = np.mean(run.finishes[simulation.rows[supply.job]]) if is_simulated else supply.mean
    return min(float(mean), FARTHEST.total_seconds() / simulation.state.unit_seconds)


def _awaited(run: Run, plan: LinePlan, coming: _Coming) -> Awaited:
    supply, expected = coming.supply, run.simulation.state.moment(coming.offset)
    named: dict[str, str | datetime | None] = {"expected": expected}
    if supply.receipt:
        named |= {"receipt": supply.receipt.id, "supplier": supply.receipt.supplier}
    elif supply.kind == "part":
        named |= {"order": plan.given.order.id, "line": plan.parts[supply.job].id}
    elif supply.kind == "line":
        named["order"], _, named["line"] = supply.job.rpartition(LINE_MARK)
    what = {"kind": supply.kind, "product": coming.product, "quantity": coming.quantity}
    return Awaited.model_validate(what | named)


def _overdue(run: Run, plan: LinePlan) -> Iterator[QuoteWarning]:
    now, receipts = run.simulation.state.now.timestamp(), (p.supply.receipt for p in plan.awaited)
    if late := sorted({each.id for each in receipts if each and each.expected < now}):
        detail = (
            f"line '{plan.given.line.id}' counts on the overdue receipt {some_of(late)}; "
            "its dates rest on an estimate until the supplier gives a new date"
        )
        yield QuoteWarning(code=OVERDUE, detail=detail)


def _unconfirmed(run: Run, plan: LinePlan) -> Iterator[QuoteWarning]:
    plans, own = run.simulation.work.materials.plans, plan.given.order.id
    others = (plans[name].given.order for name in plan.upstream)
    if offers := sorted({each.id for each in others if each.status == "quoted"} - {own}):
        detail = (
            f"line '{plan.given.line.id}' waits for work of order {some_of(offers)}, "
            "which is only quoted; confirm it before it expires"
        )
        yield QuoteWarning(code=UNCONFIRMED, detail=detail)


def _missing(run: Run, plan: LinePlan, link: LineRef) -> QuoteWarning | None:
    """Return a warning if a line waits for one that is neither open nor finished."""
    materials, name = run.simulation.work.materials, link.order or ""
    if plan.given.reported or f"{name}{LINE_MARK}{link.line}" in materials.plans:
        return None
    if order := materials.orders.get(name):
        if any(line.id == link.line for line in order.lines):
            return None
        cause = "has no such line"
    elif closed := run.simulation.state.inventory.closed.get(name):
        if link.line in closed.finished:
            return None
        cause = _CAUSES.get(closed.status, "has no such line")
    else:
        cause = "is not there yet"
    detail = (
        f"line '{plan.given.line.id}' waits for line '{link.line}' of order '{name}', which "
        f"{cause}; its dates do not allow for that line"
    )
    return QuoteWarning(code=MISSING_LINE, detail=detail)


_CAUSES = {
    "cancelled": "was cancelled",
    "expired": "has expired",
    "failed": "has no dates",
    "inquiry": "is only an inquiry",
}
