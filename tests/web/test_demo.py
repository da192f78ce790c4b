import pytest

from tests.support.waiting import eventually


def test_the_demo_gives_every_page_something_to_show(demo):
    def get(path, **query):
        return demo.client.get(f"/v1{path}", params=query).json()

    assert eventually(lambda: get("/plants/Stamping/summary")["orders_at_risk"]) < 18
    assert get("/plants/Stamping/learning")["observations"] > 500
    assert any(load["down_until"] for load in get("/plants/Stamping/load")["items"])
    report = get("/reports/performance", tag="plant:Stamping")
    assert len(report["calibration"]) == 5
    assert report["on_time_rate"] == pytest.approx(report["expected_on_time_rate"], abs=0.15)


def test_the_demo_has_an_assembly_that_waits_for_a_late_supplier(demo):
    def get(path):
        return demo.client.get(f"/v1/plants/Stamping{path}").json()

    assert eventually(lambda: get("/orders/SO-2024")["at_risk"])
    assert get("/orders/SO-2024")["waits_for"][0]["supplier"] == "Nordlager"
    assert [item["orders"] for item in get("/shortages")["items"]] == [["SO-2025"]]


def test_the_demo_leaves_the_real_database_alone(demo):
    assert list(demo.temporary_folder.glob("duequote-demo-*/demo.db"))
    assert list(demo.real_database.parent.glob("real.db*")) == []
