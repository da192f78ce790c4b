"""Reads off the run of an offer what its lines count on."""

from datetime import datetime

from app.shop.materials.records import Output, Rights, Share, Swap
from app.shop.simulation import Run
from app.shop.state import PlantState


def rights_of(run: Run, line: str) -> Rights | None:
    """Return what an offer gives a line, or None if the plant has no materials."""
    state, netting = run.simulation.state, run.simulation.work.materials.netting
    if netting is None or (plan := netting.plans.get(line)) is None:
        return None
    record = plan.given.line
    shares = [Share(turn, dict(asked)) for turn, asked in plan.shares if asked]
    donors = {name: just_after(state, offset) for name, offset in plan.donors.items()}
    output = record.output
    if record.to_stock and not output:
        output = Output(state.moment(run.finish(line).mean), netting.last_turn)
    return Rights(
        shares=shares or [Share(plan.shares[0].turn, {})],
        waits_until=record.waits_until,
        passed_over=dict(sorted((x.job, state.moment(x.stated)) for x in plan.passed_over)),
        keeps_turn=record.keeps_turn,
        swap=Swap(record.swap.needed_at, donors) if record.swap and donors else None,
        output=output if record.to_stock else None,
    )


def just_after(state: PlantState, offset: float) -> datetime:
    """Return a moment that rounding to seconds has not put before `offset`."""
    return state.moment(offset + 1 / state.unit_seconds)
