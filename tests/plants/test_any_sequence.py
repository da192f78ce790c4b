"""Seeded sequences of calls on a plant that uses every kind of routing."""

import random
from datetime import datetime

from tests.plants.factory import Factory, body, in_hours

SPREAD = {"type": "lognormal", "mean": 0.5, "sd": 0.2}
CUT = {"id": "cut", "resource": "saw", "per_unit": SPREAD, "setup": 1}
BEND = {"id": "bend", "resource": "press", "per_unit": SPREAD, "needs": ["setter"]}
COAT = {"id": "coat", "resource": "paint", "duration": 3, "alternatives": [{"resource": "saw"}]}
OVERLAP = {"operation": "cut", "type": "SS", "lag": 1}
ROUTINGS = {
    "plain": [CUT | {"family": "a"}, BEND | {"wait": 4}, COAT],
    "flowing": [CUT | {"family": "b", "transfer_quantity": 2}, BEND, COAT | {"wait": SPREAD}],
    "forked": [CUT, BEND | {"after": [OVERLAP]}, COAT | {"after": ["cut"]}],
    "bought": [{"id": "cut", "duration": 20}, {"id": "bend", "wait": 30}, COAT],
}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
MASTER = {
    "time_zone": "America/Chicago",
    "contingency_budget": 0.3,
    "calendars": [{"id": "days", "shifts": [{"days": WEEKDAYS, "from": "06:00", "to": "18:00"}]}],
    "resources": [
        {"id": "saw", "changeovers": [{"from": "*", "to": "*", "duration": 1}]},
        {"id": "press", "machines": 2, "calendar": "days"},
        {"id": "setter", "calendar": "days"},
        {"id": "paint", "breakdowns": {"mean_time_between": 40, "repair": 2}},
    ],
    "products": [{"id": name, "operations": routing} for name, routing in ROUTINGS.items()],
}


def any_order(chance, name):
    lines = [
        {"id": id, "product": chance.choice(list(ROUTINGS)), "quantity": chance.randint(1, 20)}
        for id in chance.choice(["1", "1", "2", "12"])
    ]
    extras = [{"requested": in_hours(300)[:10]}, {"material_date": in_hours(30)}, {"rush": True}]
    extras += [{"on_time_probability": 0.8}, {}, {}]
    sent = {"id": name, "lines": lines, **chance.choice(extras)}
    statuses = ["inquiry", "quoted"] + ["confirmed"] * 3 * ("rush" not in sent)
    return sent | {"status": chance.choice(statuses)}


def any_report(chance, name):
    kind = chance.choice(["started", "started", "progress", "paused", "finished", "down", "up"])
    report = {"type": kind, "at": in_hours(-chance.uniform(0, 60))}
    resource = chance.choice(MASTER["resources"])["id"]
    if kind in ("down", "up"):
        return report | {"resource": resource, "machines": chance.choice([None, 1])}
    report |= {"order": name, "line": chance.choice("112"), "resource": resource}
    report["operation"] = chance.choice(["cut", "bend", "coat"])
    if kind == "progress" or (kind != "started" and chance.random() < 0.5):
        report |= {
            "quantity_done": chance.randint(0, 25),
            "quantity_scrapped": chance.randint(0, 2),
        }
    return report


def play(plant, chance, steps):
    promises, sent = {}, []
    for _ in range(steps):
        name = chance.choice("ABCDE")
        action = chance.choice(["post", "report"] * 4 + ["confirm"] * 2 + ["requote", "cancel"])
        if action == "report":
            sent += [any_report(chance, name) for _ in range(3)]
            plant.report([*sent[-3:], chance.choice(sent) | {"withdrawn": True}])
            continue
        if action == "post":
            answer = plant.post("/orders", any_order(chance, name))
        else:
            answer = plant.post(f"/orders/{name}/{action}")
        state = body(answer, 200, 201, 404, 409)
        if answer.is_error:
            continue
        assert (state["error"], state["pending"]) == (None, False)
        if action == "post" and name in promises:
            assert state["promised"] == promises[name]
        promises.pop(name, None)
        if state["status"] == "confirmed":
            promises[name] = state["promised"]
        if action == "post" and state["status"] == "quoted":
            for part in [state, *state["lines"]]:
                if part["requested"] and not part["finished"]:
                    dates = part["requested"], part["quoted"]["due_date"]
                    assert datetime.fromisoformat(dates[0]) <= datetime.fromisoformat(dates[1])
    assert len(plant.get("/load")["items"]) == len(MASTER["resources"])


def test_every_order_gets_dates_and_no_post_moves_a_promise(client):
    play(Factory(client, MASTER), random.Random(0), steps=40)
