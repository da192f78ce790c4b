"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from app.learning.calibration import calibrate
from app.learning.jobs import Loader
from app.learning.logs import lots_from_log
from app.learning.lots import Lot
from app.learning.requests import Prepared, prepare
from app.learning.training import learn
from app.model.history import LogEntry
from app.model.learnt import Calibration, Claim, Learnt
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY, Plant
from app.model.request import QuoteRequest, Target
from app.model.result import QuoteResult
from app.model.schedule import Milestone
from app.quotes.drafts import Draft
from app.quotes.tasks import keep

TAG_PREFIX = "plant:"
# The probability that gives the earliest finish of all scenarios.
BARELY_POSSIBLE = 1e-9
# For requests in which every date is fixed, so that the target decides nothing.
ANY_TARGET = Target(on_time_probability=DEFAULT_ON_TIME_PROBABILITY)


@dataclass(frozen=True)
class Shop:
    """All that dates depend on, apart from the orders."""

    plant: Plant
    learnt: Learnt
    calibration: Calibration
    down: Mapping[str, datetime]
    now: datetime

    @classmethod
    def of(
        cls,
        master: Plant,
        learnt: Learnt,
        calibration: Calibration,
        down: Mapping[str, datetime],
        now: datetime,
    ) -> "Shop":
        """Lots bring their routings, so a worker is spared the products."""
        kept = {name: getattr(master, name) for name in Plant.model_fields if name != "products"}
        return cls(Plant.model_construct(**kept), learnt, calibration, down, now)

    def prepare(
        self, lots: Sequence[Lot], milestones: Sequence[Milestone], target: Target = ANY_TARGET
    ) -> Prepared:
        return prepare(
            self.plant, self.learnt, self.calibration, lots, milestones, target, self.now, self.down
        )

    def loader(self) -> Loader:
        return Loader(self.plant, self.learnt, self.now, self.down)


class Ask(NamedTuple):
    """What one order asks of a quote."""

    order: str
    milestones: list[Milestone]
    target: Target


def draft_quote(plant_id: str, shop: Shop, lots: Sequence[Lot], asks: Sequence[Ask]) -> Draft:
    target = asks[0].target
    request = shop.prepare(lots, [m for ask in asks for m in ask.milestones], target).request
    if len(asks) == 1:
        request.reference = asks[0].order
    elif target.on_time_probability is None or any(ask.target != target for ask in asks):
        _meet_each_target(request, asks)
    request.tags = [f"{TAG_PREFIX}{plant_id}"]
    draft = Draft.of(request, plant=plant_id)
    keep(draft, request)
    return draft


def _meet_each_target(request: QuoteRequest, asks: Sequence[Ask]) -> None:
    """A quote has one target, so each order's dates are solved first and then requested."""
    from app.engine.parties import Party, dates_by_party

    dates = dates_by_party(request, [Party(len(ask.milestones), ask.target) for ask in asks])
    for milestone, due in zip(request.schedule.milestones or (), dates, strict=True):
        if milestone.promised is None:
            milestone.requested = due
    request.contingency_budget, request.on_time_probability = None, BARELY_POSSIBLE


class Outlook(NamedTuple):
    result: QuoteResult
    claims: dict[str, Claim]


def work_out_outlook(shop: Shop, lots: Sequence[Lot], milestones: Sequence[Milestone]) -> Outlook:
    """Simulates like a quote, but leaves none behind."""
    from app.engine.quoting import quote

    prepared = shop.prepare(lots, milestones)
    result = quote(prepared.request).result
    return Outlook(result, prepared.claims(result))


def work_out_learning(
    master: Plant,
    lots: Sequence[Lot],
    log: Sequence[LogEntry],
    outcomes: Sequence[tuple[Claim, datetime | None]],
    now: datetime,
) -> tuple[str, str]:
    """What is learnt and the calibration, as JSON."""
    learnt = learn(master, [*lots, *lots_from_log(log, master)], now)
    return learnt.model_dump_json(), calibrate(outcomes, learnt, now).model_dump_json()
