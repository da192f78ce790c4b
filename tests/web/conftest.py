import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.nodes import Server
from tests.support.skipping import require
from tests.web.helpers import BROWSER_ZONE, DESKTOP, Demo, post_quote, stamping
from tests.web.planner import Planner

PATIENCE_MS = 60_000
# Chromium's own address bar, and a new frame for each page, only cost time here.
FLAGS = [
    "--disable-gpu",
    "--disable-features=RenderDocument,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
]
# Lists refresh every five seconds, which is long to wait for.
HURRY = """{
    const later = setTimeout;
    window.setTimeout = (work, ms, ...rest) => later(work, ms === 5000 ? 1000 : ms, ...rest);
}"""


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    """Shared by all tests of the pages, which add to it but leave what it came with alone."""
    with Demo(tmp_path_factory.mktemp("demo")) as server:
        yield server
        assert server.stop() == 0
        assert list(server.temporary_folder.glob("duequote-demo-*")) == []


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    """Starts empty, and holds only what the tests put into it through the pages."""
    with Server(f"sqlite:///{tmp_path_factory.mktemp('empty')}/empty.db", workers=1) as server:
        yield server


@pytest.fixture
def planner(page, service, request):
    return Planner(page, service, request.node.name[5:45])


@pytest.fixture(scope="package")
def example(demo):
    """A quote of the stamping example."""
    return post_quote(demo, stamping())


@pytest.fixture(scope="package")
def context(request):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "Chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        context = browser.new_context(
            base_url=request.getfixturevalue("demo").url, timezone_id=BROWSER_ZONE, viewport=DESKTOP
        )
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(HURRY)
        yield context
        browser.close()


@pytest.fixture(scope="package")
def tab(context):
    """One for all tests, because it keeps Plotly's script compiled."""
    tab = context.new_page()
    tab.goto("/static/icon.svg")  # A blank tab has no storage to clear after a skipped test.
    return tab


@pytest.fixture
def page(tab, request):
    """Fails the test on any console error or warning, and on any call to another host.

    Chromium itself logs each refused call. A test names those that it provokes in `provokes`.
    """
    complaints = []

    def on_message(message):
        source = message.location["url"]
        # Between tests the tab rests on an image, for which Chromium asks for an icon of its own.
        if message.type in ("error", "warning") and not source.endswith("/favicon.ico"):
            complaints.append(f"{message.text} ({source})")

    def on_request(call):
        if not re.match(r"(blob:)?http://127\.0\.0\.1:|data:", call.url):
            complaints.append(f"a call to {call.url}")

    def on_error(error):
        complaints.append(str(error))

    listeners = {"console": on_message, "request": on_request, "pageerror": on_error}
    tab.set_viewport_size(DESKTOP)
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    tab.unroute_all()
    tab.evaluate("sessionStorage.clear(); localStorage.clear()")
    tab.goto("/static/icon.svg")
    provoked = [cause for mark in request.node.iter_markers("provokes") for cause in mark.args]
    excused = tuple(
        f"Failed to load resource: the server responded with a status of {cause}"
        if isinstance(cause, int)
        else f"Failed to load resource: {cause}"
        for cause in provoked
    )
    assert [complaint for complaint in complaints if not complaint.startswith(excused)] == []
