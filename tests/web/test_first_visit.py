import pytest
from playwright.sync_api import expect

from tests.support.nodes import ROOT
from tests.web.helpers import BROWSER_ZONE, cells, csv_file, downloaded, shown_quote, stamping

DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "week 12.csv"));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def get_dates(page):
    page.get_by_role("button", name="Get dates").click()


def test_the_stamping_example_is_one_click_away(page, demo, example):
    page.goto("/")
    page.get_by_role("button", name="Try the stamping example").click()
    assert shown_quote(page, demo)["result"] == example["result"]
    expect(cells(page, "Order")).to_have_text([job["id"] for job in stamping()["schedule"]["jobs"]])


def test_a_dropped_file_is_quoted_and_what_was_not_read_is_told(page, demo):
    page.goto("/")
    zone = page.get_by_label("time zone")
    expect(zone).to_have_value(BROWSER_ZONE)
    zone.fill("Asia/Kolkata")
    page.get_by_label("Start").fill("2027-01-04T06:00")
    page.get_by_label("On time, in %").fill("75")
    page.evaluate(DROP, "job,resource,min,max,Colour\n007,saw,2,6,red\n")
    expect(page.get_by_role("button", name="Get dates")).to_be_focused()
    page.keyboard.press("Enter")

    (milestone,) = shown_quote(page, demo)["result"]["milestones"]
    assert milestone["due"] == pytest.approx(5, abs=0.02)
    assert milestone["due_date"].endswith("+05:30")
    expect(page.get_by_role("heading", level=1)).to_have_text("week 12.csv")
    expect(page.get_by_text("Columns not read: Colour")).to_be_visible()
    page.goto("/")
    expect(zone).to_have_value("Asia/Kolkata")


def test_the_template_can_be_quoted_under_a_budget(page, demo):
    page.goto("/")
    name, workbook = downloaded(page, "Excel template")
    page.locator("[type=file]").set_input_files({"name": name, "mimeType": "", "buffer": workbook})
    page.get_by_label("Aim for").select_option("contingency_budget")
    page.get_by_label("Lateness you can absorb, in hours").fill("0.5")
    get_dates(page)
    assert shown_quote(page, demo)["result"]["contingency_budget"] == 0.5


def test_a_json_request_keeps_its_own_terms(page, demo):
    page.goto("/")
    page.locator("[type=file]").set_input_files(ROOT / "examples/first-quote.json")
    get_dates(page)
    quote = shown_quote(page, demo)
    assert quote["reference"] == "RFQ-1042"
    assert quote["result"]["contingency_budget"] == 0.25
    assert quote["result"]["time_zone"] == "Europe/Berlin"


@pytest.mark.provokes(422)
def test_all_bad_rows_are_listed_and_an_option_settles_what_is_ambiguous(page, demo):
    page.goto("/")
    chooser = page.locator("[type=file]")
    chooser.set_input_files(csv_file("job,duration\nA,soon\nB,2\nC,later\n"))
    get_dates(page)
    faults = page.get_by_role("alert").get_by_role("listitem")
    expect(faults).to_contain_text(["Row 2", "Row 4"])

    chooser.set_input_files(csv_file("job,Spanne,release\nA,2,03/04/2027\n"))
    get_dates(page)  # Its message names an option, and so opens the options.
    page.get_by_label("Columns with unusual names").fill("duration=Spanne\n")
    get_dates(page)
    expect(page.get_by_role("alert")).to_contain_text("date_order")

    page.get_by_label("Date order").select_option("dmy")
    page.get_by_label("Start").fill("2027-01-04T06:00")
    get_dates(page)
    (milestone,) = shown_quote(page, demo)["result"]["milestones"]
    assert milestone["due_date"].startswith("2027-04-03T02:00")


@pytest.mark.provokes(422)
def test_the_form_states_no_unit_that_the_planner_has_not_chosen(page):
    page.goto("/")
    page.locator("[type=file]").set_input_files(csv_file("job,Setup (min),Run Time\nA,30,90\n"))
    get_dates(page)
    expect(page.get_by_role("alert")).to_contain_text("names no unit")
