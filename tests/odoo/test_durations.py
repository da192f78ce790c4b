"""Dates of single orders in an empty shop, worked out by hand and held against Odoo's own plan."""

from tests.odoo.shop import PRODUCTION, SALE, WORK_ORDER, at, hours, new


def assert_all_say(shop, product, quantity, expected):
    """A quotation, a draft, a confirmed order and Odoo's plan for it all end at this time."""
    quotation, draft = (
        shop.quotation(product, quantity),
        shop.production(product, quantity, confirm=False),
    )
    shop.connect()
    assert shop.dates(SALE, quotation) == (expected, None, 1, False)
    assert shop.dates(PRODUCTION, draft).date == expected
    assert shop.open_minutes() == 0
    shop.call(PRODUCTION, "action_confirm", draft)
    assert shop.odoos_own_finish(draft) == expected
    shop.connect()  # Odoo's plan has booked the work centres with leaves, which are no closures.
    assert shop.dates(PRODUCTION, draft) == (expected, expected, 1, False)
    shop.call(PRODUCTION, "action_cancel", draft)
    shop.call(SALE, "action_cancel", quotation)


def test_capacity_efficiency_setup_and_cleanup(shop):
    product = shop.product()
    own = {"product_id": product, "capacity": 4, "time_start": 20, "time_stop": 10}
    oven = shop.centre(time_efficiency=50, time_start=99, capacity_ids=new(own))
    bench = shop.centre(time_efficiency=80, time_start=5, time_stop=10)
    shop.bom(product, [(oven, 30), (bench, 16)], product_qty=3)
    # Oven: 30 + 3 loads x 60 = 210. Bench: 15 + 4 cycles of 3 x 20 = 95. Lunch adds an hour.
    assert_all_say(shop, product, 10, at(0, "14:05"))


def test_kits_come_first_and_dependencies_run_side_by_side(shop):
    saw, drill, bench = shop.centre(), shop.centre(), shop.centre()
    kit = shop.product()
    shop.bom(kit, [(saw, 30)], [(shop.product(stock=100), 2)], type="phantom")
    assert_all_say(shop, shop.made([(bench, 60)], [(kit, 1)]), 2, at(0, "11:00"))

    product = shop.product()
    bom = shop.bom(
        product, [(bench, 10), (saw, 50), (drill, 30)], allow_operation_dependencies=True
    )
    join, *sides = shop.read("mrp.bom", bom, "operation_ids")
    shop.write("mrp.routing.workcenter", join, blocked_by_operation_ids=sides)
    assert_all_say(shop, product, 2, at(0, "10:00"))  # The saw's 100, then 20 on the bench.


def test_leaves_and_hours_that_alternate(shop):
    bench, other = shop.centre(), shop.centre()
    shop.leave(at(1, "00:00"), at(2, "00:00"))
    for centre, begin, end in ((bench, "08:00", "10:00"), (other, "10:00", "17:00")):
        shop.leave(
            at(2, begin), at(2, end), resource_id=shop.read("mrp.workcenter", centre, "resource_id")
        )
    assert_all_say(shop, shop.made([(bench, 60)]), 9, at(2, "11:00"))

    first = (at(0, "00:00").toordinal() - 1) // 7 % 2
    rows = []
    for week in (0, 1):
        rows += hours(
            [0],
            (0, 0, "morning"),
            display_type="line_section",
            week_type=str(week),
            sequence=week * 10,
        )
        span = (6, 8, "morning") if week == first else (14, 18.5, "afternoon")
        rows += hours([0], span, week_type=str(week), sequence=week * 10 + 1)
    lathe = shop.centre(resource_calendar_id=shop.working_hours(rows, two_weeks_calendar=True))
    # 2 hours in the first week, 4.5 in the second, and the last 30 minutes in the third.
    assert_all_say(shop, shop.made([(lathe, 60)]), 7, at(14, "06:30"))


def test_an_alternative_has_its_own_pace_and_hours(shop):
    late = shop.working_hours(hours(range(5), (10, 20, "afternoon")))
    pairs = new(
        {"capacity": 2, "product_uom_id": shop.odoo.ref("uom.product_uom_unit"), "time_start": 15}
    )
    spare = shop.centre(time_efficiency=50, resource_calendar_id=late, capacity_ids=pairs)
    press = shop.centre(alternative_workcenter_ids=[spare])
    product = shop.made([(press, 30)])
    assert_all_say(shop, product, 3, at(0, "09:30"))
    shop.leave(
        at(0, "00:00"),
        at(5, "00:00"),
        resource_id=shop.read("mrp.workcenter", press, "resource_id"),
    )
    assert_all_say(shop, product, 3, at(0, "12:15"))  # 15 + 2 loads x 60, from 10:00.


def test_dozens(shop):
    dozen, bench = shop.odoo.ref("uom.product_uom_dozen"), shop.centre()
    spoke, wheel = shop.product(stock=48, vendor_days=60), shop.product()
    line = {"product_id": spoke, "product_qty": 1, "product_uom_id": dozen}
    shop.bom(wheel, [(bench, 10)], product_qty=6, bom_line_ids=new(line))
    # Two dozen are four cycles, and take just the 48 spokes in stock. Three need more.
    two, three = (shop.quotation(wheel, count, {"product_uom_id": dozen}) for count in (2, 3))
    shop.connect()
    assert shop.dates(SALE, two).date == at(0, "08:40")
    assert shop.dates(SALE, three).date > at(40, "00:00")

    production = shop.production(wheel, 2, product_uom_id=dozen)
    assert shop.read(WORK_ORDER, shop.work_orders(production)[0], "duration_expected") == 10
    shop.connect()
    assert shop.dates(PRODUCTION, production).date == at(0, "08:40")


def test_a_planners_own_duration_counts_and_the_planned_start_does_not(shop):
    bench = shop.centre(time_start=10)
    production = shop.production(shop.made([(bench, 30)]), 4, date_start="2099-01-01 00:00:00")
    shop.write(WORK_ORDER, shop.work_orders(production)[0], duration_expected=70)
    shop.create(
        WORK_ORDER,
        name="Polish",
        production_id=production,
        workcenter_id=bench,
        duration_expected=45,
    )
    shop.connect()
    assert shop.dates(PRODUCTION, production).date == at(0, "09:55")
