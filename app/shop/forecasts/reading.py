"""Reads the forecasts of orders off a run of the floor."""

from collections.abc import Mapping
from datetime import datetime

from app.model.errors import QuoteFailedError
from app.model.orders import Forecast, OrderError
from app.shop.forecasts.risk import Forecasts, PartForecast
from app.shop.jobs.schedules import too_far
from app.shop.materials.reading import supplying_of
from app.shop.materials.shelf import was_ready_by
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Run

# A forecast states its finish up to this level, so it needs to be reached that often.
_HIGHEST_LEVEL = 0.9


def forecasts_of(
    run: Run, order: OrderRecord, dues: Mapping[str, datetime], starts: Mapping[str, datetime]
) -> Forecasts:
    """Return the forecast of each part that has a date in `dues`. `starts` is by lot."""
    found = {}
    for part in order.parts:
        name, lots = order.name_of(part), order.lots_of(part)
        if name in dues and name not in found:
            start_by = min((starts[lot] for lot in lots if lot in starts), default=None)
            chance = chance_of(run, lots, part.ready_by) if part.ready_by else None
            found[name] = PartForecast(
                forecast_of(run, lots, dues[name]), start_by, chance, supplying_of(run, name)
            )
    return found


def chance_of(run: Run, lots: tuple[str, ...], due: datetime) -> float:
    """Return the probability that all these lots are finished by `due`."""
    return held_against(run, lots, due).on_time_probability if run.has(*lots) else 0.0


def held_against(run: Run, lots: tuple[str, ...], due: datetime) -> Forecast:
    """Return the forecast of lots that were simulated."""
    return run.finish(*lots).forecast(_deadline(run, lots, due))


def _deadline(run: Run, lots: tuple[str, ...], due: datetime) -> datetime:
    """A run finishes nothing before now, not even goods that have long been ready."""
    now, plans = run.simulation.state.now, run.simulation.work.materials.plans
    return now if due < now and all(was_ready_by(plans.get(name), due) for name in lots) else due


def forecast_of(run: Run, lots: tuple[str, ...], due: datetime) -> Forecast | OrderError:
    """Return the forecast of these lots together, or why they have none."""
    if run.has(*lots) and (finish := run.finish(*lots)).is_reached(_HIGHEST_LEVEL):
        return finish.forecast(_deadline(run, lots, due))
    error = why_unfinished(run, lots)
    return OrderError(code=error.code, detail=error.detail)


def why_unfinished(run: Run, lots: tuple[str, ...]) -> QuoteFailedError:
    """Return the reason for lots that some scenario does not finish."""
    work = run.simulation.work
    for name in lots:
        if name in work.failures:
            return work.failures[name]
    name = next((name for name in lots if not run.finish(name).is_reached()), lots[0])
    lots_needed = (work.lots[each].lot for each in work.materials.family(name))
    for visit in (each for lot in lots_needed for each in work.routings.of(lot).visits):
        ending = {c.id for c in run.simulation.state.plant.calendars if not c.shifts}
        for calendar in (hours.id for hours in visit.clock.calendars if hours.id in ending):
            detail = f"calendar '{calendar}' runs out of open time before '{name}' is finished"
            return QuoteFailedError("calendar_exhausted", detail)
    return too_far(name)
