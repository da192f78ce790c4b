"""`optimize`, over HTTP and on a terminal."""

import json
import os
import signal
import subprocess
from contextlib import suppress

import pytest

from tests.service.calls import current, quoted, running, search_of, submitted
from tests.support.nodes import COMMAND, ROOT, environment
from tests.support.waiting import eventually


def counted_search():
    request = search_of(1) | {"optimize": {"iterations": 2000}, "scenarios": 500}
    for job in request["schedule"]["jobs"]:
        first = job["operations"][0]
        first["alternatives"] = [{"resource": "spare", "duration": first["duration"]}]
    request["schedule"]["resources"].append({"id": "spare"})
    return request


def test_a_search_can_start_from_a_stored_quote(client):
    request = counted_search()
    plain = quoted(client, request | {"optimize": None})
    asked = {name: request.get(name) for name in ("contingency_budget", "on_time_probability")}
    found = client.post(
        f"/v1/quotes/{plain['id']}/requote",
        json=asked | {"optimize": request["optimize"]},
        headers={"Prefer": "wait=60"},
    ).json()
    assert found["requote_of"] == plain["id"]
    assert found["result"]["optimization"]["risk_before"] == plain["result"]["risk"]
    assert found["result"]["risk"] < plain["result"]["risk"]


def test_the_plan_that_was_found_gives_the_same_dates_when_posted_back(client):
    quote = quoted(client, counted_search())
    address, result = f"/v1/quotes/{quote['id']}", quote["result"]
    assert result["optimization"]["risk_before"] > result["risk"]
    assert quote["progress"] is None

    request = client.get(f"{address}/request").json()
    assert quoted(client, request)["result"] == result

    sequences = client.get(f"{address}/plan").json()["sequences"]
    assert sequences["spare"]
    del request["optimize"]
    for resource in request["schedule"]["resources"]:
        resource["sequence"] = sequences[resource["id"]]
    without_search = result | {"optimization": None}
    assert quoted(client, request)["result"] == without_search
    requote = client.post(f"{address}/requote", json={"contingency_budget": 1})
    assert requote.json()["result"] == without_search


def test_a_search_shows_progress_lets_quotes_pass_and_can_be_cancelled(server, client):
    search, second_search = running(client, search_of(120)), submitted(client, search_of(120))
    first = eventually(lambda: current(client, search)["progress"])
    assert 0 <= first["fraction"] < 1 < first["best_risk"]
    eventually(lambda: current(client, search)["progress"]["fraction"] > first["fraction"])
    assert quoted(client)["status"] == "succeeded"
    assert current(client, second_search)["status"] == "queued"
    for quote_id in (second_search, search):
        cancelled = client.post(f"/v1/quotes/{quote_id}/cancel").json()
        assert (cancelled["status"], cancelled["progress"]) == ("cancelled", None)
    eventually(lambda: f"{search} was cancelled" in server.log)


def test_a_terminal_shows_a_bar_and_ctrl_c_stops_the_search(tmp_path):
    (file := tmp_path / "request.json").write_text(json.dumps(search_of(1)))
    screen, terminal = pytest.importorskip("pty").openpty()
    command = subprocess.Popen(
        [*COMMAND, "quote", file, "--optimize", "120"],
        cwd=ROOT,
        env=environment("sqlite://") | {"TERM": "xterm", "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        # A shell's background job, such as a test run, is born ignoring Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    with command, os.fdopen(screen, "rb", buffering=0) as reader:
        while b"Searching, best risk" not in shown:
            shown += reader.read(4096)
        command.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux says so when the terminal's other end is closed.
            while more := reader.read(4096):
                shown += more
        assert (command.wait(), command.stdout.read()) == (130, b"")
    assert b"Traceback" not in shown
