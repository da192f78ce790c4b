"""Which promises are in danger, what if, and how did we do?"""

import re

import pytest
from playwright.sync_api import expect

from tests.web.helpers import cells, row, tile
from tests.web.planner import in_days, spoken


def percent_in(locator):
    return float(re.search(r"[\d.]+", locator.inner_text())[0])


def test_a_promise_in_danger_has_a_cause_and_a_remedy(page, planner):
    planner.set_up()
    planner.promise("A,Acme,plank,40")
    planner.open("Work list")
    planner.press("Machine down")
    planner.submit({"Expected back, if known": f"{in_days(2)}T14:00"}, "Report it")
    page.get_by_role("link", name="1 promise at risk").click()
    page.get_by_role("link", name="What helps?").click()
    remedies = page.get_by_role("region", name="Why, and what helps")
    expect(remedies.locator(".cause-today")).to_contain_text(re.compile("saw.* down"))
    overtime = remedies.get_by_role("listitem").first
    expect(overtime).to_contain_text("No other order suffers")
    shown = percent_in(overtime.locator(".chance"))

    planner.press("Apply: Overtime")
    expect(remedies).to_contain_text("Nothing needs doing")
    assert percent_in(tile(page, "On time")) == pytest.approx(shown, abs=3)
    assert shown >= 87
    assert planner.stored()["calendars"][0]["overtime"]


def test_changes_are_tried_and_nothing_is_stored(page, planner):
    planner.set_up()
    planner.promise("A,Acme,plank,80")
    before = planner.stored(), planner.stored("/reports"), planner.stored("/orders/A")["promised"]
    planner.open("What if")
    planner.press("A machine is down")
    planner.fill({"From": in_days(2), "Until": in_days(4)})
    planner.press("Try it")
    expect(tile(page, "Newly at risk")).to_have_text("1")
    assert percent_in(cells(page, "On time before")) == pytest.approx(90, abs=4)
    expect(cells(page, "On time after")).to_have_text("0%")

    planner.press("We work an extra shift")
    expect(tile(page, "Newly at risk")).to_have_count(0)
    planner.fill({"From": in_days(5), "Until": in_days(7)})
    planner.press("An order comes in")
    planner.fill({"Product": "plank", "Quantity": 100, "Wanted by": in_days(3)})
    planner.press("Try it")
    expect(tile(page, "Newly at risk")).to_have_text("0")
    expect(page.get_by_text("plank could be promised")).to_contain_text("Later than requested")
    (order,) = planner.stored("/orders")["items"]
    assert (planner.stored(), planner.stored("/reports"), order["promised"]) == before


def test_a_moved_promise_still_counts_as_missed(page, planner):
    planner.set_up()
    planner.open("How we did")
    expect(page.get_by_text("No promise has been finished yet")).to_be_visible()
    rows = f"A,Acme,plank,1,{in_days(-2)}\nB,Bolt,plank,1,{in_days(9)}"
    planner.promise(rows, "order,customer,product,quantity,promised")
    page.get_by_role("link", name="What helps?").click()
    planner.press("Apply: Agree a new date")
    expect(tile(page, "First promised")).to_contain_text(spoken(in_days(-2)))

    page.goto(f"{planner.home}?tab=work")
    for order in "AB":
        planner.press(f"Start: {order}")
        planner.press(f"Finish: {order}")
    expect(page.get_by_text("No promised work")).to_be_visible()
    planner.open("How we did")
    expect(tile(page, "First promise kept")).to_have_text("50%")
    expect(tile(page, "Latest promise kept")).to_have_text("100%")
    expect(cells(row(page, "Acme"), "First promise kept")).to_have_text("0%")
    expect(cells(row(page, "Bolt"), "First promise kept")).to_have_text("100%")
    expect(cells(page, "Month")).to_contain_text(f"{in_days(0):%B %Y}")


def test_an_outcome_on_a_quote_says_what_became_of_the_order(page, planner):
    planner.set_up()
    planner.promise("A,Acme,plank,1")
    page.get_by_role("link", name="A", exact=True).click()
    page.get_by_role("link", name="The quote of that day").click()
    planner.open("Outcomes")
    page.get_by_label("was finished at").fill(planner.stored("/work-list")["made_at"][:16])
    planner.press("Save the finish")
    expect(page.get_by_role("tabpanel").locator(".notice")).to_contain_text("finished")
    assert planner.stored("/orders/A")["status"] == "finished"
