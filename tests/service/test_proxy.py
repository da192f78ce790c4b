"""The service under a sub-path, behind a real nginx that is set up as the manual says."""

import json
import shutil

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.plants.factory import ONE_PRESS, order
from tests.support.keys import make_keys
from tests.support.manual import code_blocks, page
from tests.support.nodes import Server
from tests.support.programs import running
from tests.support.skipping import require
from tests.support.waiting import eventually

PROXY = "127.0.0.2"
NGINX = """
daemon off; master_process off; pid $FOLDER/pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path $FOLDER; proxy_temp_path $FOLDER; fastcgi_temp_path $FOLDER;
    uwsgi_temp_path $FOLDER; scgi_temp_path $FOLDER;
    server {{ listen 127.0.0.1:$PORT; proxy_bind {proxy}; {location} }}
}}
"""


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """A server whose `outside` is a client of the proxy, with a key."""
    url = f"sqlite:///{tmp_path_factory.mktemp('proxied')}/duequote.db"
    key = make_keys(url, erp=("write",))["erp"]
    (location,) = code_blocks(page("deployment.md"), "nginx")
    with Server(url, workers=1, root_path="/duequote/", trusted_proxies=PROXY) as server:
        location = location.replace("http://127.0.0.1:8000", server.url)
        configuration = NGINX.format(proxy=PROXY, location=location)
        with running("nginx", configuration, "-e", "stderr", "-c") as port:
            options = {"headers": key, "timeout": 60, "trust_env": False}
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", **options) as server.outside:
                server.outside.put("/duequote/v1/plants/north", json=ONE_PRESS).raise_for_status()
                yield server


def test_addresses_in_answers_lead_through_the_proxy(proxied):
    client = proxied.outside
    placed = client.post("/duequote/v1/plants/north/orders", json=order("WH/1 ü"))
    assert placed.headers["Location"] == "/duequote/v1/plants/north/orders/WH%2F1%20%C3%BC"
    assert client.get(placed.headers["Location"]).json()["id"] == "WH/1 ü"
    assert client.get("/duequote/v1/plants/", follow_redirects=True).json()["items"]
    assert client.get("/duequote/openapi.json").json()["servers"] == [{"url": "/duequote"}]
    assert client.patch("/duequote/v1/quotes").headers["Allow"] == "GET, HEAD, POST"


@pytest.mark.parametrize("prefix", ["", "/duequote"])
def test_keys_and_roles_hold_with_and_without_the_prefix(proxied, prefix):
    for path in ("/v1/quotes", "/metrics"):
        assert proxied.client.get(prefix + path).status_code == 401
    key = proxied.outside.headers
    assert proxied.client.get(f"{prefix}/v1/webhooks", headers=key).status_code == 403


def test_only_the_proxy_is_believed_about_the_client(proxied):
    def logged_client(client, id):
        client.get("/duequote/v1/plants", headers={"X-Request-Id": id, "X-Forwarded-For": PROXY})
        line = eventually(lambda: next((n for n in proxied.log.splitlines() if id in n), None))
        return json.loads(line)["client"]

    assert logged_client(proxied.outside, "through-the-proxy") == "127.0.0.1"
    assert logged_client(proxied.client, "past-the-proxy") == "127.0.0.1"


def test_the_pages_ask_for_nothing_outside_the_sub_path(proxied):
    require(chromium := shutil.which("chromium"), "chromium")
    proxied.outside.post("/duequote/v1/plants/north/orders", json=order("SO-7"))
    base, missed = f"{proxied.outside.base_url}/duequote/", []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        key = {"Authorization": proxied.outside.headers["Authorization"]}
        tab = browser.new_page(extra_http_headers=key)
        tab.set_default_timeout(120_000)
        tab.on("response", lambda answer: answer.status >= 400 and missed.append(answer.url))
        tab.goto(f"{base}plants")
        tab.get_by_role("link", name="north").first.click()
        tab.wait_for_url(f"{base}plants/north*")
        tab.goto(f"{base}plants/north/orders/SO-7")
        expect(tab.locator("main")).to_contain_text("Promise this date", timeout=120_000)
        tab.goto(f"{base}docs")
        expect(tab.locator("body")).to_contain_text("/v1/quotes", timeout=120_000)
    assert missed == []
