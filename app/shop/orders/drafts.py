"""From an order as it is sent to a checked record, before anything is stored."""

from datetime import datetime
from hashlib import sha256
from itertools import islice
from typing import NamedTuple

from app.model.errors import Fault, unknown
from app.model.orders import LineRef, Order, OrderLine
from app.model.parsing import MOST_FAULTS
from app.model.plant import routing_faults
from app.model.structures import component_faults
from app.shop.materials.records import NO_WORK
from app.shop.orders.records import LineRecord, OrderRecord, latest, routing_text
from app.shop.orders.shipping import finish_for
from app.shop.plant import FARTHEST, FARTHEST_YEARS, NamedPlant


class OrderDraft(NamedTuple):
    order: OrderRecord
    faults: list[Fault]
    """With pointers from the order's root. They do not count against a retry."""


def draft_order(plant: NamedPlant, sent: Order, now: datetime) -> OrderDraft:
    reader = _Reader(plant, now)
    defaults = reader.dates(sent, "")
    lines = [reader.line(sent, line, f"/lines/{i}", defaults) for i, line in enumerate(sent.lines)]
    has_own_target = sent.contingency_budget is not None or sent.on_time_probability is not None
    target = sent if has_own_target else plant
    agreed = [line.agreed for line in lines]
    # These may differ in a post that needs no new dates.
    aside = {"status", "expires", "revision", "customer"}
    content = sent.model_dump_json(exclude=aside, exclude_none=True)
    order = OrderRecord(
        id=sent.id,
        plant=plant.id,
        customer=sent.customer,
        status=sent.status,
        rush=sent.rush,
        revision=sent.revision,
        contingency_budget=target.contingency_budget,
        on_time_probability=target.on_time_probability,
        has_own_target=has_own_target,
        created_at=plant.local(now),
        changed_at=now,
        expires=reader.moment(sent.expires, "/expires", end_of_day=True),
        requested=latest(*(line.requested for line in lines)),
        requested_finish=latest(*(line.requested_finish for line in lines)),
        transit_days=sent.transit_days,
        agreed=latest(*agreed) if all(agreed) else None,
        lines=lines,
        digest=sha256(content.encode()).hexdigest(),
    )
    return OrderDraft(order, reader.faults)


class _Reader:
    def __init__(self, plant: NamedPlant, now: datetime) -> None:
        self._plant, self._now = plant, now
        self.faults: list[Fault] = []

    def line(
        self, order: Order, line: OrderLine, place: str, defaults: dict[str, datetime]
    ) -> LineRecord:
        plant = self._plant
        operations = line.operations or plant.routings.get(line.product or "", [])
        if line.operations:
            self.faults += routing_faults(plant, operations, f"{place}/operations")
        elif line.product not in plant.routings:
            detail = unknown("product", line.product or "", plant.routings)
            self.faults.append(Fault(f"{place}/product", detail))
        is_bought = not operations and line.product in plant.routings
        if is_bought and line.to_stock:
            detail = f"'{line.product}' is bought, not made; put it among the receipts"
            self.faults.append(Fault(f"{place}/to_stock", detail))
        if line.components and (operations or is_bought):
            own = component_faults(
                line.components, operations, plant.routings, f"{place}/components"
            )
            self.faults += islice(own, MOST_FAULTS)
        dates = defaults | self.dates(line, place)
        return LineRecord(
            id=line.id or "",
            product=line.product,
            quantity=line.quantity,
            routing=routing_text(NO_WORK if is_bought else operations),
            has_own_routing=line.operations is not None,
            plant_version=self._plant.version,
            requested=dates.get("requested"),
            material_date=dates.get("material_date"),
            agreed=dates.get("promised"),
            requested_finish=finish_for(plant, dates.get("requested"), order.transit_days),
            components=line.components,
            after=[LineRef(order=link.order or order.id, line=link.line) for link in line.after],
            from_stock=line.from_stock,
            to_stock=line.to_stock,
            is_bought=is_bought,
            quantity_from_stock=line.quantity if is_bought else 0,
        )

    def dates(self, part: Order | OrderLine, place: str) -> dict[str, datetime]:
        ends_the_day = {"requested": True, "promised": True, "material_date": False}
        return {
            name: moment
            for name, end in ends_the_day.items()
            if (moment := self.moment(getattr(part, name), f"{place}/{name}", end_of_day=end))
        }

    def moment(self, text: str | None, pointer: str, *, end_of_day: bool) -> datetime | None:
        moment = self._plant.read(text, pointer, self.faults, end_of_day=end_of_day)
        if moment and abs(moment - self._now) > FARTHEST:
            self.faults.append(Fault(pointer, f"'{text}' is over {FARTHEST_YEARS} years from now"))
        return moment and moment.replace(microsecond=0)
