"""Maps work centres to resources, and works out how long an operation takes on each."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping.calendars import calendar_of
from app.connectors.odoo.mapping.records import Records, UnmappableError


class Load(NamedTuple):
    """What is made in one cycle, unless a work centre has a capacity for it."""

    product: int
    unit: int
    """In which the order counts. It decides between a work centre's capacities."""
    pieces: float


class Pace(NamedTuple):
    """How one work centre makes one product. Times are in minutes."""

    setup: float
    """With the cleanup. Efficiency changes neither."""
    pieces: float
    """In one cycle."""
    slowness: float
    """What a cycle's time is multiplied by."""


class Centres:
    def __init__(self, records: Records) -> None:
        self._records = records
        self.calendars: dict[int, Document] = {}
        """By work centre, for those that can be mapped."""
        self.faults: dict[int, str] = {}
        for number, centre in records["centres"].items():
            try:
                if centre["time_efficiency"] <= 0:
                    raise UnmappableError(
                        f"work centre '{centre['name']}' has no time efficiency; enter one above 0%"
                    )
                self.calendars[number] = calendar_of(records, centre)
            except UnmappableError as error:
                self.faults[number] = str(error)

    @property
    def resources(self) -> list[Document]:
        return [{"id": each["id"], "calendar": each["id"]} for each in self.calendars.values()]

    def pace(self, number: int, load: Load) -> Pace:
        centre = self._records.one("centres", number)
        if number in self.faults:
            raise UnmappableError(self.faults[number])
        row = self.capacity(number, load)
        times, pieces = row or centre, load.pieces
        if row and row["capacity"] > 0:
            pieces = self._records.pieces(load.product, row["capacity"], row["product_uom_id"])
        setup = max(times["time_start"] + times["time_stop"], 0)
        return Pace(setup, pieces, 100 / centre["time_efficiency"])

    def capacity(self, number: int, load: Load) -> Row | None:
        """Return the product's own row, or else one for any product in a unit that fits."""
        own_unit = self._records.template(load.product)["uom_id"]
        rows = self._records.where("capacities", "workcenter_id", number)
        by_key = {(row["product_id"], row["product_uom_id"]): row for row in rows}
        keys = (
            (load.product, own_unit),
            (False, load.unit),
            (False, own_unit),
            (load.product, load.unit),
        )
        return next((by_key[key] for key in keys if key in by_key), None)

    def times(self, number: int, load: Load, cycle: float, share: float = 1) -> Document:
        """Return an operation's resource and times, and those of its alternatives.

        `cycle` is in minutes at full efficiency, and `share` is the part of the lot that needs it.
        """

        def on(centre: int) -> Document:
            pace = self.pace(centre, load)
            return {
                "resource": self._records.resource_id(centre),
                "setup": pace.setup,
                "per_cycle": round(max(cycle, 0) * pace.slowness, 9),
                "cycle_quantity": pace.pieces / share,
            }

        return on(number) | {"alternatives": [on(other) for other in self._alternatives(number)]}

    def _alternatives(self, number: int) -> Iterator[int]:
        for other in sorted(self._records.one("centres", number)["alternative_workcenter_ids"]):
            with suppress(UnmappableError):
                is_active = self._records.one("centres", other)["active"]
                if is_active and other != number and other in self.calendars:
                    yield other
