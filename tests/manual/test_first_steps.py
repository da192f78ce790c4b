"""The README and the tutorial, followed as a newcomer would."""

import json
import re
import shutil

import pytest

from tests.support.manual import code_blocks, page, run_shell
from tests.support.nodes import ROOT
from tests.support.skipping import require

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


def test_the_readmes_call_and_command_answer_as_shown(server):
    require(shutil.which("curl"), "curl")
    _make, call, command = code_blocks(README.replace(ADDRESS, server.url), "sh")
    (answer,), (table,) = map(json.loads, code_blocks(README, "json")), code_blocks(README, "text")
    assert cut_down(json.loads(run_shell(call, server.database_url)), answer) == answer
    assert missing_from(run_shell(command, server.database_url), table) == []


def test_the_search_shortens_the_stamping_example_by_a_quarter():
    (command,) = code_blocks(page("search.md"), "sh")
    printed = run_shell(command, "sqlite://")
    before, after = re.search(r"before the search ([\d.]+), after it ([\d.]+)\.", printed).groups()
    assert float(after) / float(before) == pytest.approx(0.75, abs=0.05)


def test_the_tutorial_goes_as_it_says(shared_server, tmp_path):
    require(shutil.which("curl"), "curl")
    server = shared_server("sqlite")
    text = page("tutorial.md").replace(ADDRESS, server.url)
    (schedule,), (shown,) = code_blocks(text, "csv"), map(json.loads, code_blocks(text, "json"))
    (tmp_path / "week.csv").write_text(schedule)
    *commands, outcomes, report = code_blocks(text, "sh")

    printed = run_shell("".join(commands), server.database_url, tmp_path)
    assert missing_from(printed, "".join(code_blocks(text, "text"))) == []

    quote = json.loads((tmp_path / "quote.json").read_text())
    run_shell(outcomes, server.database_url, ID=quote["id"])
    answer = json.loads(run_shell(report, server.database_url))
    assert cut_down(answer, shown) == pytest.approx(shown, abs=0.001)
