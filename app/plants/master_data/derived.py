"""Merges master data that were derived from a log with what people have set."""

from typing import Any, NamedTuple

from app.model.errors import InvalidInputError
from app.model.plant import Plant, check_plant
from app.plants.master_data.changes import KINDS, Part, parts_of
from app.plants.master_data.schemas import Difference

Derived = dict[str, dict[str, Part]]
"""By kind and id, each part as it was last taken from a log. What differs from it is a person's."""


class Merged(NamedTuple):
    plant: Plant
    derived: Derived
    kept: list[Difference]
    """Where the log shows something else than a person has set."""


def merge(current: Plant, derived: Derived, surveyed: Plant) -> Merged:
    """Add what a log shows anew, and update the fields that are still as they were derived.

    Nothing is removed, and what a person has removed does not come back.
    """
    merging = _Merging(current, derived)
    shown = {kind: parts_of(surveyed, kind) for kind in KINDS}
    merging.take_floor(shown["resources"], shown["calendars"])
    merging.take_products(shown["products"])
    return Merged(merging.plant(), merging.derived, merging.kept)


class _Merging:
    def __init__(self, current: Plant, derived: Derived) -> None:
        self._settings = current.model_dump(mode="json", exclude=set(KINDS))
        self._parts = {kind: parts_of(current, kind) for kind in KINDS}
        self.derived = {kind: dict(derived.get(kind, {})) for kind in KINDS}
        self.kept: list[Difference] = []

    def plant(self) -> Plant:
        parts = {kind: list(parts.values()) for kind, parts in self._parts.items()}
        return Plant.model_validate(self._settings | parts)

    def take_floor(self, resources: dict[str, Part], calendars: dict[str, Part]) -> None:
        present, before = self._parts["calendars"], self.derived["calendars"]
        edited = {name for name, part in before.items() if present.get(name, part) != part}
        for name, shown in resources.items():
            wanted, own = shown.get("calendar"), self._parts["resources"].get(name, {})
            if own.get("calendar") in edited:  # Leaving it would lose the holidays typed into it.
                shown = shown | {"calendar": own["calendar"]}
            elif wanted in before and wanted not in present:
                shown = {field: value for field, value in shown.items() if field != "calendar"}
            self._take("resources", shown)
        used = {resource.get("calendar") for resource in self._parts["resources"].values()}
        for name, shown in calendars.items():
            if name in used:
                self._take("calendars", shown)

    def take_products(self, products: dict[str, Part]) -> None:
        parts, derived = dict(self._parts["products"]), dict(self.derived["products"])
        for shown in products.values():
            routing = [self._on_present_resources(each) for each in shown["operations"]]
            self._take("products", shown | {"operations": routing})
        # A person may have tied something, such as a component, to an operation that would go.
        for name in self._products_at_fault() & parts.keys() & derived.keys():
            self._parts["products"][name] = parts[name]
            self.derived["products"][name] = derived[name]
            self.kept.append(Difference(kind="product", id=name, fields=["operations"]))

    def _take(self, kind: str, shown: Part) -> None:
        name = shown["id"]
        own, before = self._parts[kind].get(name), self.derived[kind].get(name)
        if own is None and before is None:
            self._parts[kind][name] = self.derived[kind][name] = shown
            return
        if own is None:
            self.kept.append(Difference(kind=KINDS[kind], id=name, fields=[]))
            return
        fields = [*{**(before or {}), **shown}]
        if before is not None:
            # A person's field keeps its old base, or a log that once agrees would take it back.
            taken = {f: shown.get(f) for f in fields if own.get(f) == before.get(f)}
            self._parts[kind][name] = own = _with(own, taken)
            self.derived[kind][name] = _with(before, taken)
        if differing := [field for field in fields if own.get(field) != shown.get(field)]:
            self.kept.append(Difference(kind=KINDS[kind], id=name, fields=differing))

    def _on_present_resources(self, operation: Part) -> Part:
        others = [each["resource"] for each in operation.get("alternatives", ())]
        names = [n for n in (operation.get("resource"), *others) if n in self._parts["resources"]]
        choices = [{"resource": name} for name in names[1:]]
        return _with(operation, {"resource": next(iter(names), None), "alternatives": choices})

    def _products_at_fault(self) -> set[str]:
        try:
            check_plant(self.plant())
        except InvalidInputError as error:
            names, places = list(self._parts["products"]), (f.pointer for f in error.faults)
            return {names[int(p.split("/")[2])] for p in places if p.startswith("/products/")}
        return set()


def _with(part: Part, fields: dict[str, Any]) -> Part:
    return {name: value for name, value in (part | fields).items() if value not in (None, [])}
