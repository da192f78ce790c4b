"""Gives the operations of a log's orders their standards and their resources."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from app.learning.lots import Lot
from app.learning.yields import per_good_piece
from app.model.plant import Plant
from app.model.schedule import Alternative, Operation

# A resource is no real choice for an operation below this share of the use of the commonest.
RARE, MOST_CHOICES = 0.1, 8


class LogRoutings:
    """Takes an operation from its product's routing, or else sends it where such work went."""

    def __init__(self, plant: Plant, lots: Iterable[Lot]) -> None:
        self._listed = {
            (product.id, operation.id): operation.model_copy(update={"after": None})
            for product in plant.products
            for operation in per_good_piece(product.operations)
        }
        self._agreed = _agreed_places(plant)
        self._resources = {resource.id for resource in plant.resources}
        self._used: dict[tuple[str | None, str], Counter[str]] = defaultdict(Counter)
        for lot in lots:
            for name, report in lot.reported.items():
                if report.resource and report.resource in self._resources:
                    for product in {lot.product, None}:
                        self._used[product, name][report.resource] += 1
        self._routes: dict[tuple[str | None, ...], list[Operation]] = {}
        self._placed: dict[tuple[str | None, str], Operation] = {}

    def routed(self, lot: Lot) -> Lot:
        """Return the lot with its operations placed. Lots of one route share them."""
        operations = [self._routed(lot.product, o) for o in lot.operations]
        if all(o.duration is None for o in lot.operations):
            key = lot.product, *(o.id for o in operations)
            operations = self._routes.setdefault(key, operations)
        return replace(lot, operations=operations)

    def operation(self, product: str | None, name: str) -> Operation:
        key = product, name
        if key not in self._placed:
            self._placed[key] = self._listed.get((product or "", name)) or self._place(*key)
        return self._placed[key]

    def _routed(self, product: str | None, logged: Operation) -> Operation:
        """The log's standard is for this very lot, so it goes before the routing's."""
        operation = self.operation(product, logged.id)
        if logged.duration is None:
            return operation
        choices = [Alternative(resource=each.resource) for each in operation.alternatives]
        times = {"duration": logged.duration, "setup": None, "per_unit": None}
        times |= {"per_cycle": None, "cycle_quantity": None}
        return operation.model_copy(update={**times, "alternatives": choices})

    def _place(self, product: str | None, name: str) -> Operation:
        used = self._used.get((product, name)) or self._used.get((None, name))
        if not used:
            return self._agreed.get(name) or Operation(id=name)
        ranked = sorted(used.items(), key=lambda pair: (-pair[1], pair[0]))[:MOST_CHOICES]
        first, *others = (resource for resource, n in ranked if n >= RARE * ranked[0][1])
        choices = [Alternative(resource=resource) for resource in others]
        return Operation(id=name, resource=first, alternatives=choices)


def _agreed_places(plant: Plant) -> dict[str, Operation]:
    """Where all routings agree on an operation's resource, a log need name neither."""
    places = defaultdict(set)
    for routing in plant.routings.values():
        for operation in routing:
            places[operation.id].add((operation.resource, operation.calendar))
    return {
        name: Operation(id=name, resource=resource, calendar=calendar)
        for name, ((resource, calendar), *others) in places.items()
        if not others
    }


def usual_route(lots: Sequence[Lot]) -> list[str]:
    """Return the operations of the lot that differs least from the others. Later lots win ties."""
    routes = Counter(tuple(operation.id for operation in lot.operations) for lot in reversed(lots))
    counts: Counter[str] = Counter()
    for route, count in routes.items():
        counts.update(dict.fromkeys(route, count))
    return list(max(routes, key=lambda r: (sum(2 * counts[n] - len(lots) for n in r), routes[r])))
