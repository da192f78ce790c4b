"""What a valid request means, in whatever form it arrives."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from app.model.errors import InvalidInputError
from app.model.network import build_network
from app.model.parsing import parse_request, read_json
from tests.engine.mixtures import RULES, mixture
from tests.model.documents import OTHER, PRESS, REMOVE, STAMP, WELD, changed

TEXT = {"reference": "Auftrag/Größe 第1号 🔧"}


def network_of(changes):
    return build_network(parse_request(changed(changes)))


@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["plain", "byte-order mark"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_json_in_any_unicode_encoding(encoding, mark):
    assert read_json((mark + json.dumps(TEXT, ensure_ascii=False)).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"", "line 1, column 1"),
        (b'{"a": 1,\n "b": }', "line 2, column 7"),
        (b'{"a": 1} {"a": 2}', "Extra data"),
        ('{"a": "Größe"}'.encode("cp1252"), "byte 9 is not UTF-8"),
        ('{"a": 1}'.encode("utf-16")[:-1], "UTF-16"),
        (b'{"id": "stamp", "setup": 1, "setup": 2}', "'setup' of 'stamp' is given twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 5000, "too many digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_json_is_refused_with_its_cause(raw, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_json(raw)


@pytest.mark.parametrize("seed", range(10))
def test_a_request_with_its_defaults_filled_in_reads_back_the_same(seed):
    schedule = mixture(seed, RULES, uncertain=seed % 2)
    request = parse_request({"schedule": schedule, "on_time_probability": 0.9, **TEXT})
    assert parse_request(read_json(request.model_dump_json().encode())) == request


def test_defaults_are_settled_when_the_request_is_read():
    request = parse_request(changed({"/schedule/start": REMOVE, "/schedule/time_zone": REMOVE}))
    stored = json.loads(request.model_dump_json())
    schedule = stored["schedule"]
    assert (stored["scenarios"], stored["seed"], stored["robust"]) == (10_000, 0, False)
    assert (schedule["time_zone"], schedule["time_unit"]) == ("UTC", "hours")
    assert [(m["id"], m["weight"]) for m in schedule["milestones"]] == [("SO-1", 1), ("SO-2", 1)]
    assert datetime.now(UTC) - datetime.fromisoformat(schedule["start"]) < timedelta(minutes=1)


def test_an_integer_id_is_its_digits():
    network = network_of({"/schedule/jobs/0/id": 4711, "/schedule/jobs/1/after": ["4711"]})
    assert network.steps[network.steps[2].precedences[0].source].name == "4711/weld"


@pytest.mark.parametrize(
    ("instant", "hours"),
    [
        (2.5, 2.5),
        ("2027-01-04T08:30", 2.5),
        ("2027-01-04 08:30:00", 2.5),
        ("2027-01-04T07:30Z", 2.5),
        ("2027-01-04T02:30:00.000-05:00", 2.5),
        ("2027-01-04T24:00", 18),
        ("2027-01-05", 18),
        ("2027-03-29T06:00", 12 * 7 * 24 - 1),
        ("2027-10-31T02:00+01:00", 300 * 24 - 4),
    ],
)
def test_an_instant_is_elapsed_time_after_the_start(instant, hours):
    assert network_of({"/schedule/jobs/0/release": instant}).steps[0].release == hours


def test_a_bare_date_that_is_requested_or_promised_means_its_end():
    milestone = {"id": "SO-1", "requested": "2027-01-04", "promised": "2027-01-05"}
    (goal,) = network_of({"/schedule/milestones": [milestone]}).goals
    assert (goal.requested, goal.promised) == (18, 42)


def test_a_job_that_comes_back_to_a_resource_is_listed_once_for_each_visit():
    changes = {f"{WELD}/resource": "press", f"{PRESS}/sequence": ["SO-1", "SO-2", "SO-1"]}
    assert network_of(changes).sequences[0] == [0, 2, 1]


@pytest.mark.parametrize(
    ("changes", "code", "named"),
    [
        ({f"{PRESS}/sequence": ["SO-2"]}, "partial_sequence", "SO-1/stamp"),
        ({f"{WELD}/progress": {"started": -1}}, "out_of_sequence", "SO-1/weld"),
    ],
)
def test_what_is_odd_but_has_a_meaning_gets_a_warning(changes, code, named):
    (warning,) = network_of(changes).warnings
    assert warning.code == code
    assert named in warning.detail


def test_work_in_its_proper_order_gets_none():
    changes = {
        f"{STAMP}/progress": {"finished": -2},
        f"{WELD}/progress": {"started": -1},
        f"{OTHER}/progress": {"started": -1},
    }
    assert network_of(changes).warnings == []
