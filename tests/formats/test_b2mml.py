from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest

from app.formats.b2mml.performances import read_performance
from app.formats.b2mml.promises import write_promises
from app.formats.b2mml.schedules import read_schedule
from app.formats.options import Limits, TooLargeError
from app.model.orders import LineState, OrderState, QuotedDate
from app.model.plant import Plant
from tests.formats.samples import example, refusal

SCHEDULE = example("operations-schedule.xml").decode().replace("cover", "Tür")
BARE = SCHEDULE.split("\n", 1)[1]
EARLY, LATE = "2027-01-04T06:00:00Z", "2027-01-04T09:00:00Z"


def tag(name, *children, **texts):
    inner = "".join(f"<{child}>{text}</{child}>" for child, text in texts.items())
    return f"<{name}>{inner}{''.join(children)}</{name}>"


def material(name, amount=1, use="Produced", kind="MaterialRequirement"):
    quantity = tag("Quantity", QuantityString=amount)
    return tag(kind, quantity, MaterialDefinitionID=name, MaterialUse=use)


def segment(*children, **texts):
    return tag("SegmentRequirement", *children, **texts)


def on(*names):
    return "".join(tag("EquipmentRequirement", EquipmentID=name) for name in names)


def orders(xml, plant=None):
    return read_schedule(xml.encode() if isinstance(xml, str) else xml, plant or Plant()).items


def lines(*children, plant=None, **texts):
    return orders(tag("ProductionRequest", *children, ID="7", **texts), plant)[0].lines


def reports(*children, lines=(), named_by="ProcessSegmentID", **texts):
    response = tag("ProductionResponse", *children, ID="7", **texts)
    raw = tag("ProductionPerformance", response, PublishedDate=LATE).encode()
    return read_performance(raw, lambda order: lines, named_by).items


def test_the_example_schedule():
    by_product, own = orders(SCHEDULE)
    assert (by_product.id, by_product.status, own.status) == ("004711", "quoted", "confirmed")
    assert by_product.material_date == "2027-01-13T06:00:00+01:00"
    assert by_product.requested == "2027-01-22T16:00:00+01:00"
    assert [(o.lines[0].product, o.lines[0].quantity) for o in (by_product, own)] == [
        ("bracket", 4000),
        ("Tür", 1500),
    ]
    assert by_product.lines[0].operations is None
    assert [(o.id, o.resource, o.duration) for o in own.lines[0].operations] == [
        ("stamp", "press", 3.25),
        ("coat", "paint", 0.5),
    ]


ALIKE = {
    "V0401": SCHEDULE.replace("Operations", "Production").replace("V0600", "V0401"),
    "V0700": SCHEDULE.replace("-V0600", ""),
    "envelope": tag("SyncOperationsSchedule", tag("DataArea", "<Sync/>", BARE)),
    "prefixes": BARE.replace("<", "<b:").replace("<b:/", "</b:").replace("xmlns", "xmlns:b"),
    "blank line first": "\n" + SCHEDULE,
    "UTF-16": SCHEDULE.encode("utf-16"),
    "UTF-8 declared as UTF-16": SCHEDULE.replace("UTF-8", "utf-16"),
    "Latin-1": SCHEDULE.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "no date": SCHEDULE.replace(
        "<RequestState>", "<EndTime>0001-01-01T00:00:00</EndTime><RequestState>"
    ),
}


@pytest.mark.parametrize("name", ALIKE)
def test_other_forms_of_a_message_read_alike(name):
    assert orders(ALIKE[name]) == orders(SCHEDULE)


@pytest.mark.parametrize(
    ("outer", "meant"),
    [
        ([segment(material("P", 2), ID="10"), segment(material("Q", 3), ID="20")], ["P2", "Q3"]),
        ([segment(material("P", 2)), segment(material("P", 3))], ["P2", "P3"]),
        ([segment(material("P", 2), ProcessSegmentID=name) for name in "ab"], ["P2"]),
        ([segment(material("P", 2)), segment(material("P", 2, "Consumed"), material("Q"))], ["Q1"]),
        ([segment(material("P", 2), segment(material("half", 9)))], ["P2"]),
        ([segment(material("P", 2), material("P", 3), material("scrap", 9))], ["P5"]),
        ([segment(material("P", "1.000", "", "MaterialProducedRequirement"))], ["P1"]),
    ],
    ids=["products", "lots", "steps", "intermediate", "nested", "sublots", "older element"],
)
def test_outer_segments_are_lines_unless_they_are_steps(outer, meant):
    assert [f"{line.product}{line.quantity:g}" for line in lines(*outer)] == meant


def test_the_innermost_timed_segments_are_the_operations():
    inner = [
        tag("SegmentRequirementChild", on("saw", "crane"), ID=n, ProcessSegmentID="cut", Duration=d)
        for n, d in (("10", "P1DT2H"), ("20", "PT90S"))
    ]
    (line,) = lines(segment(*inner, Duration="P9D"), plant=Plant(time_unit="minutes"))
    assert [(o.id, o.resource, o.needs, o.duration) for o in line.operations] == [
        ("10", "saw", ["crane"], 1560),
        ("20", "saw", ["crane"], 1.5),
    ]


def test_a_lead_time_without_equipment_does_not_replace_the_routing():
    assert lines(segment(material("P"), Duration="P3D"))[0].operations is None


def test_a_request_that_has_ended_is_left_out_and_told():
    read = read_schedule(SCHEDULE.replace("Released", "Cancelled").encode(), Plant())
    assert [order.id for order in read.items] == ["004711"]
    assert read.notes == ["line 17, OperationsRequest: left out, because it is cancelled"]


