import re
import shutil

from playwright.sync_api import expect, sync_playwright

from tests.service.calls import quoted
from tests.support.skipping import require

PATIENCE_MS = 120_000


def operations(document):
    return [(path, each) for path, item in document["paths"].items() for each in item.values()]


def examples(document, path):
    content = document["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    return [example["value"] for example in content["examples"].values()]


def test_every_route_is_described_and_every_reference_resolves(client):
    reply = client.get("/openapi.json")
    document = reply.json()
    assert [path for path, each in operations(document) if not each.get("description")] == []
    referred = set(re.findall(r'"#/components/schemas/([^"]+)"', reply.text))
    assert {"Quote", "Problem", "Schedule"} <= referred <= set(document["components"]["schemas"])


def test_the_examples_of_the_quote_routes_work(client):
    document = client.get("/openapi.json").json()
    quotes = [quoted(client, request) for request in examples(document, "/v1/quotes")]
    assert {quote["status"] for quote in quotes} == {"succeeded"}
    for path in ("/v1/quotes/{id}/requote", "/v1/quotes/{id}/outcomes"):
        address = path.format(id=quotes[0]["id"])
        replies = [client.post(address, json=body) for body in examples(document, path)]
        assert {reply.json()["status"] for reply in replies} == {"succeeded"}


def test_the_page_quotes_its_example_and_asks_no_other_host(shared_server):
    require(chromium := shutil.which("chromium"), "chromium")
    server, elsewhere = shared_server("sqlite"), []

    def only_our_server(route):
        if route.request.url.startswith(f"{server.url}/"):
            route.continue_()
        else:
            elsewhere.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu"]
        ).new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.route("**/*", only_our_server)
        page.goto(f"{server.url}/docs#/Quotes/create_quote")
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text(
            "succeeded", timeout=PATIENCE_MS
        )
    assert elsewhere == []
