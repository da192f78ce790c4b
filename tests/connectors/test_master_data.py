"""Work centres, calendars and bills of materials, from Odoo's records."""

from tests.connectors.books import Books, so, today


def calendar_with(books, rows, **more):
    calendar = books.add("calendars", tz="Europe/Berlin", **more)
    for row in rows:
        books.add("attendances", calendar_id=calendar, dayofweek="0", **row)
    books.rows["centres"][books.bench] |= {"resource_calendar_id": calendar, "resource_id": 7}
    return calendar


def test_lunch_headings_and_other_peoples_leaves_are_left_out():
    books = Books()
    calendar_with(
        books,
        [
            {"hour_from": 7.75, "hour_to": 12},
            {"hour_from": 12, "hour_to": 13, "day_period": "lunch"},
            {"hour_from": 1, "hour_to": 2, "display_type": "line_section"},
            {"hour_from": 14, "hour_to": 14},
        ],
    )
    others = {"resource_id": 8}, {"company_id": 2}, {"calendar_id": 999}
    for hour, whose in enumerate(({}, {"resource_id": 7}, *others), 10):
        books.add("leaves", date_from=today(f"{hour}:00"), date_to=today("20:00"), **whose)
    (calendar,) = books.picture().plant["calendars"]
    assert calendar["time_zone"] == "Europe/Berlin"
    assert calendar["shifts"] == [{"days": ["mon"], "from": "07:45", "to": "12:00"}]
    assert [each["from"] for each in calendar["closed"]] == [
        "2027-01-04T10:00:00Z",
        "2027-01-04T11:00:00Z",
    ]


def test_weeks_alternate_across_a_year_of_53():
    books = Books()
    calendar_with(
        books, [{"hour_from": 8, "hour_to": 24, "week_type": "0"}], two_weeks_calendar=True
    )
    overtime = books.picture().plant["calendars"][0]["overtime"]
    # 4 January 2027 is day 739,985, and 739,984 / 7 = 105,712 is even.
    assert [each for each in overtime if "2026-12-15" < each["from"] < "2027-01-12"] == [
        {"from": "2026-12-21T08:00:00", "to": "2026-12-22T00:00:00"},
        {"from": "2027-01-04T08:00:00", "to": "2027-01-05T00:00:00"},
    ]


def test_flexible_hours_are_centred_on_noon():
    books = Books()
    calendar_with(books, [], flexible_hours=True, hours_per_day=8, full_time_required_hours=20)
    assert books.picture().plant["calendars"][0]["shifts"] == [
        {"days": ["mon", "tue"], "from": "08:00", "to": "16:00"},
        {"days": ["wed"], "from": "10:00", "to": "14:00"},
    ]


def test_a_products_own_capacity_goes_before_the_general_one():
    books = Books()
    books.rows["centres"][books.bench] |= {"time_efficiency": 80, "time_start": 99}
    own, other = books.product(), books.product()
    books.add("capacities", workcenter_id=books.bench, capacity=0, time_start=1, time_stop=2)
    books.add("capacities", workcenter_id=books.bench, product_id=own, capacity=5, time_stop=4)
    for product, expected in ((own, (4, 5, 25)), (other, (3, 24, 25))):
        books.bom(product, [20], product_qty=2, product_uom_id=books.dozen)
        (operation,) = books.mapped(product)["operations"]
        assert (operation["setup"], operation["cycle_quantity"], operation["per_cycle"]) == expected


def test_kits_dissolve_and_untracked_goods_are_always_there():
    books = Books()
    frame, kit, bolt, oil = (
        books.product(),
        books.product(),
        books.product(),
        books.product(is_storable=False),
    )
    books.bom(kit, [5], [(bolt, 6), (oil, 1)], type="phantom", product_qty=2)
    books.bom(frame, [60], [(kit, 3), (kit, 1)])
    mapped = books.mapped(frame)
    assert [part["quantity"] for part in mapped["components"]] == [9, 3]
    assert [operation["per_cycle"] for operation in mapped["operations"]] == [5, 5, 60]


def test_the_bill_is_the_one_that_odoo_would_choose():
    books = Books()
    frame = books.product()
    books.bom(frame, [1], sequence=2)
    books.bom(frame, [2], sequence=1)
    books.bom(frame, [3], sequence=1, product_id=frame)
    books.bom(frame, [4], active=False)
    books.bom(frame, [5], company_id=2)
    assert books.mapped(frame)["operations"][0]["per_cycle"] == 3


def test_a_variant_has_only_its_own_operations():
    books = Books()
    frame = books.product()
    red, blue = (books.add("variant_values", attribute_id=1) for _ in range(2))
    books.rows["products"][frame]["product_template_attribute_value_ids"] = [red]
    books.bom(frame, [1, 2, 3])
    for operation, values in zip(
        books.rows["operations"].values(), ([red], [blue], [red, blue]), strict=True
    ):
        operation["bom_product_template_attribute_value_ids"] = values
    assert [operation["per_cycle"] for operation in books.mapped(frame)["operations"]] == [1, 3]


def test_without_operations_the_lead_times_count():
    books = Books()
    frame, steel = books.product(), books.product()
    books.bom(frame, parts=[(steel, 1)], produce_delay=2)
    for delay, more in ((1, {"date_end": "2026-12-31"}), (2, {"min_qty": 500}), (3, {})):
        offer = {"date_start": False} | more
        books.add("vendors", product_tmpl_id=books.template(steel), delay=delay, **offer)
    assert books.mapped(frame)["operations"] == [{"id": "Manufacture", "duration": 2 * 1440}]
    assert books.mapped(steel)["lead_time"] == 3 * 1440


def test_a_product_that_contains_itself_stops_only_its_own_orders():
    books = Books()
    hen, egg, nail = books.product("Hen"), books.product("Egg"), books.product(stock=1)
    books.bom(hen, [1], [(egg, 1)])
    books.bom(egg, [1], [(hen, 1)])
    bad, good = books.sale(hen, 1, "draft"), books.sale(nail, 1, "sent")
    picture = books.picture()
    assert (picture.undated, set(picture.checks)) == ({so(bad)}, {so(good)})
    assert "'Hen' contains itself; correct its bill of materials" in picture.messages[0]
