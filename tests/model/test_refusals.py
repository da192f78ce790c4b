"""A request that has no meaning is refused with the place and the cause."""

import pytest

from tests.model.documents import CALENDAR, OTHER, PRESS, REMOVE, STAMP, WELD, changed, faults

JOB, SHIFT = "/schedule/jobs/0", f"{CALENDAR}/shifts/0"
MILESTONES, RISKS = "/schedule/milestones", "/schedule/risks"


def risk(**fields):
    return [{"id": "strike", "probability": 0.1, **fields}]


def changeover(source, target):
    return {"from": source, "to": target, "duration": 1}


# The place to spoil, its value, where below that place the fault lies, and words of its cause.
BAD_VALUES = [
    ("/contingency_budget", -1, "", "greater than or equal to 0 (got -1)"),
    ("/contingency_budget", "1.5", "", "must be a number"),
    ("/contingency_budget", True, "", "must be a number (got true)"),
    ("/contingency_budget", float("nan"), "", "NaN"),
    ("/contingency_budget", float("inf"), "", "Infinity"),
    ("/contingency_buget", 1, "", "did you mean 'contingency_budget'"),
    ("/scenarios", 0, "", "greater than or equal to 1"),
    ("/scenarios", 10.5, "", "whole number"),
    ("/seed", -1, "", "greater than or equal to 0"),
    ("/robust", "yes", "", "true or false"),
    ("/optimize", {}, "", "exactly one of 'seconds' and 'iterations'"),
    ("/reference", "a\0b", "", "NUL"),
    ("/reference", "x" * 256, "", "255"),
    ("/schedule", REMOVE, "", "'schedule' is required"),
    ("/schedule/jobs", [], "", "at least 1"),
    ("/schedule/time_unit", "weeks", "", "'hours'"),
    ("/schedule/time_zone", "Europe/Berln", "", "the nearest is 'Europe/Berlin'"),
    ("/schedule/start", "04.01.2027", "", "ISO 8601"),
    ("/schedule/start", "2027-02-30", "", "not a valid date"),
    ("/schedule/start", "2027-03-28T02:30", "", "clock change in Europe/Berlin"),
    ("/schedule/start", "2027-10-31T02:30", "", "add its offset"),
    ("/schedule/jobs/1/id", "SO-1", "", "'SO-1' is used twice"),
    (f"{JOB}/id", "", "", "at least 1"),
    (f"{JOB}/id", 1.5, "", "must be text"),
    (f"{JOB}/quantity", 0, "", "greater than 0"),
    (f"{JOB}/release", "20270104", "", "ISO 8601"),
    (f"{JOB}/release", "2127-01-04", "", "50 years"),
    (f"{JOB}/after", ["SO-22"], "/0", "unknown job 'SO-22'; the nearest is 'SO-2'"),
    (f"{WELD}/id", "stamp", "", "'stamp' is used twice"),
    (f"{WELD}/resource", "cel", "", "unknown resource 'cel'; the nearest is 'cell'"),
    (f"{WELD}/calendar", "day", "", "unknown calendar 'day'"),
    (f"{WELD}/needs", ["cell"], "/0", "names resource 'cell' twice"),
    (f"{WELD}/needs", ["die"], "/0", "unknown resource 'die'"),
    (f"{WELD}/after", ["stmp"], "/0", "in job 'SO-1': unknown operation 'stmp'"),
    (f"{WELD}/after", [{"operation": "stamp", "type": "XS"}], "/0/type", "'FS'"),
    (f"{WELD}/alternatives", [{"resource": "cell"}], "/0/resource", "'cell' twice"),
    (f"{WELD}/alternatives", [{"resource": "robot"}], "/0/resource", "unknown resource 'robot'"),
    (f"{WELD}/duration", -4, "", "got -4"),
    (f"{WELD}/duration", {"type": "beta"}, "", '"beta"'),
    (f"{WELD}/duration", {"type": "uniform", "min": 5, "max": 4}, "", "min 5 is above max 4"),
    (f"{WELD}/duration", {"type": "pert", "min": 1, "mode": 9, "max": 4}, "", "mode 9"),
    (f"{WELD}/duration", {"type": "gamma", "mean": 1}, "/sd", "'sd' is required"),
    (f"{WELD}/duration", {"type": "gamma", "mean": 0, "sd": 1}, "", "10 times the mean"),
    (f"{WELD}/duration", {"type": "empirical", "values": [1, -2]}, "/values/1", "got -2"),
    (f"{WELD}/duration", {"type": "empirical", "values": [1], "weights": [0]}, "", "all 0"),
    (f"{WELD}/duration", {"type": "histogram", "edges": [2, 1], "weights": [1]}, "", "must rise"),
    (f"{WELD}/duration", {"type": "histogram", "edges": [1, 2], "weights": []}, "", "per bin"),
    (f"{STAMP}/progress", {"quantity_done": 1}, "", "'started' or 'finished'"),
    (f"{STAMP}/progress", {"started": 1}, "/started", "after the schedule's start"),
    (f"{STAMP}/progress", {"started": -1, "finished": -2}, "/finished", "before it started"),
    (f"{STAMP}/progress", {"started": -1, "quantity_done": 11}, "/quantity_done", "quantity 10"),
    (f"{STAMP}/progress", {"started": -1, "resource": "cell"}, "/resource", "'SO-1/stamp'"),
    (f"{PRESS}/machines", 0, "", "greater than or equal to 1"),
    (f"{PRESS}/calendar", "nights", "", "unknown calendar 'nights'"),
    (f"{PRESS}/sequence", ["SO-1", "SO-2", "SO-1"], "/2", "twice in the sequence of 'press'"),
    ("/schedule/resources/1/sequence", ["SO-2"], "/0", "'SO-2' has no work on resource 'cell'"),
    (f"{PRESS}/changeovers", [changeover("a", "a")], "/0", "within family 'a'"),
    (f"{PRESS}/changeovers", [changeover("a", "b")] * 2, "/1", "listed twice"),
    (f"{PRESS}/breakdowns", {"mean_time_between": 0, "repair": 1}, "/mean_time_between", "than 0"),
    (f"{SHIFT}/days", ["Monday"], "/0", "'mon'"),
    (f"{SHIFT}/to", "24:30", "", "'24:30' is not a time of day"),
    (f"{CALENDAR}/holidays", ["2027-01-06T00:00"], "/0", "not a date"),
    (f"{CALENDAR}/public_holidays", "DE-BYY", "", "the nearest is 'DE-BY'"),
    (f"{CALENDAR}/public_holidays", "de", "", "the nearest is 'DE'"),
    (f"{WELD}/resource", "CELL", "", "unknown resource 'CELL'; the nearest is 'cell'"),
    (f"{CALENDAR}/closed", [{"from": 5, "to": 2}], "/0", "must be later"),
    (f"{CALENDAR}/hours_per_day", 25, "", "24"),
    (MILESTONES, [{"id": "SO-3"}], "/0/id", "unknown job 'SO-3'"),
    (MILESTONES, [{"id": "SO-1"}] * 2, "/1/id", "used twice"),
    (MILESTONES, [{"id": "SO-1", "weight": 0}], "/0/weight", "got 0"),
    (MILESTONES, [{"id": "all", "after": []}], "/0/after", "at least 1"),
    (MILESTONES, [{"id": "SO-1", "calendar": "dock"}], "/0/calendar", "unknown calendar"),
    (
        MILESTONES,
        [{"id": "SO-1", "min_on_time_probability": 95}],
        "/0/min_on_time_probability",
        "95",
    ),
    (RISKS, risk(), "/0", "exactly one of 'factor' and 'delay'"),
    (RISKS, risk(delay=1, applies_to={}), "/0/applies_to", "names nothing"),
    (
        RISKS,
        risk(delay=1, applies_to={"operations": ["wld"]}),
        "/0/applies_to/operations/0",
        "'weld'",
    ),
]

