"""What an order keeps when the ERP posts it with other content."""

from collections.abc import Sequence
from datetime import datetime

from app.shop.materials.changes import carry_materials
from app.shop.orders.records import LineRecord, OrderRecord
from app.shop.reports.matching import LineVersion

_KEPT_OF_A_LINE = (
    *("quoted", "promised", "forecast", "at_risk", "relied_on", "grace", "confirmed_at", "claim"),
    *("finish_by", "turn", "ahead", "start_by", "not_before", "arrivals_from", "slack_until"),
    *("first_promised", "yields_until"),
)
_CHANGEABLE = ("lines", "requested", "requested_finish", "transit_days", "agreed", "rush", "digest")
_TARGET = ("contingency_budget", "on_time_probability")


def apply_change(order: OrderRecord, sent: OrderRecord, now: datetime) -> None:
    """Give a stored order the content that was sent."""
    versions = [line.version for line in order.lines]
    before = {line.id: line for line in order.lines}
    # A promise is not made anew because the plant's default target has changed since.
    if order.has_own_target or sent.has_own_target or not order.promised:
        for name in _TARGET:
            order.ignores_promise |= getattr(order, name) != getattr(sent, name)
            setattr(order, name, getattr(sent, name))
        order.has_own_target = sent.has_own_target
    for line in sent.lines:
        if old := before.get(line.id):
            order.ignores_promise |= line.ready_by != old.ready_by
            _carry_over(old, line)
            line.ahead &= sent.rush or not order.rush  # A remedy may have put it there.
            if order.rush and not (sent.rush or order.promised):
                line.finish_by = None  # It never passed the guard.
    carry_materials(order, sent)
    for name in _CHANGEABLE:
        setattr(order, name, getattr(sent, name))
    note_past_lines(order, versions, now)


def note_past_lines(order: OrderRecord, before: Sequence[LineVersion], now: datetime) -> None:
    """Keep what the lines that have just changed were before, as reports may speak of that."""
    past = {version.id: version for version in before}
    for line in order.lines:
        if (old := past.get(line.id)) and old == line.version._replace(since=old.since):
            line.since = past.pop(line.id).since
        else:
            line.since = now
    order.past_lines = [*order.past_lines, *(old._replace(until=now) for old in past.values())]


def _carry_over(old: LineRecord, line: LineRecord) -> None:
    for name in _KEPT_OF_A_LINE:
        setattr(line, name, getattr(old, name))
    follows_product = not (old.has_own_routing or line.has_own_routing)
    if follows_product and line.product == old.product and old.is_on_the_floor:
        # The floor is working to the routing that it was given.
        line.routing, line.plant_version = old.routing, old.plant_version
        line.is_bought = old.is_bought
    if line.demand != old.demand:
        line.claim = None
    previous = old.previous_demand or old.demand
    shrunk = previous.model_copy(update={"quantity": min(previous.quantity, line.quantity)})
    line.previous_demand = None if line.demand == shrunk else previous
