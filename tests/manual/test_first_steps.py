"""The README, the tutorial and the first how-to pages, followed as a newcomer would."""

import json
import re
import shutil

import pytest

from tests.support.manual import code_blocks, page, run_shell
from tests.support.nodes import ROOT
from tests.support.skipping import require
from tests.support.waiting import eventually

README = (ROOT / "README.md").read_text("utf-8")
ADDRESS = "http://127.0.0.1:8000"


def cut_down(answer, shown):
    """The parts of an answer that a shortened example has."""
    if isinstance(shown, dict):
        return {field: cut_down(answer[field], shown[field]) for field in shown}
    if isinstance(shown, list):
        return [cut_down(*pair) for pair in zip(answer, shown, strict=True)]
    return answer


def missing_from(printed, shown):
    lines = [line.split() for line in printed.splitlines()]
    return [line for line in shown.splitlines() if line.split() not in lines]


def last_answer(printed):
    return json.loads(printed[printed.rindex('}{"') + 1 :])


def test_the_readme_leads_from_a_log_to_a_promise(shared_server):
    require(shutil.which("curl"), "curl")
    server = shared_server("sqlite")
    _make, calls = code_blocks(README.replace(ADDRESS, server.url), "sh")
    (shown,) = map(json.loads, code_blocks(README, "json"))
    answer = cut_down(last_answer(run_shell(calls, server.database_url)), shown)
    promised, expected = answer.pop("promised"), shown.pop("promised")
    assert answer == shown
    assert promised["on_time_probability"] == pytest.approx(
        expected["on_time_probability"], abs=0.01
    )


def test_the_tutorial_goes_as_it_says(shared_server, tmp_path):
    require(shutil.which("curl"), "curl")
    server = shared_server("sqlite")
    text = page("tutorial.md").replace(ADDRESS, server.url)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "open.csv").write_text(*code_blocks(text, "csv"))
    *steps, questions = code_blocks(text, "sh")

    printed = run_shell("".join(steps), server.database_url, tmp_path)
    (assumed,) = code_blocks(text, "text")
    assert [line for line in assumed.splitlines() if line not in printed] == []
    assert "Constant lead time" in printed

    plant = f"{server.url}/v1/plants/works"
    eventually(lambda: server.client.get(f"{plant}/summary").json()["orders_at_risk"] == 4)
    remedies = last_answer(run_shell(questions, server.database_url, PLANT=plant))
    assert "'press' is down" in remedies["cause"]
    assert "new_date" in [remedy["kind"] for remedy in remedies["items"]]


def test_the_search_shortens_the_stamping_example_by_a_quarter():
    (command,) = code_blocks(page("search.md"), "sh")
    printed = run_shell(command, "sqlite://")
    before, after = re.search(r"before the search ([\d.]+), after it ([\d.]+)\.", printed).groups()
    assert float(after) / float(before) == pytest.approx(0.75, abs=0.05)


def test_a_spreadsheet_is_quoted_as_shown(shared_server, tmp_path):
    require(shutil.which("curl"), "curl")
    server = shared_server("sqlite")
    text = page("schedules.md").replace(ADDRESS, server.url)
    (tmp_path / "week.csv").write_text(*code_blocks(text, "csv"))
    printed = run_shell("".join(code_blocks(text, "sh")), server.database_url, tmp_path)
    assert missing_from(printed, *code_blocks(text, "text")) == []
    assert json.loads((tmp_path / "quote.json").read_text())["status"] == "succeeded"
