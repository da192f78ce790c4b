"""What a simulation says of an order's dates, and when that is worth telling."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from app.model.instants import Timeline
from app.model.orders import Forecast, Impact
from app.model.result import MilestoneQuote, QuoteResult
from app.model.schedule import Milestone
from app.plants.records import OrderRecord, Part, with_fixed_offset
from app.plants.storage import announce

# Shares of the stated probability. The gap keeps a promise from flickering between the two.
AT_RISK_BELOW, RECOVERED_ABOVE = 0.8, 0.9
# A forecast has moved once it is off by this share of the time that was left, and by an hour.
MOVED_SHARE, LEAST_MOVE = 0.1, timedelta(hours=1)
# A smaller fall in an on-time probability could be the simulation's own noise.
HARM = 0.03


class Reading:
    """A result, by order and line."""

    def __init__(self, result: QuoteResult) -> None:
        self._start = result.start
        zone = ZoneInfo(result.time_zone)
        self._timeline = Timeline(result.start.astimezone(UTC), zone, result.time_unit)
        self._milestones = {milestone.id: milestone for milestone in result.milestones}

    def of(self, order: OrderRecord, part: Part) -> MilestoneQuote | None:
        return self._milestones.get(order.name_of(part))

    def forecast(self, milestone: MilestoneQuote) -> Forecast:
        percentiles = milestone.percentiles
        return Forecast(
            made_at=self._start,
            p50=self._moment(percentiles.p50),
            p80=self._moment(percentiles.p80),
            p90=self._moment(percentiles.p90),
            on_time_probability=milestone.on_time_probability,
            contingency_used=milestone.contingency,
        )

    def _moment(self, offset: float) -> datetime:
        return with_fixed_offset(self._timeline.moment(offset))


def standing_date(part: Part) -> datetime | None:
    """The date that the customer has been given."""
    given = part.promised or part.quoted
    return given.due_date if given else None


def standing_milestones(orders: Iterable[OrderRecord]) -> list[Milestone]:
    milestones: dict[str, Milestone] = {}
    for order in orders:
        for part in order.parts:
            if due := standing_date(part):
                milestone = milestone_of(order, part, promised=due)
                milestones.setdefault(milestone.id, milestone)
    return list(milestones.values())


def milestone_of(order: OrderRecord, part: Part, **fields: object) -> Milestone:
    lines = order.open_lines if part is order else [part]
    after = [order.name_of(line) for line in lines]
    written = {k: v.isoformat() if isinstance(v, datetime) else v for k, v in fields.items()}
    return Milestone.model_validate({"id": order.name_of(part), "after": after, **written})


def is_at_risk(part: Part, found: MilestoneQuote) -> bool:
    share = RECOVERED_ABOVE if part.at_risk else AT_RISK_BELOW
    is_unlikely = found.on_time_probability < share * part.relied_on
    return part.promised is not None and is_unlikely and found.contingency > part.grace


def update_forecast(connection: Connection, order: OrderRecord, reading: Reading) -> None:
    """Take over what the reading says of the standing dates, and tell the feed what is new."""
    was_at_risk = order.at_risk
    for part in order.parts:
        milestone = reading.of(order, part)
        if milestone and with_fixed_offset(milestone.due_date) == standing_date(part):
            part.forecast = reading.forecast(milestone)
            part.at_risk = is_at_risk(part, milestone)
    order.at_risk |= any(line.at_risk for line in order.lines)
    if order.at_risk != was_at_risk:
        announce(connection, "order.at_risk" if order.at_risk else "order.recovered", order)
    if forecast := order.forecast:
        told = order.announced or forecast.p50
        moved = abs(forecast.p50 - told) > max((told - forecast.made_at) * MOVED_SHARE, LEAST_MOVE)
        order.announced = forecast.p50 if moved else told
        if moved:
            announce(connection, "order.forecast_moved", order)


def impacts(others: Iterable[OrderRecord], before: Reading, after: Reading) -> list[Impact]:
    """For each order that is harmed, its date that suffers most."""
    found = []
    for order in others:
        harms = [_harm(order, part, before, after) for part in reversed(order.parts)]
        if worst := max(filter(None, harms), key=_severity, default=None):
            found.append(worst)
    return sorted(found, key=_severity, reverse=True)


def _harm(order: OrderRecord, part: Part, before: Reading, after: Reading) -> Impact | None:
    old, new = before.of(order, part), after.of(order, part)
    if not (old and new):
        return None
    falls = old.on_time_probability - new.on_time_probability >= HARM
    # A date that is missed already has no probability left to lose.
    slips = new.on_time_probability < HARM and (
        after.forecast(new).p50 - before.forecast(old).p50 > LEAST_MOVE
        or (is_at_risk(part, new) and not is_at_risk(part, old))
    )
    if not (falls or slips):
        return None
    return Impact(
        order=order.id,
        status=order.status,
        due_date=new.due_date,
        on_time_probability_before=old.on_time_probability,
        on_time_probability_after=new.on_time_probability,
        delay=new.percentiles.p50 - old.percentiles.p50,
        at_risk=is_at_risk(part, new),
    )


def _severity(impact: Impact) -> tuple[bool, float, float]:
    fall = impact.on_time_probability_before - impact.on_time_probability_after
    return impact.at_risk, fall, impact.delay
