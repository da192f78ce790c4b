"""The confirmed work that is still to do, and the supply that the plant may share out."""

from collections.abc import Iterator, Mapping

from app.connectors.odoo.mapping import sourcing, supply
from app.connectors.odoo.mapping.pegging import Need, Pegging, work_is_done
from app.connectors.odoo.mapping.products import Products
from app.connectors.odoo.mapping.records import TINY, Item, Records, item_of
from app.connectors.odoo.mapping.work_orders import operation_using, pieces_of


class Workload:
    def __init__(self, records: Records, products: Products) -> None:
        self._records, self._products = records, products
        self.pegging = pegging = Pegging(records)
        self.done = {n: r for n, r in records["productions"].items() if work_is_done(records, r)}
        self.productions = {
            number: self._awaited(needs)
            for number, needs in pegging.of_productions.items()
            if number not in self.done
        }
        self.sales = {number: self._awaited(needs) for number, needs in pegging.of_sales.items()}
        """Like `productions`: by order, what it still lacks."""
        waited_for = {n for n in self._waited_for() if pegging.unclaimed[n] <= TINY}
        self.for_stock = self.productions.keys() - waited_for
        """The manufacturing orders whose output the plant hands out as a receipt."""
        self.stock, self.receipts = self._free_stock(), list(supply.receipts(records))
        self._add_latecomers()

    def all_supply(self) -> supply.Quantities:
        quantities = self.stock.copy()
        for item, receipt in self.receipts:
            quantities[item] += 0 if "received" in receipt else receipt["quantity"]
        for number in self.for_stock:
            production = self._records["productions"][number]
            quantities[item_of(production)] += pieces_of(self._records, production)
        return quantities

    def in_turn(self, due: Mapping[int, str]) -> list[int]:
        """Return the manufacturing orders by urgency, each after those that make its parts."""

        def urgency(number: int) -> tuple[bool, str, bool, str, int]:
            row = self._records["productions"][number]
            return not due[number], due[number], row["priority"] != "1", row["date_start"], number

        listed: list[int] = []
        seen = set()

        def visit(number: int) -> None:
            if number not in seen:
                seen.add(number)
                for maker in (maker for need in self.productions[number] for maker in need.makers):
                    visit(maker)
                listed.append(number)

        for number in sorted(self.productions, key=urgency):
            visit(number)
        return listed

    def _awaited(self, needs: list[Need]) -> list[Need]:
        """Return the needs without what is made already, and only waits to be booked."""
        left = (
            Need(each.move, each.rest, {n: q for n, q in each.makers.items() if n not in self.done})
            for each in needs
        )
        return [need for need in left if need.makers or need.rest > TINY]

    def _waited_for(self) -> Iterator[int]:
        """Yield the manufacturing orders that must be finished before another order starts.

        A part that is used only at a later operation is handed over as a receipt instead.
        """
        for need in (need for needs in self.sales.values() for need in needs):
            yield from need.makers
        for number, needs in self.productions.items():
            production = self._records["productions"][number]
            for need in needs:
                if need.makers and not operation_using(self._records, production, need.move):
                    yield from need.makers

    def _free_stock(self) -> supply.Quantities:
        """What is made to order is free only for the confirmed orders that lack it."""
        records, stock = self._records, supply.free_stock(self._records)
        for number in self.done.keys() & self.pegging.open.keys():
            stock[item_of(self.done[number])] += self.pegging.unclaimed[number]
        lacking = supply.Quantities(float)
        for needs in (*self.sales.values(), *self.productions.values()):
            for need in needs:
                lacking[need.item] += need.rest
        for item in filter(lambda item: records.is_goods(item.product), stock):
            is_to_order = sourcing.is_made_to_order(records, item.product)
            if is_to_order and not self._products[item].obstacle:
                stock[item] = min(stock[item], lacking[item])
        return stock

    def _add_latecomers(self) -> None:
        """Have each sale that stock does not cover wait for the orders that were raised since.

        Left to itself, the plant would go on planning a lot of the sale's own if that is sooner.
        """
        records, stock, left = self._records, self.stock.copy(), dict(self.pegging.unclaimed)
        makers: dict[Item, list[int]] = {}
        for number in sorted(self.for_stock):
            makers.setdefault(item_of(records["productions"][number]), []).append(number)
        for item, receipt in self.receipts:
            stock[item] += 0 if "received" in receipt else receipt["quantity"]
        for sale in sorted(self.sales, key=lambda n: (records["sales"][n]["date_order"], n)):
            for need in self.sales[sale]:
                short = max(need.rest - stock[need.item], 0)
                stock[need.item] -= need.rest - short
                for number in makers.get(need.item, ()):
                    if (share := min(short, left[number])) > TINY:
                        short, left[number] = short - share, left[number] - share
                        raised = records["productions"][number]["create_date"]
                        if raised >= records["sales"][sale]["date_order"]:
                            need.latecomers.append(number)
