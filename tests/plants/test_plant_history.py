import pytest

from tests.plants.factory import ONE_PRESS, Factory, body, faults, hours_to, in_hours, order


def log(lots):
    """Lots of 10 parts that took 20 hours each, twice their standard."""
    row = {"operation": "stamp", "resource": "press", "product": "part", "quantity": 10}
    return [
        row | {"order": f"old-{n}", "start": in_hours(-30 * n - 21), "end": in_hours(-30 * n - 1)}
        for n in range(lots)
    ]


def test_an_imported_history_is_learnt_once_and_moves_the_dates(plant, client):
    entries = log(60)
    assert plant.post("/history", entries[:40]).json() == {"received": 40, "new": 40}
    assert plant.post("/history", entries).json() == {"received": 60, "new": 20}
    learning = plant.get("/learning")
    stamp = learning["operations"][0]
    assert (stamp["product"], stamp["standard"]) == ("part", 10)
    assert stamp["work"]["mean"] == pytest.approx(20, rel=0.05)
    assert stamp["work"]["observations"] == learning["observations"] == pytest.approx(60, abs=1)
    assert 19 < hours_to(plant.place(order("A", status="inquiry"))["quoted"]) < 26

    assert client.delete(f"{plant.url}/history").status_code == 204
    assert hours_to(plant.act("A", "requote")["quoted"]) == 10


def test_the_request_behind_an_order_gives_the_same_result_again(client):
    stamp = ONE_PRESS["products"][0]["operations"][0] | {"alternatives": [{"resource": "paint"}]}
    plant = Factory(client, ONE_PRESS | {"products": [{"id": "part", "operations": [stamp]}]})
    body(plant.post("/history", log(20)))
    batch = plant.place_all([order(name, contingency_budget=0.1) for name in "ABC"])
    for placed in (batch[0], plant.place(order("D"))):
        path = f"/v1/quotes/{placed['quote']}"
        again = client.post("/v1/quotes", json=body(client.get(f"{path}/request")))
        assert body(again)["result"] == body(client.get(path))["result"]


def test_a_faulty_history_is_refused_whole(plant):
    good, backwards, early = log(3)
    entries = [good, backwards | {"end": in_hours(-900)}, early | {"end": in_hours(5)}]
    found = faults(plant.post("/history", entries))
    assert "ends before it starts" in found["/1/end"]
    assert "lies in the future" in found["/2/end"]
    assert plant.post("/history", [good]).json()["new"] == 1
