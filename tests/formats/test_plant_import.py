import json
from datetime import UTC, datetime, timedelta
from uuid import uuid4

from tests.support.nodes import run_command


def log(orders=range(6), machine="saw"):
    """Each order is cut for three hours, on a day of its own."""
    first = datetime.now(UTC).replace(hour=6, minute=0, second=0) - timedelta(days=30)
    starts = {order: first + timedelta(days=order) for order in orders}
    rows = (
        f"{order},cut,{machine},bar,{start:%F %R},{start + timedelta(hours=3):%F %R}"
        for order, start in starts.items()
    )
    return "\n".join(["Order,Operation,Machine,Product,Start,End", *rows])


def test_a_log_alone_makes_a_plant_that_quotes_what_it_showed(client):
    plant = f"/v1/plants/{uuid4().hex}"
    refused = client.post(f"{plant}/import", content=log([0, 99]))
    assert refused.json()["errors"][0]["pointer"].startswith("row 3")
    assert client.get(plant).status_code == 404

    made = client.post(f"{plant}/import?time_zone=Asia/Tokyo", content=log())
    assert (made.status_code, made.json()["history"]) == (201, {"received": 6, "new": 6})
    assert made.json()["plant"]["time_zone"] == "Asia/Tokyo"
    assert "Each resource has one machine" in made.json()["assumed"][0]
    order = {"id": "new", "lines": [{"product": "bar"}]}
    offer = client.post(f"{plant}/orders", json=order, headers={"Prefer": "wait=120"}).json()
    lead_time = datetime.fromisoformat(offer["forecast"]["p50"]) - datetime.now(UTC)
    assert timedelta(hours=2) < lead_time < timedelta(hours=4)

    exported = client.get(f"{plant}/export").content
    assert client.post(f"{plant}/import", content=exported).json()["plant"]["version"] == 1
    stale = client.post(f"{plant}/import", content=exported, headers={"If-Match": '"old"'})
    assert stale.status_code == 412

    master_data = client.get(plant).json()
    master_data["resources"][0]["machines"] = 2
    client.put(plant, json=master_data)
    again = client.post(f"{plant}/import", content=log(range(6, 9), "laser")).json()
    assert [(part["id"], part["fields"]) for part in again["kept"]] == [("saw", ["machines"])]
    assert [part["id"] for part in again["added"] + again["changed"]] == ["laser", "bar"]


def test_a_log_that_comes_again_in_the_right_zone_does_not_count_twice(client):
    plant, rows = f"/v1/plants/{uuid4().hex}", log(range(10))
    client.post(f"{plant}/import", content=rows)
    again = f"{plant}/import?time_zone=Europe/Berlin"
    assert client.post(again, content=rows).json()["code"] == "log_shifted"
    client.delete(f"{plant}/history")
    assert client.post(again, content=rows).json()["plant"]["time_zone"] == "Europe/Berlin"


def test_the_command_makes_a_plant_without_a_server(tmp_path):
    (tmp_path / "log.csv").write_text(log())
    database = f"sqlite:///{tmp_path / 'plants.db'}"
    done = run_command(database, "import", "works", tmp_path / "log.csv", "--json")
    answer = json.loads(done.stdout)
    assert [part["id"] for part in answer["added"]] == ["saw", "bar"]
    assert answer["plant"]["learnt_at"]
    assert "time zone is UTC" in answer["assumed"][0]
