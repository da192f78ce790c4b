"""What schedules and performances have in common: envelopes, segments, materials and times."""

import re
from typing import Literal

from app.formats.b2mml.elements import Element
from app.formats.tables.grid import quoted
from app.model.errors import InvalidInputError
from app.model.instants import read_iso

OperationElement = Literal[
    "ProcessSegmentID", "ProductSegmentID", "OperationsSegmentID", "SegmentRequirementID", "ID"
]
_SEGMENTS = (
    *("SegmentRequirement", "SegmentRequirementChild"),
    *("SegmentResponse", "SegmentResponseChild"),
)
_REFUSED_VERB = re.compile(r"(Cancel|Get)(Production|Operations)(Schedule|Performance)")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def bodies(root: Element, kind: Literal["Request", "Response"]) -> list[Element]:
    """The requests of a schedule or the responses of a performance, in any envelope."""
    names = (f"Production{kind}", f"Operations{kind}")
    found = list(root.within(*names))
    if not found:
        raise InvalidInputError.at(root.place, f"the message has no {' and no '.join(names)}")
    _check_verb(root)
    return found


def _check_verb(element: Element) -> None:
    """A message that withdraws an order looks just like one that places it."""
    deletes = element.attributes.get("actionCode", "").lower().startswith("delete")
    if deletes or _REFUSED_VERB.fullmatch(element.name):
        detail = "a message that cancels, deletes or asks is not read; cancel the order by its id"
        raise InvalidInputError.at(element.place, detail)
    for child in element.children:
        _check_verb(child)


def segments(parent: Element) -> list[Element]:
    """Those of its own kind: a request may also describe the responses that it wants."""
    kind = "Response" if "Response" in parent.name else "Requirement"
    return [child for child in parent.all(*_SEGMENTS) if kind in child.name]


def with_nested(segment: Element) -> list[Element]:
    """Inner segments come first, since the outer one ends last."""
    return [*(inner for child in segments(segment) for inner in with_nested(child)), segment]


def steps(segment: Element, *signs: str) -> list[Element]:
    """The innermost segments that have one of `signs`, and those beside them that have none."""
    if any(inner.first(*signs) for inner in with_nested(segment)[:-1]):
        return [step for child in segments(segment) for step in steps(child, *signs)]
    return [segment]


def operation_of(segment: Element, named_by: OperationElement) -> str | None:
    return segment.value(named_by, "SegmentRequirementID", "ID", "ProcessSegmentID")


def equipment_of(segment: Element) -> list[str]:
    listed = segment.all("EquipmentRequirement", "EquipmentActual")
    names = (equipment.value("EquipmentID", "EquipmentClassID") for equipment in listed)
    return list(dict.fromkeys(filter(None, names)))


def materials(segment: Element, use: Literal["Produced", "Consumed"]) -> list[Element]:
    uses = {use.lower(), f"material {use.lower()}", f"yield {use.lower()}"}
    general = segment.all("MaterialRequirement", "MaterialActual")
    return [
        *segment.all(f"Material{use}Requirement", f"Material{use}Actual"),
        *(material for material in general if word(material, "MaterialUse") in uses),
    ]


def name_of(material: Element) -> str | None:
    return material.value("MaterialDefinitionID", "MaterialClassID")


def produced(segment: Element) -> tuple[str | None, float | None]:
    """The first material that it makes, and how much of it in all its lots."""
    made = materials(segment, "Produced")
    name = name_of(made[0]) if made else None
    amounts = [_amount(material) for material in made if name_of(material) == name]
    given = [amount for amount in amounts if amount is not None]
    return name, sum(given) if given else None


def _amount(material: Element) -> float | None:
    """Further quantities give the same amount in other units."""
    quantities = material.all("Quantity")
    amount = quantities[0].first("QuantityString") if quantities else None
    if amount and not _DECIMAL.fullmatch(amount.text):
        detail = f"{quoted(amount.text)} is not a number such as 1500 or 1.5"
        raise InvalidInputError.at(amount.place, detail)
    return float(amount.text) if amount else None


def word(parent: Element, name: str) -> str:
    """A value from one of the standard's lists, in lower case."""
    return (parent.value(name) or "").lower()


def time_of(parent: Element, *names: str) -> str | None:
    element = parent.first(*names)
    if not element or element.text.startswith(("0001-", "9999-")):  # How programs write "none".
        return None
    try:
        read_iso(element.text[:60])
    except ValueError as error:
        raise InvalidInputError.at(element.place, str(error)) from None
    return element.text
