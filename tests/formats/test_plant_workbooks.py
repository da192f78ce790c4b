import json
from datetime import date

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from app.formats.options import ReadOptions
from app.formats.plants import columns
from app.formats.plants.reader import read_master_data
from app.formats.plants.sheets import master_data_sheets
from app.formats.plants.spelling import is_same
from app.formats.plants.writer import write_plant
from app.formats.tables.reader import read_sheets
from app.model.calendars import WEEKDAYS, Calendar
from app.model.plant import Plant, Product, check_plant
from app.model.schedule import Operation, Resource
from app.model.structures import Component
from tests.formats.samples import example, refusal, workbook

EXAMPLE = Plant.model_validate(json.loads(example("plant.json")))


def read(content, stored=None, **options):
    raw, options = content.encode() if isinstance(content, str) else content, ReadOptions(**options)
    sheets = read_sheets(raw, options)
    return read_master_data(sheets, master_data_sheets(sheets, options), options, stored or Plant())


TRICKY = ["007", "7", "10.0", "-", "n/a", "Total", "a total", "#1", "=1", "'1", " a", "A", "a"]
TRICKY += ["a, b", '"a"', "[a]", "20", "10", "always open", "1.2E+10", "_x0041_", "product", "h"]
names = st.sampled_from(TRICKY) | st.text(st.characters(codec="utf-8", min_codepoint=1), min_size=1)
numbers = st.floats(0.001, 1000) | st.sampled_from([0, 1.125, 1 / 3])
times = st.one_of(
    numbers,
    numbers.map(lambda n: {"type": "lognormal", "mean": n, "sd": n / 7}),
    numbers.map(lambda n: {"type": "pert", "min": n, "mode": n + 1, "max": n + 3}),
    st.just({"type": "empirical", "values": [1, 2.5]}),
)
clocks = st.sampled_from(["6:00", "06:00", "0:00", "14:30:15"])
shifts = st.fixed_dictionaries(
    {
        "days": st.lists(st.sampled_from(WEEKDAYS), min_size=1),
        "from": clocks,
        "to": clocks | st.just("24:00"),
    }
)
periods = st.sampled_from(
    [
        {"from": "2027-03-01", "to": "2027-03-01"},
        {"from": "2027-03-01T00:00", "to": "2027-03-02T24:00"},
        {"from": "2027-03-01T06:00+01:00", "to": "2027-03-02 06:00:00.5Z"},
    ]
)


def few(elements, least=0, **more):
    return st.lists(elements, min_size=least, max_size=3, **more)


@st.composite
def plants(draw):
    def part(name, **optional):
        return {"id": name} | draw(st.fixed_dictionaries({}, optional=optional))

    def one_of(known):
        return st.sampled_from([None, *known])

    calendars, resources, products = (draw(few(names, n, unique=True)) for n in (0, 3, 1))
    first, second, third = resources

    def operation(name, earlier):
        links = [*earlier, *({"operation": each, "type": "SS", "lag": 1} for each in earlier)]
        cycles = draw(st.sampled_from([{}, {"per_cycle": 2, "cycle_quantity": 50, "yield": 0.95}]))
        return {"resource": first, **cycles} | part(
            name,
            **dict.fromkeys(("duration", "per_unit", "setup", "wait"), times),
            alternatives=st.sampled_from(
                [[{"resource": second}], [{"resource": second, "setup": 1}]]
            ),
            needs=st.just([third]),
            after=few(st.sampled_from(links)) if links else st.just([]),
            family=names,
            calendar=one_of(calendars),
            transfer_quantity=st.just(10),
        )

    def product(name, others):
        steps = draw(few(names, 1, unique=True))
        routing = [operation(step, steps[:n]) for n, step in enumerate(steps)]
        components = [
            {"product": o, "quantity": 0.5, "operation": draw(one_of(steps))} for o in others
        ]
        made = {"operations": routing, "components": components}
        return part(name, lead_time=times) | draw(st.sampled_from([made, {"lead_time": 24}]))

    changeovers = st.builds(
        lambda a, time: [{"from": a, "to": "*", "duration": time}], names, times
    )
    document = {
        "time_zone": draw(st.sampled_from(["UTC", "Europe/Berlin"])),
        "time_unit": draw(st.sampled_from(["minutes", "hours", "days"])),
        "shipping_calendar": draw(one_of(calendars)),
        **draw(st.sampled_from([{}, {"contingency_budget": 2, "dispatch": "oldest", "spread": 0}])),
        "calendars": [
            part(
                name,
                holidays=few(st.dates(date(1900, 1, 1), date(2999, 1, 1))),
                closed=few(periods),
                time_zone=st.just("Asia/Tokyo"),
                hours_per_day=st.just(7.5),
            )
            | {"shifts": draw(few(shifts)), "overtime": draw(few(periods, 1))}
            for name in calendars
        ],
        "resources": [
            part(
                name,
                machines=st.integers(1, 9),
                efficiency=st.just(0.8),
                calendar=one_of(calendars),
                changeovers=changeovers,
                breakdowns=st.fixed_dictionaries(
                    {"mean_time_between": st.just(9), "repair": times}
                ),
            )
            for name in resources
        ],
        "products": [product(name, products[:n]) for n, name in enumerate(products)],
    }
    check_plant(plant := Plant.model_validate(document))
    return plant


