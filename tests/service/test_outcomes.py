import pytest

from tests.service.calls import current, quoted, request_of, unique

# Of these four futures, three end by hour 6 and the last is 4 hours later.
FUTURES = {"type": "scenarios", "values": [2, 4, 6, 10]}


def report(client, quote, *finishes):
    body = [{"milestone": name, "finished": finished} for name, finished in finishes]
    return client.post(f"/v1/quotes/{quote['id']}/outcomes", json=body)


@pytest.mark.parametrize(
    ("finished", "lateness_hours"),
    [("2027-01-04T14:00", 0), ("2027-01-04T14:00Z", 1), (10.5, 2.5), ("2027-01-04", 10), (1, 0)],
)
def test_a_finish_is_read_like_the_schedules_instants(client, finished, lateness_hours):
    (outcome,) = report(client, quoted(client), ("SO-1", finished)).json()["outcomes"]
    assert (outcome["lateness_hours"], outcome["on_time"]) == (lateness_hours, not lateness_hours)


def test_posting_a_milestone_again_corrects_it(client):
    quote = quoted(client)
    report(client, quote, ("SO-1", 20))
    report(client, quote, ("SO-1", 7))
    (outcome,) = current(client, quote["id"])["outcomes"]
    assert outcome["finished"] == "2027-01-04T13:00:00+01:00"


@pytest.mark.parametrize(
    ("finishes", "pointer"),
    [
        ([("SO-1", 9), ("SO-2", 9)], "/1/milestone"),
        ([("SO-1", 9), ("SO-1", 10)], "/1/milestone"),
        ([("SO-1", "soon")], "/0/finished"),
        ([("SO-1", 1e12)], "/0/finished"),
    ],
)
def test_one_bad_outcome_stores_none(client, finishes, pointer):
    quote = quoted(client)
    assert [f["pointer"] for f in report(client, quote, *finishes).json()["errors"]] == [pointer]
    assert current(client, quote["id"])["outcomes"] == []


def test_the_report_holds_promised_against_delivered(client):
    tag = unique()

    def performance(**query):
        return client.get("/v1/reports/performance", params={"tag": tag} | query).json()

    assert (performance()["outcomes"], performance()["on_time_rate"]) == (0, None)
    for finished in (5, 6, 9):
        uncertain = request_of(FUTURES, contingency_budget=1, tags=[tag])
        report(client, quoted(client, uncertain), ("SO-1", finished))
    certain = request_of(1, tags=[tag])
    certain["schedule"]["time_unit"] = "days"
    report(client, quoted(client, certain), ("SO-1", 1.25))

    whole = performance()
    bands = [(band["outcomes"], band["on_time_rate"]) for band in whole.pop("calibration")]
    assert bands == [(3, pytest.approx(2 / 3)), (1, 0)]
    months, customers = whole.pop("by_month"), whole.pop("by_customer")
    assert (months, customers) == ([whole | {"month": "2027-01"}], [whole | {"customer": None}])
    assert whole == pytest.approx(
        {
            "outcomes": 4,
            "on_time": 2,
            "on_time_rate": 0.5,
            "expected_on_time_rate": (3 * 0.75 + 1) / 4,
            "first_promise_on_time_rate": 0.5,
            "first_promise_expected_on_time_rate": (3 * 0.75 + 1) / 4,
            "promises_moved": 0,
            "mean_lateness_hours": (3 + 6) / 4,
            "mean_contingency_hours": 3 / 4,
            "max_lateness_hours": 6,
        }
    )
    assert performance(finished_from="2027-01-05")["outcomes"] == 1
    assert performance(finished_before="2027-01-04T12:00+01:00")["outcomes"] == 1
