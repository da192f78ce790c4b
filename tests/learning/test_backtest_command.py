import csv
import re
import shlex
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.model.errors import InvalidInputError
from benchmarks.learning.job_shop import Kind, simulate
from benchmarks.learning.records import log_of
from tests.support.nodes import ROOT

PAGE = (ROOT / "docs/how-to/backtest.md").read_text()
(DOCUMENTED,) = re.findall(r"```sh\nduequote (backtest .*?)```", PAGE, re.DOTALL)
LOG = log_of(simulate(Kind(load=(0.1, 0.1)), 16, 1)[1])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_log(offset=""):
    with Path("log.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Job card", "Task name", "Asset", "Clock on", "Clock off"])
        for e in LOG:
            times = (f"{moment:%Y-%m-%d %H:%M:%S}{offset}" for moment in (e.start, e.end))
            writer.writerow([e.order, e.operation, e.resource, *times])


def run(*more):
    arguments = [*shlex.split(DOCUMENTED.replace("\\\n", " ")), *more]
    return CliRunner().invoke(cli, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("offset", "flags"), [("", []), ("-08:00", []), ("", ["--time-zone", "Asia/Tokyo"])]
)
def test_it_writes_dates_on_the_logs_own_clock_and_prints_their_score(offset, flags):
    write_log(offset)
    printed = run(*flags).stdout
    with Path("quotes.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["order", "released", "p50", "p80", "p90"]

    firsts = {e.order: e.start for e in sorted(LOG, key=lambda e: e.start, reverse=True)}
    wanted = {name: at for name, at in firsts.items() if 6 <= at.day <= 12}
    assert {row[0]: row[1] for row in rows} == {
        name: f"{at:%Y-%m-%dT%H:%M:%S}{offset}" for name, at in wanted.items()
    }
    ends = {e.order: e.end.replace(tzinfo=None) for e in LOG}
    late = [
        [(ends[row[0]] - datetime.fromisoformat(due[:19])) / timedelta(1) for due in row[2:]]
        for row in rows
    ]
    met = [f"{sum(days <= 0 for days in own) / len(rows):.1%}" for own in zip(*late, strict=True)]
    loss = sum(
        max(level * days, (level - 1) * days)
        for own in late
        for level, days in zip((0.5, 0.8, 0.9), own, strict=True)
    )
    lines = [line.split() for line in printed.splitlines()]
    assert ["duequote", *met, f"{loss / 3 / len(rows):#.3g}"] in lines
    assert "Constant lead time" in printed


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--from", "2027-02-01"], "is after --to"),
        (["--from", "2030-01-01", "--to", "2030-01-02"], "its orders begin from 2027-01-04"),
        (["--output", "log.csv"], "it is the log itself"),
        (["--output", "nowhere/quotes.csv"], "no such folder"),
        (["--column", "product=Article"], "Article"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(flags, cause, tmp_path):
    write_log()
    before = (tmp_path / "log.csv").read_bytes()
    with pytest.raises(InvalidInputError, match=cause):
        run(*flags)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_the_plants_own_promises_are_scored_beside_ours():
    """All took a day. Half were promised in two days, and half in half a day."""
    lines = [
        f"A{n},saw,2027-01-{n:02} 00:00,2027-01-{n + 1:02} 00:00,{promised:%Y-%m-%d %H:%M}"
        for n in range(1, 9)
        for promised in [datetime(2027, 1, n, tzinfo=UTC) + timedelta(days=2 if n % 2 else 0.5)]
    ]
    Path("log.csv").write_text("\n".join(["order,operation,start,end,promised", *lines]))
    printed = CliRunner().invoke(cli, ["backtest", "log.csv"], catch_exceptions=False).stdout
    assert re.search(r"The plant's promises +50.0% +1.25 +0.250\n", printed)
    assert "Our 90% dates" in printed


def test_a_stand_in_for_a_missing_date_is_refused_rather_than_learnt():
    write_log()
    with Path("log.csv").open("a") as file:
        file.write("SO-00001,pack,pack,1970-01-01 00:00:00,2027-01-05 10:00:00\n")
    with pytest.raises(InvalidInputError, match=rf"{len(LOG) + 2}.*more than 10 years"):
        run()
