"""Reads off the run of an offer what its lines count on."""

from datetime import datetime

from app.shop.materials.records import Output, Rights, Share, Swap
from app.shop.orders.records import latest
from app.shop.plant import FARTHEST
from app.shop.simulation import Run
from app.shop.state import PlantState


def rights_of(run: Run, line: str, needed_at: datetime | None) -> Rights | None:
    """Return what an offer gives a line, or None if the plant has no materials."""
    state, netting = run.simulation.state, run.simulation.work.materials.netting
    if netting is None or (plan := netting.plans.get(line)) is None:
        return None
    record = plan.given.line
    shares = [Share(turn, dict(asked)) for turn, asked in plan.shares if asked]
    donors = {name: just_after(state, offset) for name, offset in plan.donors.items()}
    # What comes after its date is never in time, and a common part may have hundreds of receipts.
    finish, wanted = run.finish(line), latest(record.ready_by, record.agreed)
    until = max(finish.quantile(1), state.offset(wanted or state.now))
    kept = (each for each in plan.passed_over if each.stated <= until or each.kind == "line")
    passed = sorted((each.job, each.stated) for each in kept)
    output, farthest = record.output, FARTHEST.total_seconds() / state.unit_seconds
    if record.to_stock and not output:
        output = Output(state.moment(finish.mean), netting.last_turn)
    return Rights(
        shares=shares or [Share(plan.shares[0].turn, {})],
        needed_at=needed_at,
        waits_until=record.waits_until,
        passed_over={name: state.moment(offset) for name, offset in passed},
        buys=sorted(plan.buys),
        counts_on={
            name: just_after(state, min(at, farthest)) for name, at in plan.counts_on.items()
        },
        keeps_turn=record.keeps_turn,
        swap=Swap(record.swap.needed_at, donors, plan.swapped) if record.swap and donors else None,
        output=output if record.to_stock else None,
    )


def just_after(state: PlantState, offset: float) -> datetime:
    """Return a moment that rounding to seconds has not put before `offset`."""
    return state.moment(offset + 1 / state.unit_seconds)
