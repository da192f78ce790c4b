"""The latest date by which suppliers must deliver to save a promise."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from math import ceil

from app.model.remedies import Remedy
from app.shop.materials.inventory import Receipt
from app.shop.materials.supplies import Peg
from app.shop.plant import in_words
from app.shop.remedies.case import Case, run_of
from app.shop.simulation import Run, Simulation

MOST_NAMED = 3


def expedite(case: Case) -> Remedy | None:
    """Return one date for all the receipts and purchases that might come after it."""
    state, pegs = case.state, deliveries_for(case)
    if not pegs:
        return None
    last = state.moment(max(map(safe_arrival, pegs)))
    last = last.replace(minute=0, second=0) + timedelta(hours=1)
    most = ceil((last - state.now) / timedelta(hours=1))

    def date(hours: int) -> datetime:
        return state.plant.local(max(last - timedelta(hours=hours), state.now))

    def glance(hours: int) -> Run:
        return case.glance(delivered_by(case, pegs, date(hours)))

    size = case.least(glance, case.hours_late(state.clocks.on(None)) + 1.5, most)
    if size is None:
        return None
    by = date(size.steps)
    named = list(dict.fromkeys(map(in_a_phrase, _later_than(case, pegs, by))))
    more = f" and {len(named) - MOST_NAMED} more" if len(named) > MOST_NAMED else ""
    detail = f"Have {', '.join(named[:MOST_NAMED])}{more} here by {in_words(by)} for certain."
    return case.remedy("expedite", detail, run_of(delivered_by(case, pegs, by)), case.order)


def deliveries_for(case: Case) -> list[Peg]:
    """Return the receipts and purchases that the late lines wait for."""
    plans = case.simulation.work.materials.plans
    pegs = (peg for name in case.late_work if name in plans for peg in plans[name].awaited)
    return [peg for peg in pegs if peg.supply.kind in ("receipt", "purchase")]


def safe_arrival(peg: Peg) -> float:
    """Return the offset by which a delivery is likely to be there."""
    return max(peg.supply.safe, peg.supply.mean)


def delivered_by(case: Case, pegs: Sequence[Peg], moment: datetime) -> Simulation:
    """Return the floor on which none of these deliveries comes after `moment`."""
    inventory, late = case.state.inventory, _later_than(case, pegs, moment)
    moved, firm = {peg.supply.receipt for peg in late}, moment.timestamp()
    receipts = [
        each._replace(expected=firm, is_firm=True) if each in moved else each
        for each in inventory.receipts
    ]
    # Earlier promises would take what comes, so a purchase is hurried for all that share it.
    bought = {peg.supply for peg in late if peg.supply.kind == "purchase"}
    receipts += (
        Receipt(f"expedited for {peg.lot}", peg.product, peg.quantity, firm, is_firm=True)
        for plan in case.simulation.work.materials.plans.values()
        for peg in plan.awaited
        if peg.supply in bought
    )
    return case.simulation_of(replace(case.state, inventory=replace(inventory, receipts=receipts)))


def in_a_phrase(peg: Peg) -> str:
    if (receipt := peg.supply.receipt) is None:
        return f"the purchase of '{peg.product}'"
    supplier = f" from '{receipt.supplier}'" if receipt.supplier else ""
    return f"receipt '{receipt.id}' of '{receipt.product}'{supplier}"


def _later_than(case: Case, pegs: Sequence[Peg], moment: datetime) -> list[Peg]:
    return [peg for peg in pegs if safe_arrival(peg) >= case.state.offset(moment)]
