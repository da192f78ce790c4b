import pytest
from playwright.sync_api import expect

from tests.web.helpers import cells, row, written

MASTER_DATA = {
    "time_zone": "America/Chicago",
    "resources": [{"id": "saw"}],
    "products": [{"id": "plank", "operations": [{"id": "cut", "resource": "saw", "per_unit": 1}]}],
}


@pytest.fixture
def plant(demo, request):
    """The path of an empty plant of this test's own."""
    path = f"/plants/{request.node.name[-40:]}"
    demo.client.put(f"/v1{path}", json=MASTER_DATA).raise_for_status()
    return path


def post_order(demo, plant, name, quantity, **fields):
    order = {"id": name, "lines": [{"product": "plank", "quantity": quantity}]} | fields
    return demo.client.post(f"/v1{plant}/orders", json=order).raise_for_status().json()


def test_a_plant_shows_its_open_orders_and_promises_at_risk(page, demo):
    page.goto("/plants")
    page.get_by_role("link", name="Stamping").click()
    at_risk = page.get_by_role("region", name="Promises at risk")
    expect(cells(at_risk, "Remedies").first).to_have_text("What helps?")
    open_orders = page.get_by_role("region", name="Open orders")
    open_orders.get_by_role("searchbox").fill("so-2002")
    expect(cells(open_orders, "Order")).to_have_count(1)
    order = demo.client.get("/v1/plants/Stamping/orders/SO-2002").json()
    expect(row(open_orders, "SO-2002")).to_contain_text(written(order["promised"]["due_date"]))

    page.get_by_role("tab", name="Learnt times").click()
    expect(row(page, "Heat shield").first).to_contain_text("runs of this product")
    page.get_by_role("tab", name="Orders", exact=True).click()
    open_orders.get_by_role("link", name="SO-2002").click()
    expect(row(page, "blank")).to_be_visible()
    page.get_by_role("link", name="The quote of that day").click()
    expect(page.get_by_text("This is how things stood")).to_be_visible()
    expect(page.get_by_role("region", name="What drives the date of SO-2002")).to_contain_text(
        "Work"
    )


def test_load_is_shown_by_resource_and_day(page, demo, plant):
    post_order(demo, plant, "firm", 60, status="confirmed")
    post_order(demo, plant, "offer", 60)
    page.goto(f"{plant}?tab=load")
    saw = row(page, "saw")
    expect(saw.get_by_role("rowheader")).to_contain_text("120 h")
    days = saw.get_by_role("cell")
    expect(days.nth(1)).to_have_text("100%")
    expect(days.nth(7)).to_have_text("0%")
    assert "promised and 0\xa0h offered" in days.nth(1).get_attribute("title")
    assert ": 0\xa0h promised" in days.nth(4).get_attribute("title")


def test_an_order_is_quoted_promised_and_cancelled(page, demo, plant):
    def ask_for(quantity):
        page.goto(f"{plant}?tab=add")
        page.get_by_label("Order number").fill("WH/MO/7")
        page.get_by_label("Product").fill("plank")
        page.get_by_label("Quantity").fill(quantity)
        page.get_by_role("button", name="Reserve").click()

    def stored():
        return demo.client.get(f"/v1{plant}/orders/WH/MO/7").json()

    ask_for("30")
    expect(page.get_by_role("heading", level=1)).to_have_text("Order WH/MO/7")
    page.get_by_role("button", name="Promise this date").click()
    expect(page.locator(".badge")).to_have_text("Promised")
    expect(page.locator(".value").first).to_have_text(written(stored()["promised"]["due_date"]))

    ask_for("99")
    expect(page.get_by_text("There is already an order")).to_be_visible()
    assert stored()["lines"][0]["quantity"] == 30

    page.goto(f"{plant}/orders/WH%2FMO%2F7")
    page.once("dialog", lambda question: question.dismiss())
    page.get_by_role("button", name="Cancel order").click()
    assert stored()["status"] == "confirmed"
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Cancel order").click()
    expect(page.locator(".badge")).to_have_text("Cancelled")

    page.goto(plant)
    expect(page.get_by_text("No open orders")).to_be_visible()
    page.get_by_label("Show closed orders").check()
    page.get_by_role("link", name="WH/MO/7").click()
    page.get_by_role("button", name="Quote again").click()
    expect(page.locator(".badge")).to_have_text(["Offered"])


@pytest.mark.provokes(409)
def test_a_rush_order_shows_its_harm_and_only_the_offer_on_screen_is_promised(page, demo, plant):
    demo.client.put(f"/v1{plant}", json=MASTER_DATA | {"spread": 0}).raise_for_status()
    post_order(demo, plant, "first", 10, status="confirmed", material_date="2030-01-07")
    rush = {"rush": True, "material_date": "2030-01-07"}
    post_order(demo, plant, "rush", 20, **rush)
    page.goto(f"{plant}/orders/rush")
    expect(row(page, "first")).to_contain_text("At risk after")
    expect(cells(page, "Delay")).to_have_text("20 h")

    def change_it_first(confirmation):
        post_order(demo, plant, "rush", 40, **rush)
        confirmation.continue_()

    page.route("**/confirm?*", change_it_first)
    page.get_by_role("button", name="Promise this date").click()
    expect(page.get_by_role("alert")).to_contain_text("has been quoted again since")
    expect(cells(page, "Delay")).to_have_text("40 h")
