"""Set up my plant."""

from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.web.helpers import downloaded, row
from tests.web.planner import Planner


def log_of(lots):
    """Two hours at the saw on each working day, and then one at the drill."""
    rows = ["order,product,quantity,operation,resource,start,end"]
    for n in range(lots):
        begin = datetime.fromisoformat("2025-01-06T08:00") + timedelta(days=n + 2 * (n // 5))
        cut, end = begin + timedelta(hours=2), begin + timedelta(hours=3)
        rows += [f"{n},plank,10,cut,saw,{begin},{cut}", f"{n},plank,10,bore,drill,{cut},{end}"]
    return "\n".join(rows) + "\n"


@pytest.mark.provokes(422)
def test_a_log_sets_up_a_plant_that_forms_correct(page, planner):
    planner.name_the_plant()
    planner.drop(log_of(15) + "15,plank,10,cut,saw,soon,later\n")
    planner.press("Set up from the file")
    expect(page.get_by_role("alert")).to_contain_text("Row 32")
    expect(page.get_by_role("alert")).to_contain_text("tick “Leave out rows")
    page.get_by_label("Leave out rows").check()
    planner.press("Set up from the file")
    understood = page.locator("#understood")
    expect(understood).to_contain_text("30 rows read")
    expect(understood).to_contain_text("Added 2 resources")
    expect(understood).to_contain_text("Left outRow 32")

    planner.press("Edit: saw")
    planner.submit({"Machines": 3})
    planner.press("Edit: target")
    planner.submit({"On time (%)": 95})
    planner.press("Edit: plank")
    planner.submit({"Setup (minutes)": 30})
    expect(row(page, "plank")).to_contain_text("bore (drill, 30 min setup")
    planner.press("Remove: drill")
    planner.press("Remove")
    expect(page.get_by_role("alert")).to_contain_text("Product plank, operation bore, resource:")
    planner.press("Cancel")

    plant = planner.stored()
    assert {each["id"]: each["machines"] for each in plant["resources"]} == {"saw": 3, "drill": 1}
    assert (plant["on_time_probability"], plant["time_zone"]) == (0.95, "Asia/Kolkata")
    assert plant["products"][0]["operations"][1]["setup"] == 0.5
    planner.drop(downloaded(page, "Export this plant")[1])
    planner.press("Update the plant")
    expect(page.get_by_text("The set-up stays as it was")).to_be_visible()

    planner.open("Learnt times")
    planner.drop(log_of(15) + "16,plank,10,cut,saw,2025-02-03 08:00,2025-06-03 08:00\n")
    planner.press("Learn from it")
    expect(page.get_by_text("31 rows read, 1 of them new")).to_be_visible()
    expect(row(page, "16cut")).to_contain_text("3 Feb 2025, 08:00")


def test_a_plant_is_set_up_in_forms_alone(page, planner):
    planner.name_the_plant()
    assert downloaded(page, "Get the empty workbook")[0].endswith(".xlsx")
    planner.press("Start without a file")
    planner.open("New order")
    expect(page.get_by_text("This plant has no products yet")).to_be_visible()
    planner.open("Set-up")
    planner.press("Add a calendar")
    page.get_by_label("Sat", exact=True).check()
    planner.press("Add a holiday")
    planner.submit({"Name": "early", "From": "06:00", "To": "14:00", "Holiday": "2031-05-01"})
    expect(row(page, "early")).to_contain_text("Mon\N{EN DASH}Sat 06:00\N{EN DASH}14:001 holiday")
    planner.press("Add a resource")
    planner.submit({"Name": "saw"})
    expect(row(page, "saw")).to_contain_text("early")
    planner.press("Add a product")
    planner.submit({"Name": "plank", "Operation": "cut", "A piece (minutes)": 6})
    planner.open("New order")
    planner.fill({"Product": "plank", "Quantity": 10})
    expect(page.locator(".verdict")).to_contain_text("We can promise")

    planner.name_the_plant()
    planner.press("Start without a file")
    expect(page.get_by_role("alert")).to_contain_text("There is already a plant")
    (cut,) = planner.stored()["products"][0]["operations"]
    assert (cut["resource"], cut["per_unit"]) == ("saw", 0.1)


@pytest.mark.provokes(412)
def test_two_people_editing_at_once_lose_nothing(page, context, planner):
    planner.set_up()
    _, outdated = downloaded(page, "Export this plant")
    with context.new_page() as second:
        other = Planner(second, planner.service, planner.plant)
        second.goto(f"{planner.home}?tab=setup")
        for who in (planner, other):
            who.press("Edit: days")
            who.press("Add a holiday")
        other.submit({"Holiday": "2031-05-01"})
        planner.submit({"Holiday": "2031-12-25"})

        def save_first(route):
            if route.request.method == "PUT" and second.get_by_role("dialog").count():
                other.submit({"Setup (minutes)": 15})
            route.continue_()

        for who in (planner, other):
            who.press("Edit: plank")
        page.route(f"**/v1/plants/{planner.plant}", save_first)
        planner.submit({"A piece (minutes)": 120})
        page.unroute_all()

        for who in (planner, other):
            who.press("Edit: saw")
        other.submit({"Machines": 2, "Efficiency (%)": 80})
    planner.fill({"Machines": 4})
    planner.press("Save")
    expect(page.get_by_role("alert")).to_contain_text("changed the same thing, to: machines 2")
    assert planner.stored()["resources"][0]["machines"] == 2
    planner.submit({})
    planner.drop(outdated)
    planner.press("Update the plant")
    expect(page.get_by_role("alert")).to_contain_text("changed since you exported it")

    plant = planner.stored()
    assert plant["calendars"][0]["holidays"] == ["2031-05-01", "2031-12-25"]
    assert (plant["resources"][0]["machines"], plant["resources"][0]["efficiency"]) == (4, 0.8)
    (cut,) = plant["products"][0]["operations"]
    assert (cut["setup"], cut["per_unit"]) == (0.25, {"type": "uniform", "min": 1.8, "max": 2.2})
