"""A customer is on the phone, and today's orders come in a file."""

import io
import zipfile
from datetime import date

from playwright.sync_api import expect

from tests.web.helpers import cells, downloaded, row, tile
from tests.web.planner import in_days, spoken


def test_a_customer_gets_an_answer_and_a_confirmation(page, planner):
    planner.set_up()
    planner.promise("OTHER-1,Rival,plank,8")
    planner.open("New order")
    planner.fill({"Product": "Plank", "Quantity": 8, "Wanted by": in_days(10)})
    answer = page.get_by_role("region", name="Our answer")
    expect(answer).to_contain_text(f"Yes, we can promise {spoken(in_days(10))}")

    planner.fill({"Quantity": 200})
    expect(answer).to_contain_text(f"No, not by {spoken(in_days(10))}")
    expect(tile(page, "Chance of the wanted date")).to_have_text("0%")
    # 80 to 88 hours are open until then. The other order takes 8, and 90% of pieces under 1.08.
    assert 60 <= int(tile(page, "Pieces in time").inner_text()) <= 75
    assert len(planner.stored("/orders")["items"]) == 1

    planner.fill({"Customer": "Müller & Söhne", "Order number": "SO/7"})
    planner.press("Promise this date")
    expect(page.get_by_role("heading", level=1)).to_have_text("Order SO/7")
    if page.get_by_text("It is reserved, not promised").is_visible():  # Its day was a close call.
        planner.press("Promise this date")
    expect(page.locator(".tile.bad")).to_contain_text("Requested")
    expect(cells(page, "Our date")).to_contain_text("Later than requested")
    expect(page.locator(".good")).to_have_count(0)
    with zipfile.ZipFile(io.BytesIO(downloaded(page, "Export to Excel")[1])) as workbook:
        texts = b"".join(map(workbook.read, workbook.namelist()))
    assert (b"SO/7" in texts, b"OTHER-1" in texts) == (True, False)

    page.get_by_role("link", name="Print confirmation").click()
    ships = date.fromisoformat(planner.stored("/orders/SO/7")["promised"]["ship_date"])
    expect(cells(page, "Ships")).to_contain_text(spoken(ships))
    page.emulate_media(media="print")
    paper = page.locator("body").inner_text()
    page.emulate_media(media="null")
    assert "Müller & Söhne" in paper
    assert not any(text in paper for text in ("OTHER-1", "Rival", "%", "History", "Print"))


def test_a_date_that_another_order_took_is_not_promised(page, planner):
    planner.set_up()
    planner.open("New order")
    planner.fill({"Product": "plank", "Quantity": 8, "Order number": "slow"})
    expect(page.locator(".verdict")).to_be_visible()
    quick = {"id": "quick", "status": "confirmed", "lines": [{"product": "plank", "quantity": 80}]}
    planner.service.client.post(f"/v1/plants/{planner.plant}/orders", json=quick)
    planner.press("Promise this date")
    expect(page.get_by_text("It is reserved, not promised")).to_be_visible()
    assert planner.stored("/orders/slow")["status"] == "quoted"


def test_a_file_shows_what_it_would_change_first(page, planner):
    planner.set_up()
    planner.promise("A,Acme,plank,8\nB,Bolt,plank,8")
    promised = planner.stored("/orders/B")["promised"]
    planner.open("Order file")
    planner.drop("order,customer,product,quantity\nA,Acme,plank,8\nB,Bolt,plank,40\nC,Acme,plank,1")
    page.get_by_label("Take the orders as").select_option("Promises")
    planner.press("Preview")
    expect(cells(page, "Change")).to_have_text(["Changed", "New", "Unchanged"])
    expect(row(page, "May have to move")).to_contain_text("Line 1, quantity: 8 → 40")
    expect(cells(row(page, "New"), "For")).to_have_text("1 \N{MULTIPLICATION SIGN} plank")
    expect(tile(page, "Promises touched")).to_have_text("1")
    assert [o["lines"][0]["quantity"] for o in planner.stored("/orders")["items"]] == [8, 8]

    planner.press("Take 2 orders")
    page.get_by_role("link", name="See the orders").click()
    orders = page.get_by_role("region", name="Open orders")
    expect(row(orders, "Bolt")).to_contain_text("New offer")
    assert planner.stored("/orders/B")["promised"] == promised
    orders.get_by_role("searchbox").fill("acme")
    expect(cells(orders, "Customer")).to_have_text(["Acme", "Acme"])
