import io
import json
import re
from datetime import UTC, datetime, timedelta
from uuid import uuid4
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from tests.formats.samples import example

ROUTING = [{"id": "stamp", "resource": "press", "per_unit": 0.001}]
MASTER_DATA = {
    "time_zone": "Europe/Berlin",
    "resources": [{"id": "press"}, {"id": "packing"}],
    "products": [{"id": name, "operations": ROUTING} for name in ("Bracket", "Cover")],
}
ORDERS = "Order,Line,Product,Qty,Customer\n007,10,Bracket,4000,Acme\n007,20,Cover,1500,Acme\n"
YESTERDAY = f"{datetime.now(UTC) - timedelta(days=1):%Y-%m-%d}"


@pytest.fixture
def plant(client):
    path = f"/v1/plants/{uuid4().hex}"
    assert client.put(path, json=MASTER_DATA).status_code == 201
    return path


def test_orders_come_in_as_a_table_and_promises_go_out_as_b2mml(client, plant):
    assert client.get(f"{plant}/promises/export").status_code == 204
    answer = client.post(f"{plant}/orders/import?status=confirmed", files={"file": ORDERS})
    assert (answer.status_code, answer.json()["ignored_columns"]) == (200, [])
    (order,) = answer.json()["items"]
    assert order["customer"] == "Acme"
    assert [(line["id"], line["quantity"]) for line in order["lines"]] == [
        ("10", 4000),
        ("20", 1500),
    ]
    assert order.keys() == client.get(f"{plant}/orders/007").json().keys()
    schedule = ElementTree.fromstring(client.get(f"{plant}/promises/export").content)
    assert schedule.findtext("{*}OperationsRequest/{*}ID") == "007"
    assert schedule.findtext("{*}OperationsRequest/{*}EndTime") == order["promised"]["due_date"]


def test_a_preview_tells_what_an_import_would_change_and_stores_nothing(client, plant):
    header = "Order,Line,Product,Qty,Due\n"
    same = "B,1,Cover,5,\n"
    client.post(
        f"{plant}/orders/import?status=confirmed",
        content=header + "A,1,Cover,10,\nA,2,Cover,20,\n" + same,
        headers={"Prefer": "wait=120"},
    )
    today = header + f"A,1,Cover,15,{YESTERDAY}\n" + same + "C,1,Bracket,5,"
    changed, unchanged, new = client.post(f"{plant}/orders/preview", content=today).json()["items"]
    assert [(d["line"], d["field"]) for d in changed["differences"]] == [
        ("1", "quantity"),
        ("1", "requested"),
        ("2", "line"),
    ]
    assert [(o["change"], o["touches_promise"]) for o in (changed, unchanged, new)] == [
        ("changed", True),
        ("unchanged", False),
        ("new", False),
    ]
    stored = client.get(f"{plant}/orders/A").json()
    assert (len(stored["lines"]), stored["promised"]["due_date"]) == (2, changed["promised"])
    assert client.get(f"{plant}/orders/C").status_code == 404
    (note,) = client.post(f"{plant}/orders/import", content=today).json()["notes"]
    assert note.endswith("have changed: 'A'")


def test_an_orders_export_holds_no_other_order(client, plant):
    def jobs(**query):
        content = client.get(export, params=query).content
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = (book.get_sheet_by_name(name).to_python() for name in ("Dates", "Plan"))
        return {row[0] for rows in sheets for row in rows[1:]}

    for rows in ("A,Cover,1", "B,Cover,1\nB#1,Cover,1"):
        table, wait = f"Order,Product,Qty\n{rows}", {"Prefer": "wait=120"}
        answer = client.post(f"{plant}/orders/import", content=table, headers=wait).json()
    export = f"/v1/quotes/{answer['items'][0]['quote']}/export"
    assert (jobs(), jobs(order="B")) == ({"B#1", "B#1#1"}, {"B#1"})
    assert client.get(f"{export}?order=A").status_code == 404


def test_of_two_edits_of_one_version_the_second_is_refused(client, plant):
    read = {"If-Match": client.get(plant).headers["ETag"]}
    first, second = (
        client.put(plant, json=MASTER_DATA | {"spread": spread}, headers=read) for spread in (1, 2)
    )
    assert (first.status_code, second.status_code) == (200, 412)
    stored = client.get(plant)
    assert (stored.json()["spread"], stored.headers["ETag"]) == (1, first.headers["ETag"])
    assert client.put(f"{plant}-new", json={}, headers={"If-Match": "*"}).status_code == 412


