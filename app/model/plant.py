"""A plant's master data: what it has, and how it makes its products."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cached_property
from itertools import islice
from operator import not_
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from app.model.base import Id, Input, NonNegative, OnTimeProbability
from app.model.calendars import Calendar
from app.model.durations import LARGEST_SD_PER_MEAN, Duration, Scenarios
from app.model.errors import Fault, InvalidInputError, unknown
from app.model.instants import Timeline, TimeUnit, TimeZone
from app.model.learnt import FloorRule
from app.model.opening import own_timeline, period_window
from app.model.parsing import MOST_FAULTS
from app.model.pieces import pieces_per_good, yield_fault
from app.model.request import Target
from app.model.schedule import Operation, Resource
from app.model.structures import Component, chain, component_faults, cycle_in

DEFAULT_ON_TIME_PROBABILITY = 0.9
PLANT_ID_PATTERN = r"^[^/\x00-\x1f]{1,64}$"
# The id of the operation that carries a job's learnt waiting.
WAITING = "(waiting)"


class Product(Input):
    id: Id
    operations: list[Operation] = Field(default_factory=list)
    """Its routing. Their times are the standard, from which learning starts."""
    components: list[Component] = Field(default_factory=list, exclude_if=not_)
    """What one piece is made of."""
    lead_time: Duration | None = None
    """If it can be bought: the elapsed time from ordering it until it is there."""

    @model_validator(mode="after")
    def _is_made_or_bought(self) -> Self:
        if not self.operations and self.lead_time is None:
            raise ValueError(f"product '{self.id}' needs 'operations', or a 'lead_time' if bought")
        if isinstance(self.lead_time, Scenarios):
            raise ValueError(f"the 'lead_time' of '{self.id}' lists 'scenarios'; use 'empirical'")
        return self


class Plant(Input):
    time_zone: TimeZone = "UTC"
    time_unit: TimeUnit = "hours"
    resources: list[Resource] = Field(default_factory=list)
    calendars: list[Calendar] = Field(default_factory=list)
    products: list[Product] = Field(default_factory=list)
    contingency_budget: NonNegative | None = None
    """For an order that states no target of its own."""
    on_time_probability: OnTimeProbability | None = None
    """Instead of `contingency_budget`. Default: 0.9."""
    dispatch: FloorRule | None = None
    """Which waiting operation a free machine takes. Default: as learnt, or else `priority`."""
    spread: Annotated[NonNegative, Field(le=LARGEST_SD_PER_MEAN)] | None = None
    """The sd / mean of work times that routings give as fixed. Default: 0.3 until it is learnt."""
    shipping_calendar: Id | None = None
    """Goods leave only on the days of this calendar."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.contingency_budget is None:
            self.on_time_probability = self.on_time_probability or DEFAULT_ON_TIME_PROBABILITY
        elif self.on_time_probability is not None:
            raise ValueError("give 'contingency_budget' or 'on_time_probability', not both")
        return self

    @property
    def target(self) -> Target:
        return Target(
            contingency_budget=self.contingency_budget, on_time_probability=self.on_time_probability
        )

    @cached_property
    def routings(self) -> dict[str, list[Operation]]:
        return {product.id: product.operations for product in self.products}

    def timeline(self, start: datetime) -> Timeline:
        return Timeline(start.astimezone(UTC), ZoneInfo(self.time_zone), self.time_unit)


def check_plant(plant: Plant) -> None:
    """Raises InvalidInputError, listing what is wrong, unless its parts fit together."""
    faults = [
        *_repeated_ids(plant.resources, "/resources"),
        *_repeated_ids(plant.calendars, "/calendars"),
        *_repeated_ids(plant.products, "/products"),
        *_calendar_faults(plant),
        *_resource_faults(plant),
        *_unknown("calendar", plant.shipping_calendar, plant.calendars, "/shipping_calendar"),
        *islice(_structure_faults(plant), MOST_FAULTS),
    ]
    for p, product in enumerate(plant.products):
        faults += routing_faults(plant, product.operations, f"/products/{p}/operations")
    if faults:
        raise InvalidInputError(faults)


