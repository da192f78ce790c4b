import json

from tests.formats.samples import START, imported
from tests.support.manual import code_blocks, page, run_shell
from tests.support.nodes import run_command


def duequote(*arguments):
    return run_command("sqlite://", *arguments)


def test_a_table_is_quoted_with_the_readers_options(tmp_path):
    file, output = tmp_path / "plan.csv", tmp_path / "dates.csv"
    file.write_text("Nr;Machine;Time;Release;Customer\n007;press;90;01/02/2027;Acme\n")
    flags = ["--budget", 0, "--start", START, "--column", "job=Nr", "--time-unit", "minutes"]
    refused = duequote("quote", file, *flags)
    assert (refused.returncode, "row 2, column D (Release)" in refused.stderr) == (2, True)
    flags += ["--date-order", "dmy", "--time-zone", "Asia/Tokyo", "--json", "--output", output]
    done = duequote("quote", file, *flags)
    (milestone,) = json.loads(done.stdout)["milestones"]
    assert (milestone["id"], milestone["due_date"]) == ("007", "2027-02-01T01:30:00+09:00")
    assert "Ignored columns: Customer" in done.stderr
    assert "007,2027-02-01T01:30:00+09:00" in output.read_text("utf-8")


def test_no_command_overwrites_a_schedule(tmp_path):
    file = tmp_path / "schedule.xlsx"
    assert duequote("template", file).returncode == 0
    written = file.read_bytes()
    assert len(imported(written).request.schedule.jobs) == 2
    for arguments in (["template", file], ["quote", file, "--budget", 1, "--output", file]):
        refused = duequote(*arguments)
        assert (refused.returncode, str(file) in refused.stderr) == (2, True)
    assert file.read_bytes() == written


def test_the_commands_of_the_manual(tmp_path):
    (script,) = code_blocks(page("files.md"), "sh")
    printed = run_shell(script, "sqlite://", tmp_path)
    assert "Dates are in Europe/Berlin" in printed
    assert (tmp_path / "dates.xlsx").read_bytes().startswith(b"PK")