def test_one_bad_row_is_named_and_keeps_all_orders_out(client, plant):
    answer = client.post(f"{plant}/orders/import", content=ORDERS + "008,10,Cuver,1,Acme")
    (fault,) = answer.json()["errors"]
    assert (fault["pointer"], "'Cover'" in fault["detail"]) == ("row 4, column C (Product)", True)
    assert client.get(f"{plant}/orders").json()["items"] == []


def test_a_b2mml_schedule_and_its_performance(client, plant):
    client.put(plant, json=json.loads(example("plant.json")))
    orders = client.post(f"{plant}/orders/import", content=example("operations-schedule.xml"))
    assert [order["status"] for order in orders.json()["items"]] == ["quoted", "confirmed"]
    performance = example("operations-performance.xml").replace(b"2026-12-07", YESTERDAY.encode())
    receipts = [client.post(f"{plant}/reports/import", content=performance).json() for _ in "12"]
    assert [(r["received"], r["new"], r["unmatched"]) for r in receipts] == [(4, 4, []), (4, 0, [])]
    stamp, coat = client.get(f"{plant}/orders/004712").json()["lines"][0]["progress"]
    assert datetime.fromisoformat(stamp["finished"]) == datetime.fromisoformat(
        f"{YESTERDAY}T08:40Z"
    )
    assert (coat["finished"], coat["quantity_done"]) == (None, 600)


def test_the_example_tables_fit_the_example_plant(client, plant):
    client.put(plant, json=json.loads(example("plant.json")))
    orders = client.post(f"{plant}/orders/import", content=example("orders.csv"))
    assert [order["id"] for order in orders.json()["items"]] == ["004711", "WH/MO/00012"]
    last_week = f"{datetime.now(UTC) - timedelta(days=7):%Y-%m-%d}".encode()
    log = re.sub(rb"2026-12-\d\d", last_week, example("history.csv"))
    client.post(f"{plant}/history/import", content=log)
    learnt = client.get(f"{plant}/learning").json()["operations"]
    assert {each["work"]["level"] for each in learnt} == {"product_and_operation"}


def test_an_outer_segment_names_a_line_of_the_order(client, plant):
    client.post(f"{plant}/orders/import?status=confirmed", content=ORDERS)
    step = f"<ID>stamp</ID><ActualStartTime>{YESTERDAY}T06:00:00Z</ActualStartTime>"
    line = (
        f"<SegmentResponse><ID>20</ID><SegmentResponse>{step}</SegmentResponse></SegmentResponse>"
    )
    response = f"<ProductionResponse><ID>007</ID>{line}</ProductionResponse>"
    client.post(f"{plant}/reports/import", content=response)
    lines = client.get(f"{plant}/orders/007").json()["lines"]
    assert [len(line["progress"]) for line in lines] == [0, 1]


def test_a_schedule_of_ended_requests_places_no_order(client, plant):
    ended = "<OperationsRequest><ID>1</ID><RequestState>Closed</RequestState></OperationsRequest>"
    answer = client.post(f"{plant}/orders/import", content=ended).json()
    assert (answer["items"], len(answer["notes"])) == ([], 1)
    assert client.post(f"{plant}/orders/import?time_zone=UTC", content=ended).status_code == 422


def test_a_log_is_read_in_the_plants_zone(client, plant):
    def post(times, **query):
        log = f"Case,Activity,Start,End,Worker\n1,stamp,{times},Kim"
        return client.post(f"{plant}/history/import", params=query, content=log).json()

    first = post("2026-01-13 07:00,2026-01-13 09:00")
    assert (first["new"], first["ignored_columns"]) == (1, ["Worker"])
    assert post("2026-01-13 06:00,2026-01-13 08:00", time_zone="UTC")["new"] == 0
    assert post("2999-01-13 07:00,2999-01-13 09:00")["errors"][0]["pointer"].startswith("row 2,")


def test_an_unknown_plant(client):
    assert client.get("/v1/plants/nowhere/promises/export").status_code == 404
    assert client.post("/v1/plants/nowhere/orders/import", content=ORDERS).status_code == 404
