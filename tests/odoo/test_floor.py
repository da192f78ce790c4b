"""Progress, pauses, blocked work centres and past work."""

from datetime import UTC, datetime, timedelta

from tests.odoo.shop import PRODUCTION, WORK_ORDER, at, utc

TIME = "mrp.workcenter.productivity"


def progress_of(shop):
    (order,) = shop.get("/orders?status=confirmed")["items"]
    return order["lines"][0]["progress"]


def clocked(shop, work_order, begin, minutes):
    return shop.create(
        TIME,
        workorder_id=work_order,
        workcenter_id=shop.read(WORK_ORDER, work_order, "workcenter_id"),
        loss_id=shop.odoo.ref("mrp.block_reason7"),
        date_start=utc(begin),
        date_end=utc(begin + timedelta(minutes=minutes)),
    )


def test_the_forecast_follows_work_orders(shop):
    production = shop.production(shop.made([(shop.centre(), 20), (shop.centre(), 5)]), 8)
    first, second = shop.work_orders(production)
    shop.connect()
    promise = at(0, "11:20")

    shop.call(WORK_ORDER, "button_start", first)
    shop.write(WORK_ORDER, first, qty_produced=6)
    shop.connect()
    assert not progress_of(shop)[0]["paused"]
    assert shop.dates(PRODUCTION, production) == (promise, at(0, "09:20"), 1, False)

    shop.call(WORK_ORDER, "button_pending", first)
    shop.connect()
    assert progress_of(shop)[0]["paused"]
    assert shop.open_minutes() == 80

    shop.write(WORK_ORDER, first, qty_produced=8)
    shop.call(WORK_ORDER, "button_finish", first)
    mistake = clocked(shop, second, datetime.now(UTC) - timedelta(minutes=2), 1)
    shop.connect()
    assert len(progress_of(shop)) == 2
    shop.call(TIME, "unlink", mistake)
    shop.connect()
    assert len(progress_of(shop)) == 1
    # The plant may have learnt a little from so quick a first operation.
    assert at(0, "08:30") < shop.dates(PRODUCTION, production).forecast < at(0, "08:45")

    shop.call(WORK_ORDER, "button_finish", second)
    shop.connect()
    assert shop.get("/summary")["confirmed_orders"] == 0
    assert shop.dates(PRODUCTION, production).forecast <= datetime.now(UTC)


def test_a_blocked_work_centre_puts_a_promise_at_risk(shop):
    press = shop.centre()
    production = shop.production(shop.made([(press, 60)]), 2)
    shop.connect()
    # Blocked for 30 days, it is taken to stay so for as long again.
    since = utc(datetime.now(UTC) - timedelta(days=30))
    shop.create(
        TIME, workcenter_id=press, loss_id=shop.odoo.ref("mrp.block_reason1"), date_start=since
    )
    shop.connect()
    date, forecast, probability, at_risk = shop.dates(PRODUCTION, production)
    assert (date, probability, at_risk) == (at(0, "10:00"), 0, True)
    assert forecast > datetime.now(UTC) + timedelta(days=29)

    shop.call("mrp.workcenter", "unblock", press)
    shop.connect()
    assert shop.dates(PRODUCTION, production) == (date, date, 1, False)


def test_the_first_run_learns_from_timed_work_and_not_from_invented_times(shop):
    frame = shop.made([(shop.centre(), 30)])
    for week in range(-8, -4):
        production = shop.production(frame, 2)
        clocked(shop, shop.work_orders(production)[0], at(7 * week, "08:00"), 120)
        shop.close(production, 2)
    untimed = shop.production(frame, 2)
    shop.close(untimed, 2)
    assert shop.read(WORK_ORDER, shop.work_orders(untimed)[0], "time_ids")
    shop.connect()
    learnt = shop.get("/learning")
    assert learnt["observations"] == 4
    (operation,) = learnt["operations"]
    assert operation["work"]["mean"] > 1.3 * operation["standard"]
