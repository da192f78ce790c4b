"""What an order takes from a forecast, and when that is worth storing and telling."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from app.model.orders import Forecast, OrderError
from app.model.result import QuoteWarning
from app.shop.materials.taking import Supplying, is_other, sum_up, take_supplying
from app.shop.orders import lifecycle
from app.shop.orders.records import LineRecord, OrderRecord, Part

# Shares of the stated probability. The gap keeps a promise from flickering between the two.
AT_RISK_BELOW, RECOVERED_ABOVE = 0.8, 0.9
# The feed hears of a median that is off by this share of the time that was left, and by an hour.
MOVED_SHARE, LEAST_MOVE = 0.1, timedelta(hours=1)
# A stored forecast stands while its dates are within this share of the time left, and its
# probability within this. That is about the simulation's own noise.
SAME_DATE_SHARE, SAME_PROBABILITY = 0.005, 0.02
CANNOT_BE_FINISHED = "cannot_be_finished"


class PartForecast(NamedTuple):
    """What a run says of one line, or of a whole order."""

    forecast: Forecast | OrderError
    """Or why there is none."""
    start_by: datetime | None
    requested_probability: float | None = None
    supplying: Supplying | None = None


# By the name that a part has in a quote.
Forecasts = Mapping[str, PartForecast]


def standing_date(part: Part) -> datetime | None:
    """Return the date that the customer has been given."""
    given = part.promised or part.quoted
    return given.due_date if given else None


def is_at_risk(part: Part, forecast: Forecast | OrderError) -> bool:
    """Whether a promise has become much less likely than was stated."""
    if part.promised is None or isinstance(forecast, OrderError):
        return part.promised is not None
    share = RECOVERED_ABOVE if part.at_risk else AT_RISK_BELOW
    is_unlikely = forecast.on_time_probability < share * part.relied_on
    allowed = part.grace + (0 if part.agreed else part.promised.contingency)
    return is_unlikely and forecast.contingency_used > allowed


def is_news(order: OrderRecord, forecasts: Forecasts) -> bool:
    """Whether the forecasts differ from the order's own by more than noise."""
    found = [(part, new) for part in order.parts if (new := forecasts.get(order.name_of(part)))]
    at_risk = [is_at_risk(part, new.forecast) for part, new in found]
    if any(at_risk) != order.at_risk:
        return True
    return any(
        (part is not order and risk != part.at_risk) or _differs(part, new)
        for (part, new), risk in zip(found, at_risk, strict=True)
    )


def take_forecasts(order: OrderRecord, forecasts: Forecasts) -> None:
    """Give the order its forecasts. An offer that can no longer be made at all fails."""
    was_at_risk, cause = order.at_risk, None
    for part in order.parts:
        if new := forecasts.get(order.name_of(part)):
            part.at_risk, part.start_by = is_at_risk(part, new.forecast), new.start_by
            part.forecast = new.forecast if isinstance(new.forecast, Forecast) else None
            part.requested_probability = new.requested_probability
            if new.supplying and isinstance(part, LineRecord):
                take_supplying(part, new.supplying)
            cause = cause or (new.forecast if isinstance(new.forecast, OrderError) else None)
    sum_up(order)
    order.at_risk |= any(line.at_risk for line in order.lines)
    order.warnings = [each for each in order.warnings if each.code != CANNOT_BE_FINISHED]
    if cause and not order.promised:
        return lifecycle.fail(order, cause)
    if cause:
        order.warnings.append(QuoteWarning(code=CANNOT_BE_FINISHED, detail=cause.detail))
    if order.at_risk != was_at_risk:
        order.tell("order.at_risk" if order.at_risk else "order.recovered")
    return _tell_if_moved(order)


def _tell_if_moved(order: OrderRecord) -> None:
    if forecast := order.forecast:
        told = order.announced or forecast.p50
        moved = abs(forecast.p50 - told) > max((told - forecast.made_at) * MOVED_SHARE, LEAST_MOVE)
        order.announced = forecast.p50 if moved else told
        if moved:
            order.tell("order.forecast_moved")


def _differs(part: Part, found: PartForecast) -> bool:
    old, new = part.forecast, found.forecast
    if found.supplying and isinstance(part, LineRecord) and is_other(part, found.supplying):
        return True
    if old is None or isinstance(new, OrderError):
        return (old is None) != isinstance(new, OrderError)
    if (part.start_by is None) != (found.start_by is None):
        return True
    was, chance = part.requested_probability, found.requested_probability
    if chance is not None and (was is None or abs(chance - was) > SAME_PROBABILITY):
        return True
    close = max((new.p50 - new.made_at) * SAME_DATE_SHARE, timedelta(seconds=1))
    dates = (old.p50, new.p50), (old.p80, new.p80), (old.p90, new.p90)
    pairs = [*dates, (part.start_by or new.p50, found.start_by or new.p50)]
    return (
        any(abs(then - now) > close for then, now in pairs)
        or abs(old.on_time_probability - new.on_time_probability) > SAME_PROBABILITY
    )
