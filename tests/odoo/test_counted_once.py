"""A sale, its manufacturing orders and their children are one piece of work, whatever happens."""

from datetime import timedelta

from tests.odoo.shop import PRODUCTION, SALE, at, new, utc


def test_from_a_quotation_to_its_delivery(shop):
    saw, bench = shop.centre(), shop.centre()
    tube = shop.made([(saw, 15)], to_order=True)
    frame = shop.made([(bench, 30)], [(tube, 2)], to_order=True)
    sale, rival = shop.quotation(frame, 4), shop.quotation(frame, 4)
    shop.connect()
    ready = at(0, "12:00")  # 8 tubes take 2 hours, and so do 4 frames.
    assert shop.dates(SALE, sale).date == shop.dates(SALE, rival).date == ready

    shop.call(SALE, "action_confirm", sale)
    shop.connect()
    (parent,), (child,) = shop.productions(frame), shop.productions(tube)
    assert shop.open_minutes() == 240
    assert shop.dates(SALE, sale) == shop.dates(PRODUCTION, parent) == (ready, ready, 1, False)
    assert shop.dates(PRODUCTION, child).forecast == at(0, "10:00")
    assert shop.dates(SALE, rival).date == at(0, "15:00")

    shop.close(child, 8)
    shop.connect()
    assert shop.open_minutes() == 120
    assert shop.dates(SALE, sale) == (ready, at(0, "10:00"), 1, False)

    shop.close(parent, 4)
    shop.connect()
    date, finished, probability, at_risk = shop.dates(SALE, sale)
    assert (date, probability, at_risk) == (ready, 1, False)
    assert finished < at(0, "00:00")
    assert shop.get("/summary")["confirmed_orders"] == 0


def test_a_commitment_date_is_the_promise(shop):
    frame = shop.made([(shop.centre(), 60)], to_order=True)
    far = shop.sale(frame, 8, commitment_date=utc(at(30, "12:00")))
    shop.connect()
    assert shop.dates(SALE, far) == (at(30, "12:00"), at(0, "17:00"), 1, False)

    urgent = shop.sale(frame, 2, commitment_date=utc(at(0, "09:00")))
    shop.connect()
    late = (at(0, "09:00"), at(0, "10:00"), 0, True)
    assert shop.dates(SALE, urgent) == shop.dates(PRODUCTION, shop.productions(frame)[1]) == late
    assert shop.dates(SALE, far) == (at(30, "12:00"), at(1, "10:00"), 1, False)

    shop.write(SALE, urgent, commitment_date=utc(at(0, "11:00")))
    shop.connect()
    assert shop.dates(SALE, urgent) == (at(0, "11:00"), at(0, "10:00"), 1, False)


def test_split_backorder_merge_and_cancellation(shop):
    frame = shop.made([(shop.centre(), 30)], to_order=True)
    first = shop.sale(frame, 6)
    shop.connect()
    second = shop.sale(frame, 4)
    shop.connect()
    promises = at(0, "11:00"), at(0, "14:00")

    def assert_state(minutes, *forecasts):
        shop.connect()
        assert shop.open_minutes() == minutes
        for sale, promise, forecast in zip((first, second), promises, forecasts, strict=True):
            assert shop.dates(SALE, sale) == (
                promise,
                forecast,
                float(forecast <= promise),
                forecast > promise,
            )

    one, other = shop.productions(frame)
    parts = [(5, 0, 0), *new(*({"quantity": n, "date": utc(at(0, "08:00"))} for n in (4, 2)))]
    split = shop.create("mrp.production.split", production_id=one)
    shop.write("mrp.production.split", split, production_detailed_vals_ids=parts)
    shop.call("mrp.production.split", "action_split", split)
    assert_state(300, *promises)
    half = shop.productions(frame)[-1]
    assert shop.dates(PRODUCTION, half).date == promises[0]

    shop.close(one, 3)
    assert_state(210, at(0, "09:30"), at(0, "11:30"))
    backorder = shop.productions(frame)[-1]

    shop.call(PRODUCTION, "action_merge", half, backorder, other)
    assert_state(210, at(0, "11:30"), at(0, "11:30"))
    (merged,) = shop.productions(frame)
    assert shop.dates(PRODUCTION, merged).date == promises[0]
    assert shop.dates(PRODUCTION, other) == (None, None, 0, False)

    shop.call(SALE, "action_cancel", first, second)
    shop.connect()
    assert shop.open_minutes() == 210  # Odoo leaves the manufacturing order open.
    assert shop.dates(SALE, first) == (None, None, 0, False)
    shop.call(PRODUCTION, "action_cancel", merged)
    shop.connect()
    assert shop.open_minutes() == 0


