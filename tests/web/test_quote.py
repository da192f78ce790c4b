import re
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from app.model.calendars import WEEKDAYS
from tests.web.helpers import (
    cells,
    downloaded,
    job,
    open_quote,
    plotted,
    post_quote,
    request_for,
    row,
    settle,
    shown_quote,
    tile,
    written,
)


def test_each_date_has_its_chance_and_contingency(page, demo):
    # Uniform on 2 to 6 hours: a budget of 1/8 quotes hour 5, which is met three times in four.
    open_quote(page, post_quote(demo, request_for(job("A"), contingency_budget=0.1251)))
    expect(cells(page, "Due")).to_contain_text(["Sat 13 Mar 2027, 10:5"])
    expect(cells(page, "On time")).to_have_text("75%")
    expect(cells(page, "Contingency")).to_have_text("0.13 h")
    curve = plotted(page.get_by_role("figure", name="chance of being finished"), 1)
    hours = [int(at[11:13]) + int(at[14:16]) / 60 for at in curve["x"]]
    assert curve["y"] == pytest.approx([(hour - 8) / 4 for hour in hours], abs=0.02)


def test_the_slider_moves_the_dates_and_they_can_be_quoted(page, demo, example):
    tradeoff = demo.client.get(f"/v1/quotes/{example['id']}/tradeoff").json()
    step = [point["quoted"] for point in tradeoff["budgets"]].index(True) + 2
    previewed = [milestone["curve"][step]["due_date"] for milestone in tradeoff["milestones"]]
    quoted = [milestone["due_date"] for milestone in example["result"]["milestones"]]
    open_quote(page, example)
    slider = page.get_by_role("slider")

    slider.press("End")
    expect(tile(page, "On time")).not_to_have_text("91%")
    page.get_by_role("button", name="Reset").click()
    expect(cells(page, "Due")).to_have_text(list(map(written, quoted)))

    slider.press("ArrowRight")
    slider.press("ArrowRight")
    expect(cells(page, "Due")).to_have_text(list(map(written, previewed)))
    expect(cells(page, "Ships").first.locator("span")).to_be_hidden()
    assert plotted(page.get_by_role("figure").first, -1)["x"] == [previewed[0][:19]]

    page.get_by_role("button", name="Quote these dates").click()
    expect(page.get_by_role("link", name="The quote it came from")).to_be_visible()
    assert [m["due_date"] for m in shown_quote(page, demo)["result"]["milestones"]] == previewed


def test_a_robust_quote_stays_robust_under_another_budget(page, demo):
    open_quote(page, post_quote(demo, request_for(job("A"), robust=True)))
    page.get_by_role("slider").press("End")
    previewed = cells(page, "Due").inner_text()
    page.get_by_role("button", name="Quote these dates").click()
    expect(page.get_by_role("link", name="The quote it came from")).to_be_visible()
    expect(cells(page, "Due")).to_have_text(previewed)


def test_the_keyboard_chooses_a_date_to_explain_and_moves_through_the_tabs(page, example):
    open_quote(page, example)
    chosen = page.get_by_role("button", name="SO-104 seat rail")
    chosen.press("Enter")
    expect(chosen).to_be_focused()
    drivers = page.get_by_role("region", name="What drives the date of SO-104 seat rail")
    expect(drivers).to_contain_text("Waiting for a resource")
    expect(drivers).to_contain_text("hard coil")

    page.get_by_role("tab", name="Dates").press("ArrowRight")
    page.keyboard.press("ArrowRight")
    expect(row(page, "This quote")).to_contain_text("Contingency budget")
    expect(row(page, "Critical path")).to_contain_text("Average times, with no margin")
    page.reload()
    expect(page.get_by_role("tab", selected=True)).to_have_text("Other methods")
    page.get_by_role("tab", name="Dates").click()
    expect(drivers).to_be_visible()


def test_the_gantt_chart_is_on_the_plants_clock_when_it_changes(page, demo):
    # 22 to 26 hours after Saturday 06:00 is Sunday 05:00 to 09:00, as an hour is skipped.
    duration = {"type": "uniform", "min": 22, "max": 26}
    open_quote(page, post_quote(demo, request_for(job("A", duration, "saw"))), "?tab=plan")
    chart = page.get_by_role("figure", name="Gantt")
    spread, work = plotted(chart, 1), plotted(chart, 2)
    assert (work["base"], work["x"]) == (["2027-03-13T06:00:00"], [25 * 3600_000])
    assert spread["base"][0].startswith("2027-03-14T05:2")
    assert spread["x"][0] / 3600_000 == pytest.approx(3.2, abs=0.1)
    days = chart.locator(".xtick")
    unzoomed = days.all_text_contents()
    area = chart.locator(".nsewdrag")
    begin, end = {"x": 200, "y": 9}, {"x": 400, "y": 12}
    area.drag_to(area, source_position=begin, target_position=end, force=True)
    expect(days).not_to_have_text(unzoomed)
    page.get_by_label("Rows").select_option("resource")
    expect(chart.locator(".ytick")).to_have_text("saw")
    page.get_by_text("The plan as a table").click()
    expect(cells(page, "Ends")).to_have_text("Sun 14 Mar 2027, 07:00")


def test_fixed_times_and_whole_days_are_shown_as_such(page, demo):
    milestones = [{"id": "A"}, {"id": "B", "requested": "2027-03-19"}]
    request = request_for(job("A", 18), job("B", 1), schedule={"milestones": milestones})
    open_quote(page, post_quote(demo, request | {"contingency_budget": 0}))
    expect(cells(page, "Due")).to_have_text(["Sat 13 Mar 2027, 24:00", "Fri 19 Mar 2027, 24:00"])
    expect(cells(page, "On time")).to_have_text(["No margin", "No margin"])
    expect(tile(page, "On time")).to_have_text("No margin")
    expect(page.get_by_text("No other budget would give other dates")).to_be_visible()
    assert plotted(page.get_by_role("figure").first, -1)["y"] == [1]


