"""Says how two versions of a plant's master data differ."""

from typing import Any

from app.model.plant import Plant
from app.plants.master_data.schemas import Changes, Difference, PartKind

Part = dict[str, Any]
KINDS: dict[str, PartKind] = {
    "resources": "resource",
    "calendars": "calendar",
    "products": "product",
}


def parts_of(plant: Plant, kind: str) -> dict[str, Part]:
    """Return its resources, calendars or products by id, as JSON without empty fields."""
    parts = getattr(plant, kind)
    return {part.id: _filled(part.model_dump(mode="json", exclude_none=True)) for part in parts}


def _filled(value: Any) -> Any:
    if isinstance(value, dict):
        # Empty, `after` frees an operation from the one before it, and `shifts` is required.
        return {k: _filled(v) for k, v in value.items() if v != [] or k in ("after", "shifts")}
    return [_filled(each) for each in value] if isinstance(value, list) else value


def changes(old: Plant, new: Plant) -> Changes:
    found = Changes(added=[], changed=[], removed=[])
    settings = (plant.model_dump(exclude=set(KINDS)) for plant in (old, new))
    if fields := _differing(*settings):
        found.changed.append(Difference(kind="settings", id=None, fields=fields))
    for name, kind in KINDS.items():
        before, after = parts_of(old, name), parts_of(new, name)
        for id in before | after:
            if id not in before:
                found.added.append(Difference(kind=kind, id=id, fields=[]))
            elif id not in after:
                found.removed.append(Difference(kind=kind, id=id, fields=[]))
            elif fields := _differing(before[id], after[id]):
                found.changed.append(Difference(kind=kind, id=id, fields=fields))
    return found


def _differing(before: Part, after: Part) -> list[str]:
    return [name for name in before | after if before.get(name) != after.get(name)]
