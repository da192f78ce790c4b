from copy import deepcopy

from tests.plants.factory import ONE_PRESS, body, faults, hours_to, order


def slower():
    master = deepcopy(ONE_PRESS)
    master["products"][0]["operations"][0]["per_unit"] = 2
    return master


def test_only_a_difference_makes_a_new_version(plant, client):
    assert body(client.put(plant.url, json=plant.get("")), 200)["version"] == 1
    assert body(client.put(plant.url, json=slower()), 200)["version"] == 2
    assert [each["version"] for each in plant.get("/versions")["items"]] == [2, 1]
    assert plant.get("/versions/1")["products"][0]["operations"][0]["per_unit"] == 1
    assert plant.get("")["products"][0]["operations"][0]["per_unit"] == 2
    assert body(client.get(f"{plant.url}/versions/3"), 404)["code"] == "version_not_found"


def test_an_old_quote_and_an_open_order_keep_what_they_were_made_from(plant, client):
    old = plant.place(order("A", status="confirmed"))
    asked = client.get(f"/v1/quotes/{old['quote']}/request").content
    client.put(plant.url, json=slower())
    new = plant.place(order("B"))
    assert hours_to(new["quoted"]) == 10 + 20
    assert client.get(f"/v1/quotes/{old['quote']}/request").content == asked
    shrunk = plant.place(order("A", 5, status="confirmed"))
    assert [each["lines"][0]["plant_version"] for each in (shrunk, new)] == [1, 2]


def test_a_requote_takes_todays_routing_unless_the_order_was_promised(plant, client):
    plant.place_all([order("A", status="confirmed"), order("B")])
    client.put(plant.url, json=slower())
    assert [hours_to(plant.act(name, "requote")["quoted"]) for name in "AB"] == [10, 10 + 20]


def test_another_default_target_does_not_unsettle_a_promise(plant, client):
    first = plant.place(order("A", status="confirmed"))
    client.put(plant.url, json=ONE_PRESS | {"on_time_probability": 0.8})
    changed = plant.place(order("A", 5, status="confirmed"))
    assert (changed["promised"], changed["needs_confirmation"]) == (first["promised"], False)


def test_what_open_orders_need_cannot_be_taken_away(plant, client):
    plant.place(order("A"))
    bare = {"resources": [{"id": "paint"}]}
    refusal = body(client.put(plant.url, json=bare), 409)
    assert "'stamp' of 'A#1' needs 'press'" in refusal["detail"]
    in_days = client.put(plant.url, json=ONE_PRESS | {"time_unit": "days"})
    assert body(in_days, 409)["code"] == "time_unit_in_use"
    plant.act("A", "cancel")
    assert body(client.put(plant.url, json=bare))["version"] == 2
    assert "needs 'press'" in body(plant.post("/orders/A/requote"), 409)["detail"]
    assert plant.order("A")["status"] == "cancelled"


def test_faulty_master_data_make_no_plant(client):
    master = ONE_PRESS | {"resources": [{"id": "pres"}, {"id": "paint"}]}
    found = faults(client.put("/v1/plants/never", json=master))
    assert "the nearest is 'pres'" in found["/products/0/operations/0/resource"]
    for path in ("", "/orders", "/orders/A", "/load", "/learning", "/versions", "/summary"):
        assert body(client.get(f"/v1/plants/never{path}"), 404)["code"] == "plant_not_found"


def test_plants_are_listed_with_their_open_orders(plant, client):
    plant.place_all([order("A"), order("B", status="confirmed"), order("C", status="inquiry")])
    (listed,) = [each for each in body(client.get("/v1/plants"))["items"] if each["id"] == plant.id]
    assert (listed["quoted_orders"], listed["confirmed_orders"]) == (1, 1)


def test_the_load_of_each_resource_adds_up(plant):
    plant.place_all([order("A", 30, "painted", status="confirmed"), order("B", 20)])
    press, paint = plant.get("/load", days=4)["items"]
    hours = [round(press[name], 6) for name in ("confirmed_hours", "quoted_hours")]
    assert (press["operations"], *hours) == (2, 30, 20)
    assert (hours_to(press["booked_until"]), hours_to(paint["booked_until"])) == (50, 32)
    booked = [day["confirmed_hours"] + day["quoted_hours"] for day in press["days"]]
    assert round(sum(booked), 6) == 50
    assert round(booked[1], 6) == press["days"][1]["capacity_hours"] == 24
