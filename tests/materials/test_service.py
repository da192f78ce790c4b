"""Materials through HTTP, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest
from xlsxwriter import Workbook

from app.formats.tables.writer import MEDIA_TYPES
from tests.materials.depot import BIKES, RESOURCES, made, step
from tests.plants.factory import Factory, body, faults, hours_to, in_hours, order, report
from tests.support.nodes import Server


def master(products):
    listed = [{"id": name, **product} for name, product in products.items()]
    return {"spread": 0, "resources": [{"id": name} for name in RESOURCES], "products": listed}


@pytest.fixture
def plant(client):
    return Factory(client, master(BIKES))


def put(plant, path, document):
    return plant.client.put(plant.url + path, json=document)


def stock(plant):
    return {each["product"]: each["quantity"] for each in plant.get("/stock")}


def race(plant, clients):
    """Eight orders for a wheel each, all at once, where three are in stock and two are coming."""
    body(put(plant, "/stock", [{"product": "wheel", "quantity": 3}]))
    coming = {"id": "PO", "product": "wheel", "quantity": 2, "expected": in_hours(50)}
    body(put(plant, "/receipts", [coming]))

    def post(n):
        sent, client = order(f"A{n}", 1, "wheel", status="confirmed"), clients[n % len(clients)]
        return body(client.post(f"{plant.url}/orders", json=sent, headers={"Prefer": "wait=60"}))

    with ThreadPoolExecutor(8) as threads:
        dates = [round(hours_to(each["promised"])) for each in threads.map(post, range(8))]
    assert sorted(dates) == [0] * 3 + [50] * 2 + [240] * 3
    (short,) = plant.get("/shortages")["items"]
    assert sorted(short["orders"]) == [f"A{n}" for n in range(8) if dates[n] == 240]


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_orders_at_once_never_get_the_same_pieces(plant, client):
    race(plant, [client])


@pytest.mark.parametrize("server", ["postgresql"], indirect=True)
def test_nor_do_they_through_two_nodes(plant, server):
    with Server(server.database_url, workers=0) as other:
        race(plant, [server.client, other.client])


def test_stock_follows_the_floor_until_the_next_count(plant):
    table = "Item,On hand\nframe,4\ntube,20\nwheel,25\nwheel,5\npin,-2\nsaddle,1\n"
    taken = body(plant.client.post(f"{plant.url}/stock/import", content=table))
    assert [each["code"] for each in taken["warnings"]] == ["negative_stock", "unknown_product"]
    (line,) = plant.place(order("A", 10, "bike", status="confirmed"))["lines"]
    assert [(part["id"], part["quantity"]) for part in line["made_parts"]] == [("1/frame", 6)]
    assert plant.report([report("started", 0, "A", "weld")])["unmatched"] == []
    assert stock(plant) == {"frame": 4, "tube": 2, "wheel": 30, "pin": 0, "saddle": 1}
    plant.report([report("finished", 0, "A", None)])
    assert stock(plant) == {"frame": 0, "tube": 2, "wheel": 10, "pin": 0, "saddle": 1}
    body(put(plant, "/stock", [{"product": "wheel", "quantity": 9}]))
    assert stock(plant) == {"wheel": 9}


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_a_report_right_after_a_count_books_no_lot_that_the_count_made_needless(plant):
    plant.place(order("A", 10, "bike", status="confirmed"))
    body(put(plant, "/stock", [{"product": name, "quantity": 30} for name in ("frame", "tube")]))
    plant.report([report("started", 0, "A", "build")])
    assert stock(plant) == {"frame": 20, "tube": 30}


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_what_comes_of_a_line_that_was_still_open_after_the_count_is_stock(plant):
    line = {"id": "PO", "product": "wheel", "quantity": 20, "expected": in_hours(5)}
    body(put(plant, "/receipts", [line]))
    body(put(plant, "/stock", []))
    body(put(plant, "/receipts", [line]))
    body(put(plant, "/receipts", [line | {"quantity_received": 8}]))
    assert stock(plant) == {"wheel": 8}


def test_a_line_says_that_the_order_it_waits_for_was_cancelled(plant):
    plant.place(order("child", 30, "pin"))
    plant.act("child", "cancel")
    waiting = {"product": "pin", "after": [{"order": "child", "line": "1"}]}
    warnings = plant.place({"id": "A", "lines": [waiting]})["warnings"]
    assert any("'child', which was cancelled" in each["detail"] for each in warnings)


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_bad_structures_are_refused_with_their_place_and_nothing_is_stored(plant):
    turn = step("turn", "lathe", 1)
    products = {"a": made(turn, b=1), "b": made(turn, a=(1, "tum"), c=1)}
    found = faults(put(plant, "", master(products)))
    assert found["/products/1/components/0/operation"].endswith("the nearest is 'turn'")
    assert found["/products/1/components/1/product"].startswith("unknown product 'c'")
    assert "'a' contains 'b', which contains 'a'" in found["/products/0/components/0/product"]

    def waiting(name, other):
        return {"id": name, "lines": [{"product": "pin", "after": [{"order": other, "line": 1}]}]}

    plant.place(waiting("A", "B"))
    chain = "'B#1' waits for 'A#1', which waits for 'B#1'"
    assert faults(plant.post("/orders", waiting("B", "A"))) == {
        "/lines/0/after": f"a line cannot wait for itself: {chain}"
    }
    assert list(faults(plant.post("/check", waiting("B", "A")))) == ["/lines/0/after"]
    tried = {"orders": [waiting("C", "D"), waiting("D", "C")]}
    assert "cannot wait for itself" in str(faults(plant.post("/what-if", tried)))
    line = {"id": "PO", "product": "wheel", "quantity": 2, "expected": in_hours(5)}
    assert list(faults(put(plant, "/receipts", [line, line | {"quantity": -1}]))) == ["/1/quantity"]
    assert list(faults(put(plant, "/receipts", [line, line]))) == ["/1/id"]
    assert (plant.get("/receipts"), plant.get("/summary")["version"]) == ([], 1)
    assert [each["id"] for each in plant.get("/orders")["items"]] == ["A"]


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_a_report_on_a_part_counts_although_it_came_before_its_order(plant):
    body(put(plant, "/stock", [{"product": "wheel", "quantity": 20}]))
    plant.report([report("finished", 0, "A", "weld")])
    placed = plant.place(order("A", 10, "bike", status="confirmed"))
    assert (round(hours_to(placed["promised"])), plant.get("/shortages")["items"]) == (30, [])


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_the_lists_may_be_put_as_tables(plant):
    with Workbook(file := BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ("Item", "On hand"))
        sheet.write_row(1, 0, ("wheel", 7))
    table = f"id,product,quantity,expected\nPO,wheel,2,{in_hours(5)}\n"
    for path, content, kind in (("/stock", file.getvalue(), "xlsx"), ("/receipts", table, "csv")):
        headers = {"Content-Type": MEDIA_TYPES[kind]}
        body(plant.client.put(plant.url + path, content=content, headers=headers))
    assert (stock(plant), plant.get("/receipts")[0]["quantity"]) == ({"wheel": 7}, 2)
