"""Promised dates as a schedule that is valid in the version asked for."""

import re
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from app.model.orders import Dates, LineState, OrderState

Version = Literal["V0401", "V0600", "V0700"]
_NAMESPACES: dict[Version, str] = {
    "V0401": "http://www.wbf.org/xml/B2MML-V0401",
    "V0600": "http://www.mesa.org/xml/B2MML-V0600",
    "V0700": "http://www.mesa.org/xml/B2MML",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_promises(
    plant: str, orders: Iterable[OrderState], version: Version, published: datetime
) -> bytes:
    """A request for each order, with a segment for each line. V0700 needs at least one order."""
    kind = "Production" if version == "V0401" else "Operations"
    schedule = Element(f"{kind}Schedule", xmlns=_NAMESPACES[version])
    _add(schedule, ID=plant, PublishedDate=published.isoformat(timespec="seconds"))
    for order in orders:
        request = SubElement(schedule, f"{kind}Request")
        _add(request, ID=order.id, EndTime=_promised(order))
        # The schemas fix the order of elements, and it differs between them.
        if kind == "Operations":
            _add(request, RequestState="Released")
        for line in order.lines:
            _fill_segment(SubElement(request, "SegmentRequirement"), line, version)
        if kind == "Production":
            _add(request, RequestState="Released")
    indent(schedule)
    return bytes(tostring(schedule, "utf-8", xml_declaration=True))


def _fill_segment(segment: Element, line: LineState, version: Version) -> None:
    _add(segment, ID=line.id, LatestEndTime=_promised(line))
    if version == "V0700":
        work = line.product or line.id
        _add(segment, ProcessSegmentID=work, OperationsDefinitionID=work, OperationsSegmentID=work)
    material = SubElement(segment, "MaterialRequirement")
    own_id = line.id if version == "V0700" else None
    _add(material, ID=own_id, MaterialDefinitionID=line.product, MaterialUse="Produced")
    amount = f"{Decimal(repr(line.quantity)).normalize():f}"
    _add(
        SubElement(material, "Quantity"),
        QuantityString=amount,
        DataType="decimal",
        UnitOfMeasure="",
    )


def _promised(dates: Dates) -> str | None:
    return dates.promised.due_date.isoformat() if dates.promised else None


def _add(parent: Element, **texts: str | None) -> None:
    for name, text in texts.items():
        if text is not None:
            SubElement(parent, name).text = _NOT_IN_XML.sub("\ufffd", text)