def test_a_missed_request_looks_missed(page, demo):
    milestones = [{"id": "A", "requested": 3}, {"id": "B", "requested": 30}]
    request = request_for(job("A"), job("B"), schedule={"milestones": milestones}, tags=["missed"])
    open_quote(page, post_quote(demo, request))
    expect(page.get_by_role("row").filter(has=page.locator(".missed"))).to_have_text(
        re.compile("^A")
    )
    expect(row(page, "Later than requested").locator(".good")).to_have_count(0)
    page.goto("/quotes?tag=missed")
    expect(cells(page, "Status")).to_have_text("Misses a request")


def test_the_gantt_chart_shows_closed_hours_and_now(page, demo):
    start = datetime.now(ZoneInfo("America/Chicago")).date() - timedelta(days=1)
    shifts = [{"days": list(WEEKDAYS), "from": "06:00", "to": "14:00"}]
    shop = {
        "start": f"{start}T06:00",
        "calendars": [{"id": "early", "shifts": shifts}],
        "resources": [{"id": "saw", "calendar": "early"}, {"id": "oven"}],
    }
    request = request_for(job("A", 20, "saw"), job("B", 20, "oven"), schedule=shop)
    open_quote(page, post_quote(demo, request), "?tab=plan")
    chart = page.get_by_role("figure", name="Gantt")
    expect(chart.locator(".shapelayer path")).to_have_count(2)
    closed, now = chart.evaluate("chart => chart.layout.shapes")
    days = [start + timedelta(days=n) for n in range(3)]
    nights = [(f"{a}_14:00:00", "-0.5", f"{b}_06:00:00") for a, b in pairwise(days)]
    assert re.findall(r"M([^,]+),([^H]+)H([^V]+)", closed["path"]) == nights
    shown = datetime.fromisoformat(now["x0"]).replace(tzinfo=ZoneInfo("America/Chicago"))
    assert abs(shown - datetime.now(UTC)) < timedelta(hours=1, minutes=10)


def test_outcomes_are_entered_on_the_plants_clock_and_corrected(page, demo):
    quote = post_quote(demo, request_for(job("A", 4), job("B", 4), contingency_budget=0))
    open_quote(page, quote, "?tab=outcomes")
    first, second = (page.get_by_label(f"{name} was finished at") for name in "AB")
    second.fill("2027-03-13T09:00")
    first.fill("2027-03-13T12:30")
    first.press("Enter")
    expect(cells(page, "Result")).to_have_text(["2.5 h late", "Not saved"])

    page.get_by_role("button", name="Save the finish of B").click()
    expect(page.get_by_text("2 of 2 entered, 1 on time")).to_be_visible()
    page.reload()
    expect(first).to_have_value("2027-03-13T12:30")
    first.fill("2027-03-13T10:00")
    first.press("Enter")
    expect(cells(page, "Result")).to_have_text(["On time", "On time"])
    stored = demo.client.get(f"/v1/quotes/{quote['id']}").json()["outcomes"]
    assert {o["finished"][11:] for o in stored} == {"10:00:00-06:00", "09:00:00-06:00"}
    assert b"2027-03-13" in downloaded(page, "Export to CSV")[1]


def test_three_hundred_jobs_come_in_pages_that_can_be_searched_and_sorted(page, demo):
    jobs = [job(f"WH/MO/{n}", resource=f"machine {n % 7}") for n in range(300)]
    open_quote(page, post_quote(demo, request_for(*jobs, contingency_budget=30, scenarios=500)))
    dates = page.get_by_role("region", name="Dates to promise")
    expect(dates).to_contain_text("1\N{EN DASH}10 of 300")
    dates.get_by_role("button", name="Next").press("Enter")
    page.keyboard.press("Enter")
    expect(cells(dates, "Order").first).to_have_text("WH/MO/20")
    dates.get_by_role("button", name="Order").dblclick()
    expect(cells(dates, "Order").first).to_have_text("WH/MO/299")
    dates.get_by_role("searchbox").fill("mo/123")
    expect(cells(dates, "Order")).to_have_text(["WH/MO/123"])

    page.get_by_role("tab", name="Plan").click()
    labels = page.get_by_role("figure", name="Gantt").locator(".ytick")
    expect(labels).to_have_count(20)
    expect(page.get_by_text("Page 1 of 15")).to_be_visible()
    page.get_by_label("Rows").select_option("resource")
    expect(labels).to_have_text([f"machine {n}" for n in range(7)])
    page.get_by_label("Rows").select_option("job")
    page.get_by_label("Find a job or a resource").fill("mo/123")
    expect(labels).to_have_text(["WH/MO/123"])


def test_a_budget_too_small_for_the_promises_offers_one_that_would_do(page, demo):
    promise = {"milestones": [{"id": "A", "promised": 3}]}
    open_quote(page, post_quote(demo, request_for(job("A"), schedule=promise)))
    expect(page.get_by_role("alert")).to_contain_text("budget")
    page.get_by_role("button", name="Quote with a budget of 1.1").click()
    settle(page)
    expect(cells(page, "On time")).to_have_text("25%")


@pytest.mark.provokes(404)
@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("/quotes/none", "There is no quote 'none'"),
        ("/plants/none", "no plant 'none'"),
        ("/plants/Stamping/orders/a%2Fb", "has no order 'a/b'"),
    ],
)
def test_a_wrong_address_says_what_is_missing(page, path, message):
    page.goto(path)
    expect(page.get_by_role("alert")).to_contain_text(message)
