"""What an upgrade makes of a promise that had been moved."""

import json
from contextlib import closing
from uuid import uuid4

from app.database import Database
from app.database.migrate import migrate
from app.plants.orders.repository import OrderQuery, list_orders
from app.quotes.performance import PerformanceQuery, performance
from tests.contract.releases import FOLDER, restore

LONG_AGO = "2020-01-06T12:00:00+01:00"


def promise_earlier(tables, name):
    """Adds a quote with earlier dates, and its confirmation ahead of the real one."""
    told = next(
        c for c in tables["changes"] if (c["type"], c["subject"]) == ("order.confirmed", name)
    )
    real, earlier = told["data"]["quote"], uuid4().hex

    def own(rows, column):
        return next(r for r in rows if r[column].replace("-", "") == real.replace("-", ""))

    document = own((d for d in tables["quote_documents"] if d["kind"] == "result"), "quote_id")
    result = json.loads(document["body"])
    result["milestones"] = [each | {"due_date": LONG_AGO} for each in result["milestones"]]
    tables["quotes"].append(own(tables["quotes"], "id") | {"id": earlier, "idempotency_key": None})
    tables["quote_documents"].append(document | {"quote_id": earlier, "body": json.dumps(result)})
    data = {"quote": earlier, "promised": told["data"]["promised"] | {"due_date": LONG_AGO}}
    tables["changes"].append(told | {"number": 0, "data": told["data"] | data})


def test_first_promises_come_from_the_change_feed(database_url):
    kept = json.loads((FOLDER / "0004.json").read_text())
    promise_earlier(kept["tables"], "done")
    restore(database_url, kept)
    with closing(Database(database_url)) as database:
        migrate(database)
        with database.read() as connection:
            plant = kept["tables"]["plants"][0]["id"]
            (moved,) = list_orders(connection, plant, OrderQuery(search="DONE")).items
            (running,) = list_orders(connection, plant, OrderQuery(search="mo/1")).items
            report = performance(connection, PerformanceQuery(plant=plant))
    assert {x.first_promised.due_date.isoformat() for x in (moved, *moved.lines)} == {LONG_AGO}
    assert all(x.first_promised == x.promised is not None for x in (running, *running.lines))
    assert (report.on_time_rate, report.first_promise_on_time_rate) == (1, 0)
    assert [each.month for each in report.by_month] == [f"{moved.finished:%Y-%m}"]
