"""From an order as it is sent to a checked record, before anything is stored."""

from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from app.model.errors import Fault, unknown
from app.model.orders import Order, OrderLine
from app.model.plant import routing_faults
from app.shop.orders.records import LineRecord, OrderRecord, latest, routing_text
from app.shop.plant import FARTHEST, FARTHEST_YEARS, NamedPlant


class OrderDraft(NamedTuple):
    order: OrderRecord
    faults: list[Fault]
    """With pointers from the order's root. They do not count against a retry."""


def draft_order(plant: NamedPlant, sent: Order, now: datetime) -> OrderDraft:
    reader = _Reader(plant, now)
    defaults = reader.dates(sent, "")
    lines = [reader.line(line, f"/lines/{i}", defaults) for i, line in enumerate(sent.lines)]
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
        agreed=latest(*agreed) if all(agreed) else None,
        lines=lines,
        digest=sha256(content.encode()).hexdigest(),
    )
    return OrderDraft(order, reader.faults)


class _Reader:
    def __init__(self, plant: NamedPlant, now: datetime) -> None:
        self._plant, self._now = plant, now
        self.faults: list[Fault] = []

    def line(self, line: OrderLine, place: str, defaults: dict[str, datetime]) -> LineRecord:
        plant = self._plant
        operations = line.operations or plant.routings.get(line.product or "", [])
        if line.operations:
            self.faults += routing_faults(plant, operations, f"{place}/operations")
        elif not operations:
            detail = unknown("product", line.product or "", plant.routings)
            self.faults.append(Fault(f"{place}/product", detail))
        dates = defaults | self.dates(line, place)
        return LineRecord(
            id=line.id or "",
            product=line.product,
            quantity=line.quantity,
            routing=routing_text(operations),
            has_own_routing=line.operations is not None,
            plant_version=self._plant.version,
            requested=dates.get("requested"),
            material_date=dates.get("material_date"),
            agreed=dates.get("promised"),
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
