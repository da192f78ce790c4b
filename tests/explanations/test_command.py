import json
import re
import shlex
import shutil
import subprocess

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.model.errors import InvalidInputError
from tests.explanations.shops import job, request_for, uniform
from tests.support.nodes import ROOT
from tests.support.skipping import require

PAGE = (ROOT / "docs/how-to/explanations.md").read_text()
STAMPING = ROOT / "examples/stamping.json"


def explain(*arguments):
    return CliRunner().invoke(cli, ["explain", *map(str, arguments)], catch_exceptions=False).stdout


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_the_page_shows_what_the_command_prints(monkeypatch):
    monkeypatch.chdir(ROOT)
    (command,) = (block for block in blocks("sh") if block.startswith("duequote explain"))
    printed = [line.split() for line in explain(*shlex.split(command)[2:]).splitlines()]
    shown = [line.split() for block in blocks("text") for line in block.splitlines()]
    assert shown
    assert [line for line in shown if line not in printed] == []


def test_the_pages_calls_succeed(server):
    require(shutil.which("curl"), "curl")
    quote = server.client.post("/v1/quotes", json=json.loads(STAMPING.read_text())).json()
    (calls,) = (block for block in blocks("sh") if block.startswith("curl"))
    script = calls.replace("http://127.0.0.1:8000", server.url).replace("$ID", quote["id"])
    script = script.replace("curl ", "curl --fail --noproxy '*' ")
    assert subprocess.run(["sh", "-ec", script], capture_output=True).returncode == 0


def test_json_holds_the_quote_and_its_three_explanations():
    flags = ("--milestone", "SO-103 bracket", "--budget", 3, "--deviations", 1, "--json")
    printed = json.loads(explain(STAMPING, *flags))
    assert printed["result"]["contingency_budget"] == 3
    assert printed["drivers"]["due"] == printed["result"]["milestones"][2]["due"]
    assert [m["id"] for m in printed["tradeoff"]["milestones"]] == ["SO-103 bracket"]
    assert "Mean + 1 sd" in [method["label"] for method in printed["comparison"]["methods"]]


@pytest.mark.parametrize("duration", [5, uniform(1, 2)])
def test_ids_stay_text(tmp_path, duration):
    file = tmp_path / "request.json"
    file.write_text(request_for(job("[bold]\x1b[2J", duration)).model_dump_json(exclude_none=True))
    printed = explain(file)
    assert "[bold]\\x1b[2J/a" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize(("flag", "value"), [("--milestone", "SO-9"), ("--level", 90)])
def test_a_wrong_flag_is_named(flag, value):
    with pytest.raises(InvalidInputError, match=f"^{flag}: "):
        explain(STAMPING, flag, value)
