"""What past outages and finished orders still mean for the next dates."""

import pytest

from tests.plants.factory import ONE_PRESS, Factory, hours_to, in_hours, order, report


def offered(plant, name="asked", **fields):
    return hours_to(plant.place(order(name, status="inquiry", **fields))["quoted"])


def stop(kind, hours, **fields):
    return {"type": kind, "at": in_hours(hours), "resource": "press", **fields}


@pytest.mark.parametrize(
    ("stops", "free_at"),
    [
        ([], 10),
        ([("down", -28, 2)], 2 + 38),
        ([("down", -28, None), ("up", -8, None)], 30),
        ([("down", -40, -25), ("down", -10, 5), ("up", -8, None)], 17),
        ([("down", -50, -45)], 10),
    ],
)
def test_time_in_an_outage_is_no_work_on_the_running_lot(plant, stops, free_at):
    plant.place(order("A", 40, status="confirmed", promised=in_hours(50)))
    sent = [stop(kind, hours, until=until and in_hours(until)) for kind, hours, until in stops]
    plant.report([report("started", -30, "A"), *sent])
    assert offered(plant, quantity=1) == pytest.approx(free_at + 1, abs=0.1)


def test_a_machine_stays_set_up_for_the_family_of_its_last_order(client):
    changes = [{"from": a, "to": b, "duration": 8} for a, b in ("ab", "ba")]
    stamp = {"id": "stamp", "resource": "press", "duration": 1}
    master = {
        "resources": [{"id": "press", "changeovers": changes}],
        "products": [{"id": name, "operations": [stamp | {"family": name}]} for name in "ab"],
    }
    plant = Factory(client, ONE_PRESS | master)

    def dates(number):
        return [offered(plant, f"{name}{number}", product=name) for name in "ab"]

    for name in "ab":
        plant.place(order(name.upper(), product=name, status="confirmed"))
    plant.report([report("finished", -3, "A"), last := report("finished", -1, "B")])
    assert dates(1) == [9, 1]
    plant.report(last | {"withdrawn": True})
    plant.act("B", "cancel")
    assert dates(2) == [1, 9]
