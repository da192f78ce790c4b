"""A live plant quotes as the backtest of its history does."""

from dataclasses import asdict, replace
from datetime import UTC, datetime, timedelta

import pytest
from fastapi.encoders import jsonable_encoder

from app.shop.replay.backtest import backtest
from app.shop.replay.simulating import stretches
from benchmarks.learning.job_shop import Kind, simulate
from benchmarks.learning.records import log_of, master_data
from tests.plants.factory import Factory, body, faults, in_hours, order
from tests.support.nodes import Server
from tests.support.waiting import eventually

ROW = {"order": "old", "operation": "stamp", "resource": "press", "product": "part"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('learning')}/a.db"
    with Server(url, workers=1, forecast_seconds=0.05) as server:
        yield server.client


def answer(plant, document):
    quote_id = plant.place(document | {"status": "inquiry"})["quote"]
    return body(plant.client.get(f"/v1/quotes/{quote_id}"))["result"]["milestones"][0]


def test_the_first_live_quote_is_what_the_backtest_would_have_said_next(client):
    """Lots wait much longer than at first, so that the correction has something to do."""
    kind = Kind(load=(0.05, 0.05), shifts=False)
    products, orders = simulate(kind, 70, 1)
    releases = {each.id: each.release for each in orders}
    log = [replace(entry, released=releases[entry.order]) for entry in log_of(orders)]
    for n, entry in enumerate(log):
        delay = timedelta(hours=1.5 * int(entry.order[-2:]))
        log[n] = replace(entry, start=entry.start + delay, end=entry.end + delay)
    now = datetime.now(UTC).replace(microsecond=0)
    back = max(entry.end for entry in log) + timedelta(hours=1) - now
    log = [
        replace(e, start=e.start - back, end=e.end - back, released=e.released - back) for e in log
    ]
    master = master_data(kind, products)
    plant = Factory(client, master.model_dump(mode="json", exclude_unset=True))
    body(plant.post("/history", jsonable_encoder([asdict(entry) for entry in log])))
    served = answer(plant, order("next", 50, "P1"))["percentiles"]

    row = replace(log[0], order="next", product="P1", quantity=50, released=now)
    steps = enumerate((operation.id for operation in master.routings["P1"]), 1)
    rows = [
        replace(row, operation=name, resource=name, start=start, end=start)
        for k, name in steps
        for start in [now + timedelta(hours=k)]
    ]
    assert stretches([70])[0].learnt_by == 70, (
        "the backtest must have learnt as lately as the plant"
    )
    tested = backtest([*log, *rows], plant=master)[-1]
    hours = [(date - now) / timedelta(hours=1) for date in tested.quoted]
    assert [served[p] for p in ("p50", "p80", "p90")] == pytest.approx(hours, rel=0.03)
    learning = plant.get("/learning")["calibration"]
    assert learning["outcomes"] > 60
    assert learning["shift"] > 0.1


def test_a_row_is_kept_once_and_may_get_its_standard_later(client):
    plant = Factory(client, {"resources": [{"id": "press"}]})
    rows = [
        ROW | {"order": f"old-{n}", "start": in_hours(-9 * n - 4), "end": in_hours(-9 * n - 1)}
        for n in range(8)
    ]
    line = {"operations": [{"id": "stamp", "resource": "press", "duration": 10}]}
    assert body(plant.post("/history", rows))["new"] == 8
    assert answer(plant, {"id": "A", "lines": [line]})["percentiles"]["p50"] < 11
    assert body(plant.post("/history", [row | {"standard": 1} for row in rows]))["new"] == 0
    assert body(plant.post("/history", rows))["new"] == 0
    assert answer(plant, {"id": "B", "lines": [line]})["percentiles"]["p50"] > 25
    assert (
        "years away"
        in faults(plant.post("/history", [rows[0] | {"released": "1970-01-01T00:00"}]))[
            "/0/released"
        ]
    )


def test_what_was_never_seen_gets_the_usual_times_and_what_was_not_believed_is_listed(client):
    plant = Factory(client, {"resources": [{"id": "press"}, {"id": "new"}]})
    rows = [
        ROW | {"order": f"old-{n}", "start": in_hours(-9 * n - 4), "end": in_hours(-9 * n - 1)}
        for n in range(8)
    ]
    body(plant.post("/history", [*rows, ROW | {"start": in_hours(-900), "end": in_hours(-100)}]))
    (doubted,) = plant.get("/learning")["set_aside"]
    assert (doubted["order"], doubted["line"], doubted["reason"]) == ("old", None, "too_long")

    lines = [{"product": "novel", "operations": [{"id": "polish", "resource": "new"}]}]
    offer = plant.place({"id": "A", "status": "inquiry", "lines": lines})
    assert [warning["code"] for warning in offer["warnings"]] == ["times_assumed"]
    assert answer(plant, {"id": "B", "lines": lines})["percentiles"]["p50"] == pytest.approx(3, 0.3)


def test_promises_that_were_missed_move_the_next_date_by_the_correction_shown(client):
    """Finishes come without starts, so that they teach no times and the correction acts alone."""
    routing = [{"id": "cure", "duration": 1 / 60}]
    products = [{"id": "part", "operations": routing}]
    plant = Factory(client, {"time_unit": "minutes", "spread": 0.01, "products": products})
    names = [f"A{n}" for n in range(40)]
    plant.place_all([order(name, status="confirmed") for name in names])
    finish = datetime.now(UTC) + timedelta(seconds=3)
    eventually(lambda: datetime.now(UTC) > finish)
    finished = {"type": "finished", "operation": "cure", "at": finish.isoformat()}
    plant.report([finished | {"order": name} for name in names])
    eventually(lambda: plant.get("/learning")["calibration"]["outcomes"] == len(names))

    calibration = plant.get("/learning")["calibration"]
    assert [each["achieved"] for each in calibration["coverage"]] == [0, 0, 0]
    assert 0.1 < calibration["shift"] <= 1
    median = answer(plant, order("B"))["percentiles"]["p50"]
    assert 60 * median == pytest.approx(1 + calibration["shift"], rel=0.01)