def test_a_sale_from_stock_is_taken_over_by_an_order_raised_later(shop):
    frame = shop.made([(shop.centre(), 30)], stock=2)
    sale, small = shop.sale(frame, 6), shop.quotation(frame, 1)
    shop.connect()
    assert shop.open_minutes() == 120
    assert shop.dates(SALE, sale).date == at(0, "10:00")
    assert shop.dates(SALE, small).date == at(0, "10:30")

    production = shop.production(frame, 6)  # Two more than the sale lacks.
    shop.connect()
    assert shop.open_minutes() == 180
    assert shop.dates(SALE, sale) == (at(0, "10:00"), at(0, "11:00"), 0, True)
    assert shop.dates(PRODUCTION, production).forecast == at(0, "11:00")
    assert shop.dates(SALE, small).date == at(0, "11:00")


def test_an_order_that_odoo_leaves_a_draft_is_still_the_sales_work(shop):
    frame = shop.made([(shop.centre(), 30)], parts=[], to_order=True, is_storable=False)
    sale = shop.sale(frame, 4)
    (production,) = shop.productions(frame)
    assert shop.read(PRODUCTION, production, "state") == "draft"
    shop.connect()
    assert shop.open_minutes() == 120
    assert (
        shop.dates(SALE, sale).forecast
        == shop.dates(PRODUCTION, production).forecast
        == at(0, "10:00")
    )

    shop.call(PRODUCTION, "action_cancel", production)
    shop.connect()
    assert shop.open_minutes() == 120  # The customer is still owed the frames.


def test_a_child_is_awaited_only_by_the_operation_that_uses_it(shop):
    saw, bench = shop.centre(), shop.centre()
    tube, frame = shop.made([(saw, 60)], to_order=True), shop.product(to_order=True)
    bom = shop.bom(frame, [(bench, 45), (bench, 15)], [(tube, 1)])
    last = shop.read("mrp.bom", bom, "operation_ids")[1]
    shop.write("mrp.bom.line", shop.read("mrp.bom", bom, "bom_line_ids")[0], operation_id=last)
    sale = shop.quotation(frame, 2)
    shop.connect()
    assert shop.dates(SALE, sale).date == at(0, "10:30")
    shop.call(SALE, "action_confirm", sale)
    shop.connect()
    assert shop.open_minutes() == 240
    assert shop.dates(SALE, sale).date == at(0, "10:30")


def test_with_uncertain_times_a_promise_is_the_date_that_was_quoted(shop):
    master_data = shop.get("") | {"spread": 0.2}
    shop.service.client.put(shop.plant, json=master_data).raise_for_status()
    frame = shop.made([(shop.centre(), 30)], to_order=True)
    sale = shop.quotation(frame, 4)
    shop.connect()
    quoted = shop.dates(SALE, sale).date
    shop.call(SALE, "action_confirm", sale)
    shop.connect()
    promise, forecast, probability, at_risk = shop.dates(SALE, sale)
    # A lognormal of mean 120 and sd 24 has its median at 117.7, and 90% of it lies below 151.7.
    assert abs(quoted - at(0, "10:32")) < timedelta(minutes=4)
    assert abs(promise - at(0, "10:32")) < timedelta(minutes=4)
    assert abs(forecast - at(0, "09:58")) < timedelta(minutes=4)
    assert 0.87 < probability < 0.93
    assert not at_risk
