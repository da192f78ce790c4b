"""What do we run next, and with what material?"""

from playwright.sync_api import expect

from tests.web.helpers import PHONE, cells, overflow, row
from tests.web.planner import SAWMILL, in_days, spoken


def test_the_work_list_is_worked_off_on_a_phone(page, planner):
    planner.set_up()
    planner.promise("A,Acme,plank,8\nB,Bolt,plank,8")
    page.set_viewport_size(PHONE)
    planner.open("Work list")
    saw = page.get_by_role("region", name="saw")
    jobs = saw.get_by_role("heading", level=3)
    expect(jobs).to_have_text(["A · cut Next", "B · cut Ready"])

    planner.press("Start: A")
    expect(jobs).to_have_text(["A · cut Running", "B · cut Next"])
    assert overflow(page) == 0
    planner.press("Pieces done: A")
    planner.submit({"Good pieces in all": 3})
    planner.press("Pause: A")
    expect(saw).to_contain_text("Paused")
    planner.press("Resume: A")
    planner.press("Finish: A")
    planner.submit({}, "Finish")
    expect(jobs).to_have_text(["B · cut Next"])
    order = planner.stored("/orders/A")
    assert (order["status"], order["lines"][0]["progress"][0]["quantity_done"]) == ("finished", 8)
    page.get_by_role("button", name="Undo", exact=True).click()
    expect(saw).to_contain_text("3 done")

    planner.press("Machine down")
    planner.submit({"Expected back, if known": f"{in_days(1)}T09:30"}, "Report it")
    expect(saw).to_contain_text(f"Down until {spoken(in_days(1))}, 09:30")
    planner.press("Up again")
    expect(saw).not_to_contain_text("Down until")
    planner.press("Undo: saw up again")
    expect(saw).to_contain_text("Down until")

    page.emulate_media(media="print")
    expect(page.get_by_role("button")).to_have_count(0)
    expect(saw).to_contain_text("8 \N{MULTIPLICATION SIGN} plank · for Bolt", use_inner_text=True)
    page.emulate_media(media="null")


def test_the_work_list_names_an_order_that_it_cannot_plan(page, planner):
    planner.set_up(products=[{"id": "plank", "operations": [{"id": "cut", "resource": "saw"}]}])
    client, history = planner.service.client, f"/v1/plants/{planner.plant}/history"
    cut = {"order": "old", "operation": "cut", "resource": "saw", "product": "plank", "quantity": 8}
    worked = {"start": f"{in_days(-3)}T06:00", "end": f"{in_days(-3)}T14:00"}
    client.post(history, json=[cut | worked]).raise_for_status()
    planner.promise("A,Acme,plank,8")
    client.delete(history).raise_for_status()
    planner.open("Work list")
    expect(page.get_by_text("A has work that cannot be planned")).to_be_visible()


def test_a_shortage_is_met_by_stock_and_a_receipt(page, planner):
    plank = SAWMILL["products"][0] | {"components": [{"product": "log", "quantity": 2}]}
    planner.set_up(products=[plank, {"id": "log", "lead_time": 240}])
    planner.promise("A,Acme,plank,8")
    planner.open("Materials")
    shortages, stock = (page.get_by_role("region", name=name) for name in ("Shortages", "Stock"))
    expect(cells(shortages, "Quantity")).to_have_text("16")
    planner.drop("product,quantity\nlog,6\n")
    planner.press("Replace the list")
    expect(cells(shortages, "Quantity")).to_have_text("10")
    planner.press("Add a receipt")
    receipt = {"Purchase order": "PO-1", "Product": "log", "Quantity": 10}
    planner.submit(receipt | {"Expected on": in_days(3)})
    expect(row(page, "PO-1")).to_contain_text(spoken(in_days(3)))
    expect(shortages).to_contain_text("Nothing has to be bought")

    planner.open("What if")
    planner.press("A receipt comes late")
    planner.fill({"Receipt": "PO-1", "Comes on": in_days(30)})
    planner.press("Try it")
    expect(cells(page, "On time after")).to_be_visible()

    planner.open("Materials")
    planner.press("Edit: PO-1")
    page.get_by_label("It has come").check()
    planner.submit({})
    expect(cells(stock, "On hand")).to_have_text("16")
    planner.press("Count: log")
    planner.submit({"On hand now": 15})
    expect(cells(shortages, "Quantity")).to_have_text("1")
