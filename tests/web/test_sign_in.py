"""On a service of its own, which has keys and at first no data."""

import pytest
from playwright.sync_api import expect

from tests.support.keys import make_keys
from tests.support.nodes import Server, run_command

pytestmark = pytest.mark.provokes(401)


@pytest.fixture(scope="module")
def locked(context, tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('locked')}/locked.db"
    roles = {"planner": ("write", None), "guest": ("read", None), "leaver": ("read", None)}
    keys = make_keys(url, newcomer=("read", "north"), **roles)
    with Server(url, workers=1) as server:
        server.keys = {name: sent["Authorization"].split()[1] for name, sent in keys.items()}
        yield server


def sign_in(page, key):
    page.get_by_label("Key", exact=True).fill(key)
    page.keyboard.press("Enter")


def test_what_asked_for_a_key_goes_on_once_it_has_the_right_one(page, locked):
    page.goto(locked.url)
    page.get_by_role("button", name="Excel template").click()
    form = page.get_by_role("dialog", name="Sign in")
    expect(form.get_by_label("Key", exact=True)).to_be_focused()
    page.keyboard.press("Escape")
    sign_in(page, "wrong")
    expect(form.get_by_role("alert")).to_be_visible()
    with page.expect_download() as download:
        sign_in(page, f" {locked.keys['planner']} ")
    assert download.value.suggested_filename == "schedule.xlsx"

    page.get_by_role("link", name="History").click()
    expect(page.get_by_text("No quotes yet")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(form).to_be_visible()
    expect(page.get_by_text("No quotes yet")).to_have_count(0)


@pytest.mark.provokes(403)
def test_a_key_that_may_only_read_is_told_so(page, locked):
    page.goto(locked.url)
    page.get_by_role("button", name="Try the stamping example").click()
    sign_in(page, locked.keys["guest"])
    expect(page.get_by_role("alert")).to_contain_text("needs the role 'write'")


def test_a_key_outlives_its_tab_only_on_request_and_not_its_revoking(page, context, locked):
    def another_tab_asks():
        with context.new_page() as other:
            other.goto(f"{locked.url}/plants")
            expect(other.locator("dialog[open], .empty")).to_be_visible()
            return other.get_by_role("dialog").is_visible()

    page.goto(f"{locked.url}/plants")
    sign_in(page, locked.keys["leaver"])
    assert another_tab_asks()
    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Stay signed in").check()
    sign_in(page, locked.keys["leaver"])
    assert not another_tab_asks()

    assert run_command(locked.database_url, "keys", "revoke", "leaver").returncode == 0
    expect(page.get_by_role("alert")).to_contain_text("revoked")
    assert page.evaluate("localStorage.length") == 0


def test_empty_pages_say_what_to_do(page, locked):
    page.goto(f"{locked.url}/quotes")
    sign_in(page, locked.keys["newcomer"])
    for link, advice in [
        ("History", "Try the example"),
        ("Performance", "when its jobs were really finished"),
        ("Plants", "duequote demo"),
    ]:
        page.get_by_role("navigation").get_by_role("link", name=link).click()
        expect(page.locator(".empty")).to_contain_text(advice)
