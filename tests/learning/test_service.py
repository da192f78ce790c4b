"""The service quotes as the calls that a backtest makes would."""

from dataclasses import asdict, replace
from datetime import UTC, datetime, timedelta

import pytest
from app.learning.requests import prepare
from fastapi.encoders import jsonable_encoder

from app.engine.quoting import quote
from app.learning.logs import lots_from_log
from app.learning.lots import Lot
from app.learning.training import learn
from app.model.learnt import Calibration
from app.model.schedule import Milestone
from benchmarks.simulated_plant.replay import log_of, master_data
from benchmarks.simulated_plant.truth import Kind, simulate
from tests.plants.factory import Factory, body, order
from tests.support.nodes import Server
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('learning')}/a.db"
    with Server(url, workers=1, forecast_seconds=0.05) as server:
        yield server.client


def answer(plant, document):
    quote_id = plant.place(document | {"status": "inquiry"})["quote"]
    return body(plant.client.get(f"/v1/quotes/{quote_id}"))["result"]["milestones"][0]


def test_an_imported_log_gives_the_dates_that_learning_from_it_does(client):
    kind = Kind(shifts=False)
    products, orders = simulate(kind, 80, 1)
    back = orders[-1].release - datetime.now(UTC) + timedelta(days=30)
    log = [replace(e, start=e.start - back, end=e.end - back) for e in log_of(orders)]
    master = master_data(kind, products)
    plant = Factory(client, master.model_dump(mode="json", exclude_unset=True))
    standard = answer(plant, order("A", 50, "P1"))["percentiles"]
    body(plant.post("/history", jsonable_encoder([asdict(entry) for entry in log])))
    served = answer(plant, order("B", 50, "P1"))["percentiles"]

    now, lot = datetime.now(UTC), Lot("B", master.routings["P1"], "P1", 50)
    learnt = learn(master, lots_from_log(log, master), now)
    asked = [lot], [Milestone(id="B")], master.target, now
    result = quote(prepare(master, learnt, Calibration(), *asked).request).result
    assert served == pytest.approx(result.milestones[0].percentiles.model_dump(), rel=1e-3)
    assert served["p50"] > 1.3 * standard["p50"]


def test_promises_that_were_missed_move_the_next_date_by_the_correction_shown(client):
    """Finishes come without starts, so that they teach no times and the correction acts alone."""
    routing = [{"id": "cure", "duration": 2.2 / 60}]
    master = {"time_unit": "minutes", "products": [{"id": "part", "operations": routing}]}
    plant, names = Factory(client, master), [f"A{n}" for n in range(20)]
    plant.place_all([order(name, status="confirmed") for name in names])
    promised = datetime.now(UTC)

    def forecast_at():
        return datetime.fromisoformat(plant.get("/summary")["forecast_at"] or promised.isoformat())

    eventually(lambda: forecast_at() > promised)
    finish = forecast_at() + timedelta(seconds=5)
    eventually(lambda: datetime.now(UTC) > finish)
    finished = {"type": "finished", "operation": "cure", "at": finish.isoformat()}
    plant.report([finished | {"order": name} for name in names])
    eventually(lambda: plant.get("/learning")["calibration"]["outcomes"] == len(names))

    calibration = plant.get("/learning")["calibration"]
    assert [each["achieved"] for each in calibration["coverage"]] == [0, 0, 0]
    # They took over twice as long as stated, which is the bound, and 20 outcomes earn half the trust.
    assert calibration["shift"] == pytest.approx(0.5)
    median = answer(plant, order("B"))["percentiles"]["p50"]
    assert 60 * median == pytest.approx(2.2 * (1 + calibration["shift"]), rel=0.01)