@pytest.mark.parametrize(
    ("xml", "said"),
    [
        (SCHEDULE.replace(">4000<", ">4,000<"), "line 13, QuantityString: '4,000' is not a number"),
        (SCHEDULE.replace(">4000<", ">0<"), "line 4, OperationsRequest: quantity: must be"),
        (SCHEDULE.replace("PT30M", "30"), "line 26, SegmentRequirement: the Duration '30'"),
        (SCHEDULE.replace("2027-01-22T", "22.01.2027 "), "line 7, EndTime"),
        (SCHEDULE.replace("<ID>004711</ID>", ""), "line 4, OperationsRequest: has no ID"),
        (SCHEDULE[:-30], "not valid XML"),
        (tag("CancelOperationsSchedule", BARE), "cancel the order by its id"),
        (tag("Sync", '<ActionExpression actionCode="Delete"/>', BARE), "cancel the order"),
        (example("operations-performance.xml"), "has no ProductionRequest"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + BARE.replace("bracket", "&e;"), "DOCTYPE"),
        ('<!DOCTYPE a SYSTEM "absent.dtd">' + BARE, "DOCTYPE"),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_refusals(xml, said):
    assert said in refusal(orders, xml)


def test_limits():
    with pytest.raises(TooLargeError, match="nesting"):
        orders("<a>" * 100_000)
    with pytest.raises(TooLargeError, match="elements"):
        read_schedule(SCHEDULE.encode(), Plant(), limits=Limits(xml_elements=20))


def test_the_example_performance():
    read = read_performance(example("operations-performance.xml")).items
    assert {report.order for report in read} == {"004712"}
    assert [(r.type, r.operation, r.at[11:16], r.resource, r.quantity_done) for r in read] == [
        ("started", "stamp", "06:10", "press", None),
        ("finished", "stamp", "09:40", "press", None),
        ("started", "coat", "13:45", None, None),
        ("progress", "coat", "14:00", None, 600),
    ]


@pytest.mark.parametrize(
    ("content", "meant"),
    [
        (tag("ActualEndTime", EARLY), [("finished", EARLY)]),
        (tag("SegmentState", "Completed"), [("finished", LATE)]),
        (tag("SegmentState", "Ready"), []),
        (tag("SegmentState", "Aborted") + tag("ActualEndTime", EARLY), []),
        (material("P", 5, kind="MaterialActual"), [("progress", LATE)]),
        (material("steel", 5, "Consumed", "MaterialActual"), [("started", LATE)]),
    ],
    ids=["ended", "completed", "ready", "aborted", "produced", "consumed"],
)
def test_what_a_segment_tells(content, meant):
    assert [(r.type, r.at) for r in reports(tag("SegmentResponse", content, ID="10"))] == meant


def test_a_completed_response_finishes_its_order():
    (report,) = reports(ResponseState="Completed", EndTime=EARLY)
    assert (report.type, report.order, report.operation, report.at) == (
        "finished",
        "7",
        None,
        EARLY,
    )


def test_nested_segments_name_the_line_and_the_operation():
    inner = tag("SegmentResponseChild", ID="0010", ProcessSegmentID="cut", ActualStartTime=EARLY)
    outer = tag("SegmentResponse", inner, ID="20", ActualStartTime=EARLY)
    assert [(r.line, r.operation) for r in reports(outer, lines=["10", "20"])] == [("20", "cut")]
    assert [(r.line, r.operation) for r in reports(outer, named_by="ID")] == [(None, "0010")]


def promised_order():
    def dated(day):
        due = datetime(2027, 1, day, 14, tzinfo=UTC)
        said = {"on_time_probability": 0.9, "contingency": 1, "quote": "q", "milestone": "m"}
        return QuotedDate(due_date=due, ship_date=due.date(), **said)

    made = [
        LineState(
            id=name,
            product="P",
            quantity=n,
            promised=dated(day),
            material_date=None,
            plant_version=1,
        )
        for name, n, day in (("10", 4000, 11), ("20", 0.00001, 12))
    ]
    facts = {"plant": "north", "status": "confirmed", "created_at": datetime.now(UTC)}
    return OrderState(id="<SO & 1>\x01", lines=made, promised=dated(12), **facts)


# The order of elements is that of each version's schema.
@pytest.mark.parametrize(
    ("version", "of_request", "of_segment"),
    [
        ("V0401", "SegmentRequirement SegmentRequirement RequestState", ""),
        ("V0600", "RequestState SegmentRequirement SegmentRequirement", ""),
        (
            "V0700",
            "RequestState SegmentRequirement SegmentRequirement",
            "ProcessSegmentID OperationsDefinitionID OperationsSegmentID",
        ),
    ],
)
def test_promises_are_written_as_a_schedule(version, of_request, of_segment):
    def names(element):
        return [child.tag.partition("}")[2] for child in element]

    xml = write_promises("north", [promised_order()], version, datetime.now(UTC))
    request = ElementTree.fromstring(xml)[2]
    assert names(request) == ["ID", "EndTime", *of_request.split()]
    assert names(request[3]) == ["ID", "LatestEndTime", *of_segment.split(), "MaterialRequirement"]
    (order,) = orders(xml)
    assert (order.id, order.requested) == ("<SO & 1>\ufffd", "2027-01-12T14:00:00+00:00")
    assert [(line.id, line.quantity, line.requested[:10]) for line in order.lines] == [
        ("10", 4000, "2027-01-11"),
        ("20", 0.00001, "2027-01-12"),
    ]
