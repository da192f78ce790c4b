import re

from playwright.sync_api import expect

from tests.web.helpers import csv_file, job, post_quote, request_for

NO_WAIT = {"Prefer": "wait=0"}
# The long job is listed first, so any search finds a better order.
JOBS = [job("long", 20, "saw"), *(job(f"short {n}", resource="saw") for n in range(8))]


def test_a_pending_quote_turns_into_its_dates(page, demo):
    with demo.frozen_workers():
        quote = post_quote(demo, request_for(job("A")), NO_WAIT)
        page.goto(f"/quotes/{quote['id']}")
        expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_role("slider")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_be_hidden()


def test_a_search_shows_its_progress_and_can_be_cancelled(page):
    page.goto("/")
    rows = "".join(f"J{n},saw,{1 + n % 5},{9 + n % 7}\n" for n in range(30))
    page.locator("[type=file]").set_input_files(csv_file(f"job,resource,min,max\n{rows}"))
    page.get_by_label("Order of work").select_option("60")
    page.get_by_role("button", name="Get dates").click()
    expect(page.get_by_text("Best risk so far")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"^0"))
    page.get_by_role("button", name="Cancel this quote").click()
    expect(page.get_by_text("This quote was cancelled")).to_be_visible()


def test_a_search_starts_from_a_quote(page, demo):
    quote = post_quote(demo, request_for(*JOBS))
    page.goto(f"/quotes/{quote['id']}?tab=plan")
    with page.expect_request("**/requote") as asked:
        page.get_by_role("button", name="Search 60 s").click()
    assert asked.value.post_data_json["optimize"] == {"seconds": 60}
    page.get_by_role("button", name="Cancel this quote").click()
    expect(page.get_by_text("This quote was cancelled")).to_be_visible()


def test_a_finished_search_says_what_it_gained(page, demo):
    quote = post_quote(demo, request_for(*JOBS, optimize={"iterations": 2000}))
    search = quote["result"]["optimization"]
    page.goto(f"/quotes/{quote['id']}")
    gain = 1 - search["risk_after"] / search["risk_before"]
    expect(page.get_by_text("The search found a better order")).to_contain_text(f"{gain:.0%} less")
