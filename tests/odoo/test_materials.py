"""Stock, purchases and vendors, and what is said where nothing can supply a part."""

from datetime import UTC, datetime, timedelta

from tests.odoo.shop import PRODUCTION, SALE, at, hours, new, utc
from tests.support.waiting import eventually


def next_second():
    """Odoo's clock tells changes apart only by whole seconds."""
    later = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=1)
    eventually(lambda: datetime.now(UTC) > later)


def test_a_promise_follows_its_receipt(shop):
    steel = shop.product(stock=3, vendor_days=90)
    frame = shop.made([(shop.centre(), 15)], [(steel, 2)], to_order=True)
    line = shop.purchase(steel, 5, at(2, "09:00"))
    sale = shop.sale(frame, 4)
    shop.connect()
    promise = at(2, "10:00")
    assert shop.dates(SALE, sale) == (promise, promise, 1, False)

    for day, expected in ((4, (0, True)), (1, (1, False))):
        next_second()
        shop.write("purchase.order.line", line, date_planned=utc(at(day, "09:00")))
        shop.connect()
        assert shop.dates(SALE, sale) == (promise, at(day, "10:00"), *expected)

    next_second()
    (move,) = shop.read("purchase.order.line", line, "move_ids")
    receipt = shop.read("stock.move", move, "picking_id")
    shop.write("stock.picking", receipt, scheduled_date=utc(at(3, "09:00")))
    shop.connect()
    assert shop.dates(SALE, sale).forecast == at(3, "10:00")

    shop.call("stock.picking", "button_validate", receipt)
    shop.connect()
    assert shop.dates(SALE, sale) == (promise, at(0, "09:00"), 1, False)


def test_what_nothing_covers_takes_its_vendors_lead_time(shop):
    always = shop.working_hours(hours(range(7), (0, 24, "morning")))
    steel = shop.product(stock=10, vendor_days=30)
    frame = shop.made([(shop.centre(resource_calendar_id=always), 6)], [(steel, 1)])
    covered, short = shop.production(frame, 10), shop.production(frame, 10)
    bought = shop.quotation(steel, 1)
    shop.connect()
    arrival = datetime.now(UTC) + timedelta(days=30)
    assert shop.dates(PRODUCTION, covered).date == at(0, "01:00")
    assert abs(shop.dates(PRODUCTION, short).date - timedelta(hours=1) - arrival) < timedelta(
        minutes=5
    )
    assert abs(shop.dates(SALE, bought).date - arrival) < timedelta(minutes=5)


def test_what_cannot_be_mapped_is_named_and_the_rest_goes_through(shop, caplog):
    bench, glue = shop.centre(), shop.product("Glue")
    idle = shop.centre("Idle", resource_calendar_id=shop.working_hours([]))
    unmapped = shop.production(shop.made([(idle, 10)]), 1)
    unglued = shop.production(shop.made([(bench, 60)], [(glue, 1)]), 1)
    quotation, good = shop.quotation(glue, 2), shop.quotation(shop.made([(bench, 30)]), 1)
    shop.connect()
    for model, number, advice in (
        (PRODUCTION, unmapped, "of work centre 'Idle' have no working time; add some"),
        (PRODUCTION, unglued, "1 more of 'Glue', but it has neither a vendor nor a bill"),
        (SALE, quotation, "2 more of 'Glue'"),
    ):
        name = shop.read(model, number, "name")
        assert any(line.startswith(name) and advice in line for line in caplog.messages)
        assert shop.dates(model, number).date is None
    assert shop.dates(SALE, good).date == at(0, "09:30")  # The unglued frame's work counts.

    shop.write("product.product", glue, seller_ids=new({"partner_id": shop.partner, "delay": 40}))
    shop.connect()
    date, forecast, _, at_risk = shop.dates(PRODUCTION, unglued)
    # The glue is not ordered yet, so the forecast moves with the clock.
    assert at(20, "00:00") < forecast <= date + timedelta(minutes=5)
    assert not at_risk
