"""Sales, manufacturing orders and their materials, from Odoo's records."""

import pytest

from tests.connectors.books import Books, mo, so, today


def line_of(picture, order):
    (line,) = picture.orders[order]["lines"]
    return line


def awaited(line):
    return [link["order"] for link in line["after"]]


def test_a_sale_waits_for_its_orders_and_leaves_only_the_rest_to_the_plant():
    books = Books()
    frame, tube = books.product(stock=3), books.product()
    books.bom(frame, [1])
    sale = books.sale(
        frame, 10, reserved=2, stock_reference_ids=[5], commitment_date=today("15:00")
    )
    below = books.add("groups")
    above = books.add("groups", child_ids=[below])
    parent = books.production(frame, 7, reference_ids=[5], production_group_id=above)
    child = books.production(tube, 14, reference_ids=[5], production_group_id=below, state="draft")
    books.move(tube, 14, raw_material_production_id=parent)
    picture = books.picture()
    assert list(picture.orders) == [mo(child), mo(parent), so(sale)]
    assert {order["promised"] for order in picture.orders.values()} == {"2027-01-04T15:00:00Z"}
    sold, made = line_of(picture, so(sale)), line_of(picture, mo(parent))
    assert (awaited(sold), sold["components"][0]["quantity"]) == ([mo(parent)], 1)
    assert (awaited(made), made["components"], made["to_stock"]) == ([mo(child)], [], False)
    assert [line["quantity"] for line in picture.stock] == [1]


def test_a_merged_order_serves_both_sales_and_keeps_the_earlier_promise():
    books = Books()
    frame = books.product()
    sales = [books.sale(frame, 2, stock_reference_ids=[k]) for k in (1, 2)]
    for name, clock in (("A", "16:00"), ("B", "14:00")):
        dates = {"x_duequote_date": today(clock), "x_duequote_forecast": today(clock)}
        books.production(frame, 2, name=name, state="cancel", **dates)
    merged = books.production(
        frame, 4, reference_ids=[1, 2], origin="A,B", date_deadline=today("13:00")
    )
    picture = books.picture()
    assert [awaited(line_of(picture, so(sale))) for sale in sales] == [[mo(merged)]] * 2
    assert picture.inherited == {mo(merged): "2027-01-04T14:00:00Z"}
    assert "requested" not in picture.orders[mo(merged)]


def test_an_order_for_nobody_makes_stock_and_keeps_its_id_when_renamed():
    books = Books()
    production = books.production(books.product(), 4, name="MO-001", date_deadline=today("13:00"))
    first_name = f"MO [mo {production}]"
    picture = books.picture(known=[first_name])
    assert line_of(picture, first_name)["to_stock"]
    assert picture.orders[first_name]["requested"] == "2027-01-04T13:00:00Z"


def test_a_surplus_is_a_receipt_for_others():
    books = Books()
    frame = books.product()
    sale = books.sale(frame, 3, stock_reference_ids=[1])
    production = books.production(frame, 10, reference_ids=[1])
    picture = books.picture()
    sold = line_of(picture, so(sale))
    assert line_of(picture, mo(production))["to_stock"]
    assert (awaited(sold), sold["components"][0]["quantity"]) == ([mo(production)], 3)


def test_a_sale_waits_for_an_order_raised_later_only_if_nothing_else_covers_it():
    books = Books()
    frame = books.product(stock=2)
    books.production(frame, 2)
    covered, short = (books.sale(frame, 4, date_order=today("08:00")) for _ in range(2))
    later = books.production(frame, 400, create_date=today("09:00"))
    picture = books.picture()
    assert line_of(picture, so(covered))["from_stock"]
    assert awaited(line_of(picture, so(short))) == [mo(later)]


def test_a_delivery_in_steps_needs_its_goods_once():
    books = Books()
    frame = books.product(stock=5)
    books.bom(frame, [1])
    sale = books.sale(frame, 10, reserved=4)
    (ship,) = books.rows["moves"].values()
    picked = {"sale_line_id": ship["sale_line_id"], "location_dest_usage": "internal"}
    ship["move_orig_ids"] = [books.move(frame, 6, quantity=1, **picked)]
    picture = books.picture()
    assert (line_of(picture, so(sale))["quantity"], picture.stock) == (5, [])


def test_what_is_made_to_order_is_quoted_without_its_stock():
    books = Books()
    books.add("rules", route_id=9, action="pull", procure_method="make_to_order")
    frame = books.product(stock=50, route_ids=[9])
    books.bom(frame, [1])
    quotation = books.sale(frame, 1, "draft")
    picture = books.picture()
    assert not picture.checks[so(quotation)]["lines"][0]["from_stock"]
    assert (picture.stock, picture.orders) == ([], {})


@pytest.mark.parametrize(
    ("order", "work_order", "expected"),
    [
        ({}, {"duration_expected": 240}, 240),
        ({}, {"duration_expected": 100}, 100),  # A planner's own figure.
        ({"qty_producing": 3}, {"duration_expected": 30}, 240),
        ({"product_qty": 2, "product_uom_id": 2}, {"duration_expected": 20}, 240),
        ({}, {"duration_expected": 240, "qty_reported_from_previous_wo": 18}, 60),
    ],
)
def test_a_work_order_is_timed_for_all_the_pieces_that_need_it(order, work_order, expected):
    books = Books()
    frame = books.product()
    production = books.production(frame, 24, (), bom_id=books.bom(frame, [10]), **order)
    books.work_order(production, operation_id=max(books.rows["operations"]), **work_order)
    line = line_of(books.picture(), mo(production))
    (operation,) = line["operations"]
    assert line["quantity"] / operation["cycle_quantity"] * operation["per_cycle"] == pytest.approx(
        expected
    )


def test_links_lead_through_a_cancelled_work_order():
    books = Books()
    production = books.production(books.product(), 1, ())
    first = books.work_order(production, sequence=3)
    gone = books.work_order(
        production, sequence=2, state="cancel", blocked_by_workorder_ids=[first]
    )
    books.work_order(production, sequence=1, blocked_by_workorder_ids=[gone])
    routing = line_of(books.picture(), mo(production))["operations"]
    assert [operation["after"] for operation in routing] == [[], [f"Name [wo {first}]"]]


def test_only_the_order_that_nothing_can_supply_goes_without_a_date():
    books = Books()
    glue, frame = books.product("Glue", stock=3), books.product()
    books.move(
        glue, 2, location_usage="supplier", location_dest_usage="internal", date=today("18:00")
    )
    first, second = books.production(frame, 1), books.production(frame, 1, reference_ids=[1])
    sale = books.sale(frame, 1, stock_reference_ids=[1])
    for production in (first, second):
        books.move(glue, 4, raw_material_production_id=production)
    picture = books.picture()
    assert picture.undated == {mo(second), so(sale)} < picture.orders.keys()
    assert "needs 3 more of 'Glue'" in picture.messages[0]


def test_work_that_only_waits_to_be_closed_is_finished():
    books = Books()
    frame = books.product()
    sale = books.sale(frame, 1, stock_reference_ids=[1])
    production = books.production(frame, 3, (), reference_ids=[1], state="to_close")
    books.work_order(production, state="done", date_finished=today("09:00"))
    books.sale(frame, 2, "draft")
    picture = books.picture()
    assert picture.finished == {
        mo(production): "2027-01-04T09:00:00Z",
        so(sale): "2027-01-04T12:00:00Z",
    }
    assert [line["quantity"] for line in picture.stock] == [2]
