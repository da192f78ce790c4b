"""The pages on the API and the settings. The deployment page runs in test_outages.py."""

import json
import re
import shutil

from app.settings import Settings
from tests.support.manual import code_blocks, page, run_shell
from tests.support.nodes import ROOT
from tests.support.skipping import require


def test_the_calls_on_the_api_page_answer_as_it_says(server):
    require(shutil.which("curl"), "curl")
    text = page("api.md").replace("http://127.0.0.1:8000", server.url)
    first, *others = code_blocks(text, "sh")
    quote = json.loads(run_shell(first, server.database_url))
    waited, history, feed, reported, performance, refusal = (
        json.loads(run_shell(call, server.database_url, ID=quote["id"])) for call in others
    )
    assert waited["status"] == "succeeded"
    assert history["items"][0]["id"] == quote["id"]
    assert feed["items"][0]["cursor"] == "1"
    assert [outcome["milestone"] for outcome in reported["outcomes"]] == ["SO-1"]
    assert performance["outcomes"] >= 1
    (shown,) = map(json.loads, code_blocks(text, "json"))
    assert refusal == shown | {"title": refusal["title"]}  # Python 3.13 renamed the status.


def test_the_api_page_names_only_routes_and_codes_that_exist(client):
    text, paths = page("api.md"), client.get("/openapi.json").json()["paths"]
    routes = set(re.findall(r"^\| `(GET|POST) (\S+)`", text, re.MULTILINE))
    assert {(method.upper(), path) for path in paths for method in paths[path]} > routes > set()
    source = "".join(path.read_text("utf-8") for path in (ROOT / "app").rglob("*.py"))
    errors = text[text.index("## Errors") : text.index("## What is public")]
    names = set(re.findall(r"`([a-z]+_[a-z_]+)`", errors))
    assert [name for name in names if name not in source] == [] != list(names)


def test_the_settings_page_has_every_setting_with_its_default():
    rows = re.findall(r"^\| `DUEQUOTE_(\w+)` \| (.+?) \|", page("settings.md"), re.MULTILINE)
    shown = {name.lower(): default for name, default in rows}
    assert set(shown) == set(Settings.model_fields)
    for name, field in Settings.model_fields.items():
        if not field.default_factory and field.default:
            default = ",".join(field.default) if type(field.default) is tuple else field.default
            assert shown[name] == f"`{default}`"
