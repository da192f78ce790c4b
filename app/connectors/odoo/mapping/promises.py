"""Finds the dates that Odoo's records hold an order to."""

from collections.abc import Mapping, Sequence

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping.pegging import Need
from app.connectors.odoo.mapping.records import Records, iso
from app.connectors.odoo.set_up import DATE, FORECAST


def of_sale(sale: Row) -> Document:
    return {"promised": iso(sale["commitment_date"])} if sale["commitment_date"] else {}


class ProductionDates:
    """A manufacturing order is due when the earliest of the orders that wait for it is.

    Its own deadline counts only if it was made for none of them. Otherwise Odoo has derived that
    from fixed lead times, and nobody has agreed to it.
    """

    def __init__(
        self,
        records: Records,
        of_sales: Mapping[int, Sequence[Need]],
        of_productions: Mapping[int, Sequence[Need]],
    ) -> None:
        self._records = records
        self._sales, self._parents = _by_maker(of_sales), _by_maker(of_productions)
        self._found: dict[int, Document] = {}

    def of(self, number: int) -> Document:
        """Return its `promised` or its `requested`, if it has either."""
        if number not in self._found:
            self._found[number] = {}  # Ends the search where orders wait for each other.
            sales = (self._records["sales"][sale] for sale in self._sales.get(number, ()))
            dates = [*map(of_sale, sales), *map(self.of, self._parents.get(number, ()))]
            if not dates and (deadline := self._records["productions"][number]["date_deadline"]):
                dates = [{"requested": iso(deadline)}]
            for kind in ("requested", "promised"):
                if named := [each[kind] for each in dates if kind in each]:
                    self._found[number] = {kind: min(named)}
        return self._found[number]


def inherited(records: Records, production: Row) -> str | None:
    """Return the promise of the orders whose work this one carries on: split, closed or merged."""
    group = production["production_group_id"]
    siblings = records.where("productions", "production_group_id", group) if group else ()
    merged = (
        row
        for name in (production["origin"] or "").split(",")
        for row in records.where("productions", "name", name)
        if row["state"] == "cancel" and row["product_id"] == production["product_id"]
    )
    earlier = (row for row in (*siblings, *merged) if row["id"] < production["id"])
    # A draft has a date too, but no promise and so no forecast.
    dates = [iso(row[DATE]) for row in earlier if row[DATE] and row[FORECAST]]
    return min(dates, default=None)


def _by_maker(needs: Mapping[int, Sequence[Need]]) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for number, own in needs.items():
        for maker in (maker for need in own for maker in need.makers):
            found.setdefault(maker, []).append(number)
    return found
