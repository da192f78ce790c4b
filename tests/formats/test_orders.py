import pytest

from app.formats.options import ReadOptions
from app.formats.orders import read_orders
from app.model.errors import InvalidInputError
from tests.formats.samples import example, refusal


def orders(text, **options):
    return read_orders(text.encode(), ReadOptions(**options)).items


def test_rows_are_lines_and_a_date_that_they_share_is_the_orders():
    first, second = read_orders(example("orders.csv")).items
    assert (first.id, first.requested, first.material_date) == (
        "004711",
        None,
        "2027-01-13T06:00:00",
    )
    assert [(line.id, line.product, line.quantity, line.requested) for line in first.lines] == [
        ("10", "bracket", 4000, "2027-01-22"),
        ("20", "cover", 1500, "2027-01-29"),
    ]
    assert (second.id, second.requested, second.status) == ("WH/MO/00012", "2027-02-15", "quoted")


def test_the_fields_of_an_order():
    (order,) = orders(
        "Sales Order;Material;Menge;Status;Promised;Rush;On time probability;Revision\n"
        "1;P;1.200,0;Confirmed;13.01.2027 14:00;x;95%;3",
        time_zone="Europe/Berlin",
    )
    assert (order.status, order.rush, order.on_time_probability) == ("confirmed", True, 0.95)
    assert (order.lines[0].quantity, order.revision) == (1200, 3)
    assert order.promised == "2027-01-13T13:00:00+00:00"


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("order,product,Amount\n1,P,5", "no column gives 'quantity'"),
        ("order,product,qty,operation\n1,P,5,10\n1,P,5,20", "not an operation"),
        ("order,product,qty\n", "no orders"),
        ("order,product,qty\n1,P,5\n1,Q,0", "row 3, column C (qty): quantity: must be greater"),
        ("order,product,qty,status\n1,P,5,held", "row 2, column D (status)"),
        ("order,product,qty,rush\n1,P,5,perhaps", "neither yes nor no"),
        ("order,product,qty,rush\n1,P,5,yes\n1,Q,5,no", "row 3, column D (rush)"),
        ("order,product,qty,line\n1,P,5,10\n1,Q,5,10", "used twice"),
        ("order,product,qty,line\n1,P,5,\n1,Q,5,20", "row 2, column D (line): is empty"),
    ],
)
def test_refusals(file, said):
    assert said in refusal(orders, file)


def test_a_fault_that_the_plant_finds_is_put_on_its_cell():
    error = InvalidInputError.at("/0/lines/1/product", "unknown product")
    (fault,) = read_orders(example("orders.csv")).located(error)
    assert fault.pointer == "row 3, column C (Product)"
