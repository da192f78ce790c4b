from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.web.helpers import (
    BROWSER_ZONE,
    cells,
    downloaded,
    job,
    plotted,
    post_quote,
    request_for,
    tile,
)


def test_the_history_is_filtered_exported_and_refreshes_itself(page, demo):
    first = post_quote(demo, request_for(job("A"), reference="RFQ-1", tags=["north"]))
    page.goto("/quotes")
    page.get_by_label("Tag").fill("north")
    page.keyboard.press("Enter")
    links = cells(page, "Quote").locator("a:first-child")
    expect(links).to_have_text(["RFQ-1"])

    links.focus()
    post_quote(demo, request_for(job("A"), reference="RFQ-2", tags=["north"]))
    expect(links).to_have_text(["RFQ-2", "RFQ-1"])
    expect(links.last).to_be_focused()

    name, content = downloaded(page, "Export to CSV")
    assert (name, len(content.splitlines())) == ("quotes.csv", 3)

    made = datetime.fromisoformat(first["created_at"]).astimezone(ZoneInfo(BROWSER_ZONE)).date()
    page.get_by_label("Made until").fill(str(made - timedelta(days=1)))
    expect(page.get_by_text("No quote matches these filters")).to_be_visible()
    page.get_by_label("Made until").fill(str(made))
    page.reload()
    expect(links.last).to_have_text("RFQ-1")
    page.get_by_label("Status").select_option("Failed")
    expect(links).to_have_count(0)
    page.get_by_role("button", name="Clear").click()
    expect(page.get_by_role("link", name="plant:Stamping").first).to_be_visible()


def test_older_quotes_are_on_further_pages(page, demo):
    for n in range(26):
        post_quote(demo, request_for(job("A", 1), reference=f"R{n}", tags=["many"], scenarios=1))
    page.goto("/quotes?tag=many")
    links = cells(page, "Quote").locator("a:first-child")
    page.get_by_role("button", name="Older").click()
    expect(links).to_have_text(["R0"])
    page.get_by_role("button", name="Newer").click()
    expect(links).to_have_count(25)


def test_the_calibration_plot_holds_promised_against_achieved(page, demo):
    jobs = [job(f"J{n}") for n in range(20)]
    target = {"contingency_budget": None, "on_time_probability": 0.85}
    quote = post_quote(demo, request_for(*jobs, reference="calibration", **target))
    outcomes = [{"milestone": f"J{n}", "finished": 3 if n < 10 else 9} for n in range(20)]
    demo.client.post(f"/v1/quotes/{quote['id']}/outcomes", json=outcomes).raise_for_status()

    page.goto("/performance?reference=calibration")
    expect(tile(page, "Promised on time")).to_have_text("85%")
    expect(tile(page, "Achieved on time")).to_have_text("50%")
    expect(cells(page, "Verdict")).to_have_text("Worse than promised")
    point = plotted(page.get_by_role("figure"), 1)
    assert point["x"] + point["y"] == pytest.approx([0.85, 0.5], abs=0.001)
    # Wilson's interval for 10 of 20 is 0.2993 to 0.7007.
    assert point["error_y"]["array"] == pytest.approx([0.2007], abs=1e-4)

    page.get_by_label("Reference").fill("none")
    page.keyboard.press("Enter")
    expect(page.get_by_text("No outcome matches these filters")).to_be_visible()
    page.get_by_role("button", name="Clear").click()
    assert len(plotted(page.get_by_role("figure"), 1)["x"]) > 1


@pytest.mark.provokes("net::ERR_INTERNET_DISCONNECTED")
def test_a_lost_connection_is_told_and_mends_itself(page, context):
    page.goto("/quotes")
    expect(cells(page, "Quote").first).to_be_visible()
    banner = page.get_by_text("The service cannot be reached")
    context.set_offline(True)
    try:
        expect(banner).to_contain_text("may be out of date")
        expect(cells(page, "Quote").first).to_be_visible()
    finally:
        context.set_offline(False)
    expect(banner).to_be_hidden()
