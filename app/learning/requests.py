"""From a plant's open work to an ordinary request for the engine."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from app.learning.jobs import Loaded, Loader
from app.learning.lots import Lot
from app.learning.waiting import Allowance, allowance
from app.model.instants import SECONDS_PER
from app.model.learnt import Calibration, Claim, Learnt
from app.model.plant import WAITING, Plant
from app.model.request import QuoteRequest, Target
from app.model.result import QuoteResult
from app.model.schedule import IdOrOperation, Milestone, OperationRef, Resource, Schedule

# These put a 90% date within half a point and one point of its probability (a standard error),
# which is closer than the times are known.
SCENARIOS, FEWEST_SCENARIOS = 4096, 1024
# Somebody is waiting for the dates of so few lots. For them, scenarios are halved until the
# operations x scenarios are within this effort, unless too few would then end after the date.
FEW_LOTS, EFFORT, FEWEST_LATE = 10, 400_000, 50


@dataclass(frozen=True)
class Prepared:
    request: QuoteRequest
    _single_lots: Mapping[str, tuple[Loaded, Allowance]]
    _observations: int

    def claims(self, result: QuoteResult) -> dict[str, Claim]:
        """By lot id, for each lot that has a milestone to itself."""
        unit = SECONDS_PER[result.time_unit]
        claims = {}
        for milestone in result.milestones:
            if milestone.id in self._single_lots:
                loaded, allowed = self._single_lots[milestone.id]
                stated = milestone.percentiles
                claims[loaded.lot.id] = Claim(
                    start=self.request.schedule.timeline.start + timedelta(seconds=loaded.release),
                    expected=allowed.expected,
                    shift=allowed.shift,
                    widening=allowed.widening,
                    observations=self._observations,
                    p50=stated.p50 * unit - loaded.release,
                    p80=stated.p80 * unit - loaded.release,
                    p90=stated.p90 * unit - loaded.release,
                )
        return claims


def prepare(
    plant: Plant,
    learnt: Learnt,
    calibration: Calibration,
    lots: Sequence[Lot],
    milestones: Sequence[Milestone],
    target: Target,
    now: datetime,
    down: Mapping[str, datetime] | None = None,
) -> Prepared:
    """`milestones` name lots, by `after` or by their id. `down` says when a resource is up again.

    Raises InvalidInputError if an operation has no time, or needs what the plant does not have.
    """
    now = now.replace(microsecond=0)
    loader = Loader(plant, learnt, now, down or {})
    named = {m.id: [e for e in m.after or [m.id] if isinstance(e, str)] for m in milestones}
    quoted = {name for names in named.values() for name in names}
    loaded = {each.lot.id: each for each in loader.load(lots, quoted)}
    # Waiting holds no machine, so a lot whose date is not asked for can do without.
    allowances = {name: allowance(loaded[name], learnt, calibration) for name in quoted}
    waiting = {name: each.operation for name, each in allowances.items() if each.operation}
    plain = {name for name, each in loaded.items() if each.is_plain}
    schedule = Schedule(
        start=now.isoformat(),
        time_zone=plant.time_zone,
        time_unit=plant.time_unit,
        jobs=[each.job(waiting.get(name)) for name, each in loaded.items()],
        resources=[_booked(resource, loader, plain) for resource in plant.resources],
        calendars=plant.calendars,
        milestones=[m.model_copy(update={"after": _after(m, waiting)}) for m in milestones],
    )
    request = QuoteRequest(
        schedule=schedule,
        scenarios=_scenarios(schedule, len(quoted), target),
        **{field: getattr(target, field) for field in Target.model_fields},
    )
    single_lots = {
        milestone: (loaded[names[0]], allowances[names[0]])
        for milestone, names in named.items()
        if len(names) == 1
    }
    return Prepared(request, single_lots, learnt.observations)


def _scenarios(schedule: Schedule, lots: int, target: Target) -> int:
    operations = sum(len(job.operations) for job in schedule.jobs)
    # The probability that a budget leads to is not known yet.
    late = 1 - (target.on_time_probability or 0.97)
    count, fewest = SCENARIOS, max(FEWEST_SCENARIOS * late, FEWEST_LATE)
    while lots <= FEW_LOTS and count * operations > EFFORT and count // 2 * late >= fewest:
        count //= 2
    return count


def _after(milestone: Milestone, waiting: Container[str]) -> list[IdOrOperation]:
    return [
        OperationRef(job=e, operation=WAITING) if isinstance(e, str) and e in waiting else e
        for e in milestone.after or [milestone.id]
    ]


def _booked(resource: Resource, loader: Loader, plain: Container[str]) -> Resource:
    available = loader.booker.available[resource.id] / loader.clocks.unit_seconds
    sequence = loader.booker.sequence(resource.id, plain)
    return resource.model_copy(
        update={"sequence": sequence or None, "available_from": available or None}
    )
