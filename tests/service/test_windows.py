"""What differs on Windows and can be imitated elsewhere."""

import subprocess
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from app.model.instants import from_timestamp
from tests.support.keys import make_keys
from tests.support.nodes import COMMAND, ROOT, environment


def test_redirected_output_holds_letters_that_the_code_page_lacks(tmp_path):
    make_keys(url := f"sqlite:///{tmp_path}/keys.db", **{"Łódź→工場": ("read",)})
    code_page = environment(url) | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*COMMAND, "keys", "list"], cwd=ROOT, env=code_page, capture_output=True)
    assert "Łódź→工場" in done.stdout.decode("utf-8"), done.stderr


def test_a_time_before_1970_is_worked_out_without_the_system():
    landing = datetime(1969, 7, 20, 20, 17, 40, tzinfo=UTC).timestamp()
    local = from_timestamp(landing, ZoneInfo("America/Chicago"))
    assert local.isoformat() == "1969-07-20T15:17:40-05:00"