RUNNING = {"started": -1}
NIGHTS = {"id": "nights", "shifts": [{"days": ["mon"], "from": "22:00", "to": "06:00"}]}
# Changes that are wrong together, the place of the fault, and words of its cause.
BAD_COMBINATIONS = [
    ({"/on_time_probability": 0.9}, "", "exactly one of"),
    ({"/contingency_budget": REMOVE}, "", "exactly one of"),
    ({"/robust": True, "/contingency_budget": 0}, "", "above 0"),
    ({"/scenarios": 100, "/precision": 0.1}, "", "not both"),
    (
        {"/robust": True, MILESTONES: [{"id": "SO-1", "min_on_time_probability": 1}]},
        f"{MILESTONES}/0/min_on_time_probability",
        "below 1",
    ),
    ({f"{WELD}/duration": REMOVE}, WELD, "'SO-1/weld' has no time"),
    ({f"{WELD}/after": ["weld"]}, WELD, "'SO-1/weld' waits for 'SO-1/weld'"),
    ({f"{STAMP}/after": ["weld"]}, STAMP, "'SO-1/stamp' waits for 'SO-1/weld', which waits for"),
    ({f"{JOB}/after": ["SO-2"], "/schedule/jobs/1/after": ["SO-1"]}, STAMP, "'SO-2/stamp'"),
    (
        {f"{JOB}/after": ["SO-2"], f"{PRESS}/sequence": ["SO-1", "SO-2"]},
        f"{PRESS}/sequence",
        "on 'press' can never be carried out",
    ),
    ({f"{PRESS}/sequence": ["SO-1"], f"{PRESS}/pinned": 2}, PRESS, "pins more"),
    (
        {f"{WELD}/resource": REMOVE, f"{WELD}/alternatives": [{"resource": "cell"}]},
        f"{WELD}/alternatives",
        "no resource of its own",
    ),
    (
        {f"{STAMP}/progress": RUNNING, f"{OTHER}/progress": RUNNING},
        f"{OTHER}/progress",
        "'SO-1/stamp', 'SO-2/stamp' are all running on resource 'press'",
    ),
    (
        {
            f"{WELD}/duration": {"type": "scenarios", "values": [1, 2]},
            f"{OTHER}/duration": {"type": "scenarios", "values": [1, 2, 3]},
        },
        OTHER,
        f"has 3 values and the one in {WELD} has 2",
    ),
    ({f"{SHIFT}/from": "24:00"}, SHIFT, "cannot begin at 24:00"),
    ({f"{CALENDAR}/shifts": []}, CALENDAR, "'days' never opens"),
    (
        {f"{CALENDAR}/shifts": [], f"{CALENDAR}/overtime": [{"from": -9, "to": -1}]},
        STAMP,
        "'days' never opens again",
    ),
    (
        {
            "/schedule/calendars": [changed({})["schedule"]["calendars"][0], NIGHTS],
            f"{OTHER}/calendar": "nights",
        },
        OTHER,
        "'nights', 'days' are never open at the same time",
    ),
    (
        {
            f"{WELD}/duration": REMOVE,
            f"{WELD}/wait": 4,
            RISKS: risk(factor=2, applies_to={"operations": ["weld"]}),
        },
        f"{RISKS}/0/factor",
        "set 'affects' to 'wait'",
    ),
]


