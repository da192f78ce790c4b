"""The smallest move up the work list that saves a promise."""

from datetime import timedelta
from math import ceil

import numpy as np

from app.model.remedies import LinePriority, Remedy
from app.shop.backlog import as_confirmed
from app.shop.jobs.schedules import Priority
from app.shop.remedies.applying import with_priorities
from app.shop.remedies.case import Case
from app.shop.remedies.wording import hours_in_words
from app.shop.simulation import Run


def priority(case: Case) -> Remedy | None:
    """Return an earlier rank for the late lines. A floor with another rule takes them as rush."""
    state, simulation = case.state, case.simulation
    ranked = [at for line in case.late_lines for at in (line.finish_by, line.yields_until) if at]
    if not (ranked and case.before.has(*case.order.lots_of(case.order))):
        return None
    hours = 0
    if state.floor_rule == "priority":
        starts = simulation.latest_starts({})
        first = float(np.min(starts, where=np.isfinite(starts), initial=0))
        most = ceil((state.offset(max(ranked)) - first) * state.unit_seconds / 3600) + 1

        def glance(hours: int) -> Run:
            return case.glance(simulation, _priorities(case, _earlier(case, hours)))

        guess = case.hours_late(state.clocks.on(None)) + 0.5
        if (size := case.least(glance, guess, most)) is None:
            return None
        hours = size.steps
    change = _earlier(case, hours)
    after = Run(simulation, simulation.run(_priorities(case, change)))
    is_held = any(line.not_before and line.not_before > state.now for line in case.late_lines)
    move = f"up the work list by {hours_in_words(hours)}" if hours else "ahead of all other work"
    detail = f"{'Lift its hold and move' if is_held else 'Move'} it {move}."
    return case.remedy("priority", detail, after, case.order, priority=change)


def _earlier(case: Case, hours: int) -> list[LinePriority]:
    return [
        LinePriority(
            line=line.id,
            finish_by=(line.finish_by - timedelta(hours=hours)).isoformat(),
            ahead=not hours,
        )
        for line in case.late_lines
        if line.finish_by
    ]


def _priorities(case: Case, change: list[LinePriority]) -> dict[str, Priority]:
    order = with_priorities(case.state, case.order, change)
    return {each.lot.id: each.priority for each in as_confirmed([order])}
