"""`duequote connect odoo` as a user runs it: set-up, demo data, wrong settings and outages."""

import os
import subprocess
from contextlib import suppress

import pytest

from app.connectors.calling import NotNowError
from tests.odoo.relay import Relay, is_write
from tests.odoo.shop import PRODUCTION, RIGHTS, SALE, WORK_ORDER, at
from tests.support.nodes import COMMAND, ROOT
from tests.support.waiting import eventually

OURS = ["x_duequote_date", "x_duequote_forecast", "x_duequote_probability", "x_duequote_at_risk"]


@pytest.fixture
def start(odoo, service):
    """Starts the command. Keywords replace its usual options."""
    started = []

    def start(key, *flags, **changed):
        options = {
            "url": odoo.url,
            "database": odoo.database,
            "plant": "odoo",
            "service": service.url,
        }
        arguments = (f"--{name}={value}" for name, value in (options | changed).items())
        process = subprocess.Popen(
            [*COMMAND, "connect", "odoo", *arguments, *flags],
            cwd=ROOT,
            env=os.environ | {"DUEQUOTE_ODOO_KEY": key},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()
        process.stdout.close()


def ended(process):
    said, _ = process.communicate(timeout=300)
    return process.returncode, said


def test_the_demo_data_get_dates_and_a_second_run_writes_nothing(odoo, service, start):
    demo = [
        odoo.ref("base.main_company"),
        *odoo.call("res.company", "search", domain=[("name", "like", "Chicago")]),
    ]
    user = {"name": "Demo", "login": "connector", "company_id": demo[0], "company_ids": demo}
    user["group_ids"] = [(6, 0, [odoo.ref(group) for group in (*RIGHTS, "base.group_system")])]
    key = odoo.make_key(odoo.call("res.users", "create", vals_list=[user])[0])
    status, said = ended(start(key, "--once"))
    assert status == 0, said
    assert key not in said
    waiting = [("company_id", "in", demo), ("state", "not in", ["done", "cancel"])]
    has_goods = ("order_line.product_id.type", "=", "consu")
    for model, domain in (
        (PRODUCTION, waiting),
        (SALE, [*waiting, has_goods, ("state", "!=", "sale")]),
    ):
        rows = odoo.call(model, "search_read", domain=domain, fields=["name", *OURS])
        assert any(row["x_duequote_date"] for row in rows)
        assert all(row["x_duequote_date"] or row["name"] in said for row in rows)

    with Relay(odoo.url) as erp, Relay(service.url) as ours:
        assert ended(start(key, "--once", "--set-up", url=erp.url, service=ours.url))[0] == 0
    assert [call for call in erp.calls + ours.calls if is_write(*call[:2])] == []
    for model in (SALE, PRODUCTION):
        views = odoo.call(model, "get_views", views=[[False, "form"], [False, "list"]])["views"]
        assert [
            view["arch"].count(f'name="{name}"') for view in views.values() for name in OURS
        ] == [1] * 8


def test_each_wrong_setting_gets_one_line(odoo, service, shop, start):
    expired = odoo.make_key(shop.user(*RIGHTS), expires="2020-01-01")
    own_sales_only = odoo.make_key(shop.user("sales_team.group_sale_salesman", *RIGHTS[1:]))
    no_manufacturing = odoo.make_key(shop.user(RIGHTS[0], RIGHTS[2]))
    with Relay(odoo.url) as gone:
        pass
    for key, flags, options, expected in (
        ("", (), {}, "put an API key of Odoo in"),
        ("0" * 40, (), {}, "wrong or has expired"),
        (expired, (), {}, "wrong or has expired"),
        (own_sales_only, (), {}, "lacks the right 'Sales: All Documents'"),
        (no_manufacturing, (), {}, "lacks the right"),
        (shop.key, ("--set-up",), {}, "needs an administrator's rights"),
        (shop.key, (), {"database": "elsewhere"}, "has no database 'elsewhere'"),
        (shop.key, (), {"url": gone.url}, "start it, or check --url"),
        (shop.key, (), {"url": service.url}, "there is no Odoo at"),
        (shop.key, (), {"url": f"{odoo.url}/odoo"}, "without any path"),
        (shop.key, (), {"service": gone.url}, "start it, or check --service"),
        (shop.key, (), {"service": odoo.url}, "check --service"),
    ):
        status, said = ended(start(key, "--once", *flags, **options))
        assert (status, said.count("\n")) == (2, 1), said
        assert expected in said
        assert not key or key not in said


def test_cut_off_after_each_write_it_loses_and_doubles_nothing(odoo, service, shop):
    frame = shop.made([(shop.centre(), 30)], to_order=True)
    sales = [shop.sale(frame, 2, commitment_date="2030-01-01 00:00:00"), shop.sale(frame, 4)]
    done, quotation = shop.production(frame, 1), shop.quotation(frame, 1)

    with Relay(odoo.url) as erp, Relay(service.url) as ours:
        erp.loses_answer = ours.loses_answer = is_write

        def runs_needed():
            for count in range(1, 15):
                with suppress(NotNowError):
                    shop.connect(erp.url, ours.url)
                    return count
            return pytest.fail("it never gets through")

        assert runs_needed() > 4
        assert shop.open_minutes() == 210
        promise = shop.dates(SALE, sales[1]).date
        assert promise == at(0, "10:00")

        shop.call(PRODUCTION, "action_merge", *shop.productions(frame)[:2])
        shop.close(done, 1)
        assert runs_needed() > 4
    (merged,) = shop.productions(frame)
    assert shop.open_minutes() == 180
    assert shop.dates(SALE, sales[1]) == (promise, at(0, "11:00"), 0, True)
    assert shop.dates(PRODUCTION, merged).forecast == at(0, "11:00")
    assert shop.dates(PRODUCTION, done).probability == 1
    assert shop.dates(SALE, quotation).date == at(0, "11:30")


def test_the_number_of_calls_does_not_grow_with_the_orders(odoo, shop):
    frame, counts = shop.made([(shop.centre(), 5), (shop.centre(), 5)]), []
    for more in (1, 2, 12):
        orders = [{"product_id": frame, "product_qty": 1 + k} for k in range(more)]
        shop.call(PRODUCTION, "action_confirm", *shop.call(PRODUCTION, "create", vals_list=orders))
        with Relay(odoo.url) as erp:
            shop.connect(erp.url)
        counts.append(len(erp.calls))
    assert counts[1] == counts[2]


def test_it_keeps_running_through_outages_and_asks_only_for_changes(odoo, service, shop, start):
    frame = shop.made([(shop.centre(), 60)])
    production, deleted = shop.production(frame, 4), shop.production(frame, 1, confirm=False)
    with Relay(odoo.url) as erp, Relay(service.url) as ours:
        process = start(shop.key, url=erp.url, service=ours.url, plant=shop.name, interval=0.1)
        eventually(lambda: shop.dates(PRODUCTION, deleted).date == at(0, "14:00"), 120)

        for side, done, forecast in ((erp, 1, "11:00"), (ours, 3, "09:00")):
            side.is_down = True
            assert any("Will try again" in line for line in process.stdout)
            shop.write(WORK_ORDER, shop.work_orders(production)[0], qty_produced=done)
            side.is_down = False
            eventually(
                lambda f=forecast: shop.dates(PRODUCTION, production).forecast == at(0, f), 120
            )

        shop.call(PRODUCTION, "unlink", production)
        eventually(lambda: shop.get("/summary")["confirmed_orders"] == 0, 120)
    assert process.poll() is None
    sizes = [size for _, path, size in erp.calls if path == "/json/2/product.product/search_read"]
    assert max(sizes[1:]) < sizes[0] / 5