@pytest.mark.parametrize(("place", "value", "below", "cause"), BAD_VALUES)
def test_a_bad_value(place, value, below, cause):
    (fault,) = faults(changed({place: value}))
    assert fault.pointer == place + below
    assert cause in fault.detail


@pytest.mark.parametrize(("changes", "place", "cause"), BAD_COMBINATIONS)
def test_a_bad_combination(changes, place, cause):
    (fault,) = faults(changed(changes))
    assert fault.pointer == place
    assert cause in fault.detail


@pytest.mark.parametrize("body", [None, [], "text", 1])
def test_a_body_that_is_no_object(body):
    (fault,) = faults(body)
    assert "must be an object" in fault.detail


def test_several_faults_are_named_at_once():
    found = faults(changed({f"{STAMP}/resource": "prss", f"{WELD}/after": ["stmp"]}))
    assert [fault.pointer for fault in found] == [f"{STAMP}/resource", f"{WELD}/after/0"]


@pytest.mark.parametrize("fault", [{"duration": -1}, {"duration": 1, "after": ["unknown"]}])
def test_the_list_of_faults_is_bounded(fault):
    operations = [{"id": k, **fault} for k in range(1000)]
    assert 1 < len(faults(changed({f"{JOB}/operations": operations}))) <= 100


def test_a_pointer_escapes_the_name_of_a_field():
    (fault,) = faults(changed({}) | {"a/b~c": 1})
    assert fault.pointer == "/a~1b~0c"


@pytest.mark.parametrize("changes", [{"/\ud800": 1}, {"/reference": "\ud800"}])
def test_half_a_surrogate_pair_is_refused_in_text_that_can_be_sent(changes):
    (fault,) = faults(changed(changes))
    assert (fault.pointer + fault.detail).isprintable()