def routing_faults(plant: Plant, operations: Sequence[Operation], pointer: str) -> list[Fault]:
    """What keeps the plant from following a product's routing, or an order line's own."""
    faults = list(_repeated_ids(operations, pointer))
    if too_many := yield_fault(operations, pieces_per_good(operations)):
        faults.append(Fault(pointer, too_many))
    for k, operation in enumerate(operations):
        place = f"{pointer}/{k}"
        if operation.id == WAITING:
            faults.append(Fault(f"{place}/id", f"the id '{WAITING}' is kept for learnt waiting"))
        if operation.progress:
            faults.append(Fault(f"{place}/progress", "a routing has no progress; send reports"))
        if operation.not_before is not None:
            detail = "a routing has no dates; give the order a 'material_date'"
            faults.append(Fault(f"{place}/not_before", detail))
        if operation.wait_before is not None:
            detail = (
                "a plant learns this wait; state a known one as the previous operation's 'wait'"
            )
            faults.append(Fault(f"{place}/wait_before", detail))
        faults += _holding_faults(plant, operation, place)
        faults += _unknown("calendar", operation.calendar, plant.calendars, f"{place}/calendar")
        faults += _link_faults(operation, operations[:k], place)
    return faults


def _holding_faults(plant: Plant, operation: Operation, place: str) -> Iterator[Fault]:
    named = {
        "resource": operation.resource,
        **{f"needs/{i}": need for i, need in enumerate(operation.needs)},
        **{f"alternatives/{i}/resource": a.resource for i, a in enumerate(operation.alternatives)},
    }
    seen = set()
    for field, name in named.items():
        yield from _unknown("resource", name, plant.resources, f"{place}/{field}")
        if name in seen:
            yield Fault(f"{place}/{field}", f"operation '{operation.id}' names '{name}' twice")
        seen.add(name)
    if operation.alternatives and operation.resource is None:
        detail = f"operation '{operation.id}' has alternatives but no resource of its own"
        yield Fault(f"{place}/alternatives", detail)


def _link_faults(operation: Operation, earlier: Sequence[Operation], place: str) -> Iterator[Fault]:
    for i, link in enumerate(operation.after or ()):
        name = link if isinstance(link, str) else link.operation
        if not isinstance(link, str) and link.job is not None:
            yield Fault(f"{place}/after/{i}/job", "a routing links only its own operations")
        elif all(name != other.id for other in earlier):
            detail = f"'{name}' is not an operation listed before '{operation.id}'"
            yield Fault(f"{place}/after/{i}", detail)


def _structure_faults(plant: Plant) -> Iterator[Fault]:
    places = {product.id: f"/products/{p}/components" for p, product in enumerate(plant.products)}
    contents = {}
    for product in plant.products:
        if components := product.components:
            yield from component_faults(components, product.operations, places, places[product.id])
            contents[product.id] = [component.product for component in components]
    if cycle := cycle_in(contents):
        pointer = f"{places[cycle[0]]}/{contents[cycle[0]].index(cycle[1])}/product"
        yield Fault(pointer, f"a product cannot contain itself: {chain(cycle, 'contains')}")


def _resource_faults(plant: Plant) -> Iterator[Fault]:
    for r, resource in enumerate(plant.resources):
        place = f"/resources/{r}"
        yield from _unknown("calendar", resource.calendar, plant.calendars, f"{place}/calendar")
        if resource.sequence is not None:
            yield Fault(f"{place}/sequence", "a plant's sequences follow from its open orders")
        if resource.available_from is not None:
            detail = f"report '{resource.id}' down, or close its calendar until then"
            yield Fault(f"{place}/available_from", detail)
        if resource.down:
            yield Fault(f"{place}/down", f"report '{resource.id}' down")
        pairs = Counter((c.source, c.target) for c in resource.changeovers)
        for source, target in (pair for pair, count in pairs.items() if count > 1):
            detail = f"the changeover from '{source}' to '{target}' is listed twice"
            yield Fault(f"{place}/changeovers", detail)


def _calendar_faults(plant: Plant) -> Iterator[Fault]:
    for c, calendar in enumerate(plant.calendars):
        timeline = own_timeline(calendar, plant.timeline(datetime.now(UTC)))
        for field, periods in (("closed", calendar.closed), ("overtime", calendar.overtime)):
            for p, period in enumerate(periods):
                try:
                    if not isinstance(period.begin, str) or not isinstance(period.end, str):
                        raise ValueError("a plant has no start to count from: give dates")
                    period_window(period, timeline)
                except ValueError as error:
                    yield Fault(f"/calendars/{c}/{field}/{p}", str(error))


def _unknown(
    kind: str, name: str | None, known: Sequence[Resource | Calendar], pointer: str
) -> Iterator[Fault]:
    if name is not None and all(name != part.id for part in known):
        yield Fault(pointer, unknown(kind, name, (part.id for part in known)))


def _repeated_ids(
    parts: Sequence[Resource | Calendar | Product | Operation], pointer: str
) -> Iterator[Fault]:
    seen = set()
    for i, part in enumerate(parts):
        if part.id in seen:
            yield Fault(f"{pointer}/{i}/id", f"the id '{part.id}' is used twice")
        seen.add(part.id)
