import json
import os
import re
from datetime import datetime
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import expect

from tests.support.nodes import ROOT, Server

# Far from every plant in these tests, so that a date on the wrong clock would show.
BROWSER_ZONE = "Pacific/Auckland"
DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 360, "height": 740}


class Demo(Server):
    """`duequote demo`, started where the environment names a real service's database."""

    command = "demo"
    options = ("--port", "0")

    def __init__(self, folder):
        self.real_database = folder / "real.db"
        self.temporary_folder = folder / "temporary"
        self.temporary_folder.mkdir()
        super().__init__(f"sqlite:///{self.real_database}", host="not-an-address")

    def launch(self):
        with patch.dict(os.environ, TMPDIR=str(self.temporary_folder)):
            return super().launch()

    def wait_until_ready(self):
        super().wait_until_ready()
        outcome = self._wait_for_line("The demo is (.*)")
        assert outcome[1].startswith("ready"), outcome[0]
        return self


def stamping():
    return json.loads((ROOT / "examples/stamping.json").read_text())


def job(name, duration=None, resource=None):
    duration = duration or {"type": "uniform", "min": 2, "max": 6}
    return {"id": name, "operations": [{"id": "cut", "resource": resource, "duration": duration}]}


def request_for(*jobs, **fields):
    """On the clock of Chicago, which goes forward at 02:00 on the day after the start."""
    resources = {step["resource"] for each in jobs for step in each["operations"]} - {None}
    schedule = {
        "start": "2027-03-13T06:00",
        "time_zone": "America/Chicago",
        "resources": [{"id": name} for name in sorted(resources)],
        "jobs": list(jobs),
    }
    schedule |= fields.pop("schedule", {})
    return {"contingency_budget": 0.1, "scenarios": 2000, "schedule": schedule} | fields


def post_quote(server, request, headers=None):
    headers = {"Prefer": "wait=60"} | (headers or {})
    answer = server.client.post("/v1/quotes", json=request, headers=headers)
    assert answer.is_success, answer.text
    return answer.json()


def open_quote(page, quote, query=""):
    page.goto(f"/quotes/{quote['id']}{query}")
    settle(page)


def shown_quote(page, server):
    """The stored quote that the page has gone to, once it has its dates."""
    expect(page.get_by_role("tab", name="Dates")).to_be_visible()
    return server.client.get("/v1" + re.search(r"/quotes/[\w-]+", page.url)[0]).json()


def settle(page):
    expect(page.locator(".loading")).to_have_count(0)


def written(iso):
    moment = datetime.fromisoformat(iso)
    return f"{moment:%a} {moment.day} {moment:%b %Y, %H:%M}"


def row(within, text):
    return within.get_by_role("row").filter(has_text=text)


def cells(within, title):
    return within.locator(f'td[data-title="{title}"]')


def tile(page, label):
    return page.locator(".tile").filter(has=page.get_by_text(label, exact=True)).locator(".value")


def plotted(chart, trace):
    """One trace of a chart, once Plotly has drawn it."""
    expect(chart.locator(".main-svg").first).to_be_visible()
    return chart.evaluate("(chart, trace) => chart.data.at(trace)", trace)


def csv_file(text, name="schedule.csv"):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def overflow(page):
    """How many pixels the page is wider than its window."""
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")