@settings(max_examples=15, derandomize=True, deadline=None, phases=[Phase.generate])
@given(plants())
def test_an_export_changes_nothing_of_its_plant_and_makes_the_same_plant_anew(plant):
    exported = write_plant(plant)
    assert read(exported, plant).plant.model_dump_json() == plant.model_dump_json()
    assert is_same(read(exported).plant, plant)


@pytest.mark.parametrize(
    ("model", "spec", "elsewhere"),
    [
        (Plant, columns.SETTINGS, "resources calendars products"),
        (Resource, columns.RESOURCES, "changeovers breakdowns sequence pinned available_from down"),
        (Calendar, columns.SHIFTS, "shifts holidays closed overtime"),
        (Product, columns.PRODUCTS, "operations components"),
        (Operation, columns.ROUTINGS, "after progress not_before wait_before"),
        (Component, columns.COMPONENTS, ""),
    ],
)
def test_each_field_has_a_column_unless_it_has_a_sheet_or_a_plant_refuses_it(
    model, spec, elsewhere
):
    fields = {field.alias or name for name, field in model.model_fields.items()}
    assert fields <= {"id", *elsewhere.split(), *(column.field for column in spec.columns)}


def test_a_planners_workbook():
    plant, ignored, notes = read(
        workbook(
            Machines=[["Work Center", "Count", "Hall"], ["saw", 2, "A"], ["oven", 1, "B"]],
            Shifts=[["Days", "From", "To"], ["Mon-Fri", "6:00", "14:00"]],
            Routings=[
                ["Part No", "Op", "Work Center", "Setup (min)", "Cycle Time (s)"],
                ["007", 20, "oven", "pert(30; 60; 120)", None],
                [None, 10, "saw", 15, 36],
            ],
            Items=[["Item", "Lead Time (days)"], ["tube", 10]],
            BOM=[["Parent", "Item", "Qty Per"], ["007", "tube", 0.5]],
        )
    )
    tube, part = plant.products
    cut, baked = part.operations
    assert (cut.id, cut.setup, cut.per_unit, baked.setup.max) == ("10", 0.25, 0.01, 2)
    assert (tube.lead_time, part.components[0].product) == (240, "tube")
    assert [(r.machines, r.calendar) for r in plant.resources] == [(2, "shifts"), (1, "shifts")]
    assert (ignored, "all work to the one there is" in notes[-1]) == (["Machines: Hall"], True)


def test_part_of_a_plant_changes_only_what_it_names():
    plant = read("resource;machines\nweld;3", EXAMPLE).plant
    assert [(r.machines, r.calendar) for r in plant.resources] == [
        (n, "two shifts") for n in (1, 3, 1)
    ]
    plant = read("product,operation,resource,per piece\ncover,cut,laser,1 min", plant).plant
    assert (len(plant.routings["bracket"]), plant.resources[-1].id) == (3, "laser")
    holidays = workbook(Resources=[["resource"]], Holidays=[["Date"], ["24.12.2027"]])
    again = read(holidays, read(holidays, plant).plant).plant
    assert (again.calendars[0].holidays, again.products) == ([date(2027, 12, 24)], plant.products)


def test_a_whole_plant_drops_what_it_leaves_out():
    smaller = EXAMPLE.model_copy(update={"products": EXAMPLE.products[:1]})
    assert read(write_plant(smaller), EXAMPLE).plant.products == smaller.products


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("product,operation,resource,Run Time\na,cut,weld,1", "for a piece or for a lot"),
        (
            "product,operation,resource,setup\na,cut,weld,pert(3; 2; 1)",
            "row 2, column D (setup): mode 2",
        ),
        (
            "resource,machines,calendar\nweld,1,nights",
            "row 2, column C (calendar): unknown calendar",
        ),
        (
            "resource,machines\nweld,1\nweld,2",
            "row 3, column A (resource): 'weld' is listed already",
        ),
        ("product,component,qty\ncover,bolt,1", "row 2, column B (component): unknown product"),
        (workbook(Settings=[["time_unit"], ["minutes"]]), "times that the plant keeps"),
        (write_plant(None), "no master data below"),
    ],
    ids=range(7),
)
def test_a_fault_names_its_place_and_cause(content, said):
    assert said in refusal(read, content, EXAMPLE)


def test_a_log_is_never_taken_for_routings_even_if_it_lacks_a_column():
    for header in ("Ticket,Operation,Product,Start,End", "Order,Operation,Product,Anfang,Schluss"):
        sheets = read_sheets(f"{header}\n1,a,b,c,d".encode(), ReadOptions())
        assert master_data_sheets(sheets, ReadOptions()) == {}


@pytest.mark.parametrize(
    ("title", "rows", "needs"),
    [
        ("Tool", "10,a 10,b", []),
        ("Needs", "10,a 10,b", ["a", "b"]),
        ("Active", "5,no 10,yes", []),
    ],
)
def test_repeated_and_inactive_rows_of_a_routing_add_no_work(title, rows, needs):
    lines = "".join(f"\npin,lathe,1,{row}" for row in rows.split())
    (product,) = read(f"Product,Resource,Per unit,Operation,{title}{lines}").plant.products
    assert [(step.id, list(step.needs)) for step in product.operations] == [("10", needs)]


def test_a_lead_time_without_a_unit_is_noted():
    assert "read as hours" in read("Product,Lead time\nbar,10").notes[0]
    assert read("Product,Lead time (days)\nbar,10").notes == []
