"""The most pieces that can keep a promise, if the others follow later."""

from dataclasses import replace
from math import ceil

from app.learning.lots import Reported
from app.model.errors import QuoteFailedError
from app.model.remedies import Remedy
from app.shop.checks.dating import confirmed, dated
from app.shop.checks.quantities import share_of, smallest_part
from app.shop.offers.standing import Standing
from app.shop.orders import lifecycle
from app.shop.orders.records import LineRecord, OrderRecord
from app.shop.plant import in_words
from app.shop.remedies.case import Case, run_of
from app.shop.simulation import Run

# A smaller first part is no delivery.
LEAST_SHARE = 0.05


def split(case: Case) -> Remedy | None:
    """Return the split of the late lines, each in the same proportion, if any restores the target.

    As when an ERP posts it, the first part keeps its place and the rest is dated as new work.
    """
    state = case.state
    steps = max((round(x.quantity / smallest_part(x.quantity)) for x in case.late_lines), default=0)
    if steps < 2 or min(aim.due for aim in case.endangered) <= state.now:
        return None

    def glance(size: int) -> Run:
        return case.glance(case.simulation_of(state, _first_part(case, 1 - size / steps)))

    most = steps - ceil(LEAST_SHARE * steps)
    if (size := case.least(glance, steps * _share_late(case) + 0.5, most)) is None:
        return None
    first = _first_part(case, 1 - size.steps / steps)
    try:
        asking = _rest(case, first)
        rest = confirmed(state, dated(Standing(state, [*case.others, first], case.threads), asking))
    except QuoteFailedError:
        return None
    after = run_of(case.simulation_of(state, first, rest))
    found = case.remedy("split", _detail(first, rest), after, first)
    return found if found.restores_target else None


def _share_late(case: Case) -> float:
    """Return the share of the time to its safe finish that lies beyond the date."""
    aim = case.endangered[0]
    if not case.before.has(*aim.lots):
        return 1
    safe = case.before.finish(*aim.lots).quantile(aim.target)
    return 1 - case.state.offset(aim.due) / safe if safe > 0 else 1


def _first_part(case: Case, share: float) -> OrderRecord:
    order, late = case.order.model_copy(deep=True), {line.id for line in case.late_lines}
    for line in order.lines:
        if line.id in late:
            line.quantity = share_of(line.quantity, share)
    return order


def _rest(case: Case, first: OrderRecord) -> OrderRecord:
    """Return an order for the other pieces, which waits for its dates."""
    state, rest = case.state, case.order.model_copy(deep=True)
    rest.id, rest.rush, rest.status = f"{rest.id} (rest)", False, "quoted"
    rest.past_moves = []
    lifecycle.drop_promise(rest)
    for line, kept in zip(rest.lines, first.lines, strict=True):
        line.reported, line.progress = _progress_of_rest(line, kept.quantity), []
        line.quantity -= kept.quantity
        # The first part has the materials that were set aside, and what was made for it.
        line.shares, line.moves, line.made_parts, line.quantity_from_stock = [], [], [], 0
        line.taken = {name: max(pieces - kept.quantity, 0) for name, pieces in line.taken.items()}
    rest.lines = [line for line in rest.lines if line.quantity > 0]
    for part in rest.parts:
        part.requested = part.agreed = None
    turn = max(order.turn for order in (first, *case.others)) + 1
    lifecycle.ask_for_dates(state.plant, rest, state.now, turn, keep_priority=False)
    return rest


def _progress_of_rest(line: LineRecord, kept: float) -> dict[str, Reported]:
    """The first part has the first pieces that were done, and the machine."""
    return {
        name: report
        if report.finished
        else replace(report, quantity_done=(report.quantity_done or 0) - kept, paused=True)
        for name, report in line.resolved.items()
        if report.finished or (report.quantity_done or 0) > kept
    }


def _detail(first: OrderRecord, rest: OrderRecord) -> str:
    kept, parts = {line.id: line.quantity for line in first.lines}, []
    for line in rest.lines:
        assert line.promised is not None
        which = f" of line '{line.id}'" if len(first.lines) > 1 else ""
        parts.append(
            f"{kept[line.id]:,.10g}{which} as promised, and the other {line.quantity:,.10g} "
            f"by {in_words(line.promised.due_date)}"
        )
    return f"Deliver {'; '.join(parts)}."
