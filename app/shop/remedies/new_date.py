"""The earliest dates that an order can be promised for instead, at no cost to any other."""

from datetime import datetime
from math import ceil

from app.model.instants import from_timestamp
from app.model.remedies import NewDate, Remedy
from app.shop.plant import in_words
from app.shop.remedies.applying import with_dates
from app.shop.remedies.case import Aim, Case

# In seconds. Dates are rounded up to the first, and last through a phone call of the second.
QUARTER_HOUR, TIME_TO_DECIDE = 900, 300


def new_date(case: Case) -> Remedy | None:
    """Return the dates that are as likely as the target, if the order can be finished at all."""
    order, whole = case.order, case.aims[-1]
    if not (case.before.has(*whole.lots) and case.before.finish(*whole.lots).is_reached()):
        return None
    moved = {aim.part.id: _safe_date(case, aim) for aim in case.endangered if aim is not whole}
    last = max(
        [_safe_date(case, whole) if whole in case.endangered else whole.due, *moved.values()]
    )
    dates = [NewDate(line=name, due_date=due.isoformat()) for name, due in moved.items()]
    parts = [f"line '{name}' for {in_words(due)}" for name, due in moved.items()]
    if last != whole.due:
        dates.append(NewDate(due_date=last.isoformat()))
        parts.append(f"{'the whole order' if moved else 'it'} for {in_words(last)}")
    changed, detail = with_dates(case.state, order, dates), f"Promise {', '.join(parts)}"
    if order.needs_confirmation:  # A new promise would confirm its change too, unseen.
        detail += ", or confirm the offer that its change has led to."
        return case.remedy("new_date", detail, case.before, changed)
    return case.remedy("new_date", f"{detail}.", case.before, changed, new_date=dates)


def _safe_date(case: Case, aim: Aim) -> datetime:
    state = case.state
    safe = state.moment(case.before.finish(*aim.lots).quantile(aim.target)).timestamp()
    rounded = ceil((safe + TIME_TO_DECIDE) / QUARTER_HOUR) * QUARTER_HOUR
    return state.plant.local(from_timestamp(rounded, state.plant.zone))
