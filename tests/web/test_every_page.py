"""What holds on all pages: users' text stays text, and a phone is wide enough."""

from urllib.parse import quote as escape

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from app.web.routes import add_pages
from tests.web.helpers import PHONE, job, overflow, post_quote, request_for, settle

# Markup for a page, and for Plotly's labels.
NAMES = ["<script>", "<img src=x>", "<b>A&amp;B %{x}"]
LONG_NAME = "Auftragsbestätigung_" * 6


def test_names_that_look_like_markup_show_as_text(page, demo):
    tag, image, bold = NAMES
    jobs = [job(name, resource=image) for name in NAMES]
    quote = post_quote(demo, request_for(*jobs, reference=tag, tags=[image]))
    routing = [{"id": bold, "resource": image, "per_unit": 1}]
    master_data = {"resources": [{"id": image}], "products": [{"id": bold, "operations": routing}]}
    plant = f"/plants/{escape(image)}"
    demo.client.put(f"/v1{plant}", json=master_data).raise_for_status()
    order = {"id": tag, "customer": image, "lines": [{"product": bold}]}
    demo.client.post(f"/v1{plant}/orders", json=order).raise_for_status()

    def shows(*texts):
        for text in texts:
            expect(
                page.locator("main").get_by_text(text).locator("visible=true").first
            ).to_be_visible()
        expect(page.locator("main :is(script, img, b)")).to_have_count(0)

    page.goto("/quotes")
    shows(tag, image)
    page.goto(f"/quotes/{quote['id']}")
    shows(*NAMES, f"{tag} · cut")
    expect(page).to_have_title(f"{tag} · duequote")
    page.get_by_role("tab", name="Plan").click()
    chart = page.get_by_role("figure", name="Gantt")
    expect(chart.locator(".ytick")).to_have_text(NAMES)
    chart.locator(".barlayer .trace").last.locator(".point").last.hover(force=True)
    expect(chart.locator(".hovertext")).to_contain_text(f"{bold}cut on {image}")
    page.get_by_role("tab", name="Outcomes").click()
    shows(*NAMES)

    page.goto("/plants")
    page.get_by_role("link", name=image).click()
    shows(*NAMES)
    page.get_by_role("tab", name="Load").click()
    expect(page.get_by_role("rowheader")).to_contain_text(image)
    page.get_by_role("tab", name="Set-up").click()
    shows(image, bold)
    page.get_by_role("tab", name="Orders", exact=True).click()
    page.get_by_role("link", name=tag).click()
    shows(f"Order {tag}", image, bold)
    page.get_by_role("button", name="Promise this date").click()
    page.get_by_role("link", name="Print confirmation").click()
    shows(*NAMES)
    page.goto(f"{plant}?tab=work")
    shows(*NAMES)


@pytest.fixture(scope="module")
def long_names(demo):
    request = request_for(job(LONG_NAME, resource=LONG_NAME), reference=LONG_NAME, tags=[LONG_NAME])
    return post_quote(demo, request)


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/quotes",
        "/quotes/{id}",
        "/performance",
        "/plants",
        "/plants/Stamping",
        "/plants/Stamping/orders/SO-2022",
        "/plants/Stamping/confirmations/SO-2002",
    ],
)
def test_a_page_fits_a_phone(page, long_names, path):
    page.set_viewport_size(PHONE)
    page.goto(path.format(id=long_names["id"]))
    settle(page)
    assert overflow(page) == 0
    for tab in page.get_by_role("tab").all()[1:]:
        tab.click()
        settle(page)
        assert overflow(page) == 0, tab.inner_text()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_under_a_sub_path_no_address_leaves_it(page, demo):
    app = FastAPI()
    add_pages(app)
    shells = TestClient(app, root_path="/erp/dates")
    strays = []

    def proxy(route):
        path = route.request.url.removeprefix(demo.url)
        inner = path.removeprefix("/erp/dates")
        if inner == path:
            strays.append(path)
        if route.request.resource_type == "document":
            route.fulfill(body=shells.get(path).text, content_type="text/html")
        else:
            route.continue_(url=demo.url + inner)

    page.route("**/*", proxy)
    page.goto("/erp/dates/plants")
    for name in ("Stamping", "SO-2002", "The quote of that day"):
        page.get_by_role("link", name=name).first.click()
    expect(page.get_by_role("figure").first).to_be_visible()
    assert page.locator("a[href^='/']:not([href^='/erp/dates/'])").count() == 0
    assert strays == []


def test_the_policy_allows_no_inline_script_and_no_other_host(demo):
    policy = demo.client.get("/").headers["content-security-policy"]
    rules = dict(rule.split(" ", 1) for rule in policy.split("; "))
    assert rules["default-src"] == rules["frame-ancestors"] == "'none'"
    assert rules["script-src"] == rules["connect-src"] == "'self'"
    assert "unsafe" not in policy
