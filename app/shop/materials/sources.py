"""Where a product can come from, and how soon it could be made or bought anew."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf, sqrt
from typing import NamedTuple

from app.learning.lots import Lot
from app.learning.moments import moments
from app.model.errors import QuoteFailedError
from app.model.schedule import Job
from app.shop.jobs.routings import Routings, Visit
from app.shop.materials.catalogue import Item
from app.shop.materials.deliveries import Deliveries
from app.shop.materials.inventory import Receipt
from app.shop.materials.lots import fitted
from app.shop.materials.supplies import DUST, Pool, Supply
from app.shop.state import PlantState

# A receipt counts unless buying anew is surely sooner: by a day and this share, at about the 90%
# quantile of the lead time. An order that was just placed must never look like a shortage.
LEEWAY_SHARE, LEEWAY_SECONDS, DEVIATIONS = 0.1, 86400, 1.3
# So many made components are followed down in one estimate. Others take their longest purchase.
MOST_LOOKED_AT = 100


class _Look(NamedTuple):
    left: Iterator[int]
    """The made components that an estimate may still follow down."""
    by_the_clock: bool


class Sources:
    """Times are offsets."""

    def __init__(self, state: PlantState, routings: Routings, taken: Iterable[str]) -> None:
        """`taken` are the names that jobs have already."""
        self._state, self._routings, self._names = state, routings, set(taken)
        self._deliveries = Deliveries(state)
        self._machines = {resource.id: resource.machines for resource in state.plant.resources}
        self._receipts = defaultdict[str, list[Receipt]](list)
        for receipt in sorted(state.inventory.receipts, key=lambda each: each.expected):
            self._receipts[receipt.product].append(receipt)
        self._pools: dict[str, Pool] = {}
        self._purchases: dict[tuple[str, str], Supply] = {}
        self._held = defaultdict[str, float](float)
        self._uncounted: list[tuple[Lot, float]] = []
        self._load = defaultdict[str, float](float)

    def name(self, wanted: str) -> str:
        """Return a name for a job that no other has."""
        name = fitted(wanted)
        while name in self._names:
            name = fitted(wanted := f"{wanted}'")
        self._names.add(name)
        return name

    def has(self, name: str) -> bool:
        return name in self._names

    def hold(self, product: str, quantity: float) -> None:
        """Keep stock out of the pool, since it was made for one line. Call it before `pool`."""
        self._held[product] += quantity

    def pool(self, product: str) -> Pool:
        if product not in self._pools:
            on_hand = self._state.inventory.stock.get(product, 0.0)
            free = max(on_hand - self._held.get(product, 0), min(on_hand, 0))
            pool = self._pools[product] = Pool(free)
            for receipt in self._receipts.get(product, ()):
                pool.add(self._supply(receipt))
        return self._pools[product]

    def purchase(self, product: str, item: Item, line: str) -> Supply:
        """Return the purchase of a product. All lines share it, unless each is to be timed."""
        key = product, line if self._state.inventory.buys_by_line else ""
        if key not in self._purchases:
            name = self.name(f"purchase of {product}" + (f" for {line}" if key[1] else ""))
            self._purchases[key] = Supply("purchase", inf, name, mean=moments(item.lead_time)[0])
        return self._purchases[key]

    def job(self, product: str, supply: Supply) -> Job:
        """Return the job of a receipt or a purchase."""
        if supply.receipt:
            return self._deliveries.job(supply.job, supply.receipt)
        item = self._state.plant.catalogue.get(product)
        return Job(id=supply.job, operations=item.purchase if item else [])

    def add_work(self, lot: Lot, quantity: float) -> None:
        """Note work that is ahead of all that is netted later."""
        self._uncounted.append((lot, quantity))

    def is_bought(self, product: str, item: Item, quantity: float) -> bool:
        """Whether it is bought rather than made: it must be, or that is sooner."""
        if item.lead_time is None or not item.operations:
            return not item.operations
        return self.buying_time(item) < self.making_time(product, item, quantity)

    def worth_waiting(self, product: str, item: Item, quantity: float) -> float:
        """Return until when a receipt is better than making or buying anew."""
        if self.is_bought(product, item, quantity):
            return self.as_good_as_buying(item)
        return self.making_time(product, item, quantity)

    def buying_time(self, item: Item) -> float:
        return inf if item.lead_time is None else moments(item.lead_time)[0]

    def as_good_as_buying(self, item: Item) -> float:
        """Return until when a receipt is better than a new purchase."""
        leeway = LEEWAY_SECONDS / self._state.unit_seconds
        return self.safe_buying_time(item) * (1 + LEEWAY_SHARE) + leeway

    def safe_buying_time(self, item: Item) -> float:
        mean, variance = moments(item.lead_time)
        return mean + DEVIATIONS * sqrt(variance)

    def making_time(
        self, product: str, item: Item, quantity: float, *, by_the_clock: bool = False
    ) -> float:
        """Return a rough time: its own work, after its components and the work ahead of it.

        Open hours are spread evenly and all machines run, unless it goes `by_the_clock`.
        """
        for lot, pieces in self._uncounted:
            for resource, visit in self._visits(lot):
                machines = self._machines.get(resource, inf)
                self._load[resource] += self._elapsed(visit, pieces) / machines
        self._uncounted.clear()
        look = _Look(iter(range(MOST_LOOKED_AT)), by_the_clock)
        return self._making_time(product, item, quantity, look)

    def work_time(self, lot: Lot) -> float:
        """Return how long what is left of a lot takes on an empty floor."""
        return sum(self._elapsed(visit, lot.quantity or 0) for _, visit in self._visits(lot))

    def _making_time(self, product: str, item: Item, quantity: float, look: _Look) -> float:
        visits, end = list(self._visits(Lot(product, item.operations, product, quantity))), 0.0
        for operation, (resource, visit) in zip(item.operations, visits, strict=False):
            for need in (each for each in item.needs if each.operation == operation.id):
                end = max(end, self._getting_time(need.product, need.of(quantity), look))
            start = max(end, self._load[resource])
            if look.by_the_clock and start < inf and not visit.alternatives:
                end = self._finish(visit, start, quantity)
            else:
                end = start + self._elapsed(visit, quantity)
        return end if visits else inf

    def _getting_time(self, product: str, quantity: float, look: _Look) -> float:
        """Return roughly when so many pieces can be had, in the soonest way."""
        pool, item = self.pool(product), self._state.plant.catalogue.get(product)
        if item is None or (short := quantity - pool.on_hand) <= DUST * quantity:
            return 0.0
        ways = [pool.covered_at(quantity), self.buying_time(item)]
        if item.operations:
            is_near = next(look.left, None) is not None
            making = self._making_time(product, item, short, look) if is_near else None
            ways.append(item.longest_purchase if making is None else making)
        return min(ways)

    def _visits(self, lot: Lot) -> Iterator[tuple[str, Visit]]:
        """Yield each operation that is left, with its resource."""
        try:
            visits = self._routings.of(lot).visits
        except QuoteFailedError:
            return
        for operation, visit in zip(lot.operations, visits, strict=True):
            report = lot.reported.get(operation.id)
            if not (report and report.finished):
                yield operation.resource or "", visit

    def _elapsed(self, visit: Visit, quantity: float) -> float:
        seconds = visit.work(quantity) / visit.clock.open_share + visit.wait
        return seconds / self._state.unit_seconds

    def _finish(self, visit: Visit, start: float, quantity: float) -> float:
        unit, begin = self._state.unit_seconds, max([start, *map(self._back, visit.holds)])
        return (visit.clock.finish(begin * unit, visit.work(quantity)) + visit.wait) / unit

    def _back(self, resource: str) -> float:
        """Return when a resource has a machine that is not down."""
        machines = self._machines.get(resource, inf)
        outages = [each for each in self._state.outages if each.resource == resource]
        down = 0.0
        for outage in sorted(outages, key=lambda each: each.until, reverse=True):
            if (down := down + (outage.machines or machines)) >= machines:
                return self._state.offset(outage.until)
        return 0.0

    def _supply(self, receipt: Receipt) -> Supply:
        date, delay = self._deliveries.date(receipt), self._deliveries.delay(receipt)
        source = f" from {receipt.supplier}" if receipt.supplier else ""
        name = self.name(f"receipt {receipt.id} of {receipt.product}{source}")
        # One that is overdue is said to take as long again.
        times = abs(date), max(date, 0) + delay.mean, max(date, 0) + delay.safe
        return Supply("receipt", receipt.quantity, name, *times, receipt)
