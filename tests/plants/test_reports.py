import random

import pytest

from tests.plants.factory import Factory, body, faults, hours_to, in_hours, order, report


def test_running_work_needs_only_its_remaining_pieces(plant):
    plant.place(order("A", status="confirmed"))
    plant.report([report("started", -6, "A"), report("progress", 0, "A", quantity_done=6)])
    (progress,) = plant.order("A")["lines"][0]["progress"]
    assert (hours_to(progress["started"]), progress["quantity_done"]) == (-6, 6)
    assert plant.get("/load")["items"][0]["confirmed_hours"] == pytest.approx(4, rel=0.3)


def test_a_resource_that_is_down_does_no_work_until_it_is_up(plant):
    plant.report({"type": "down", "at": in_hours(-1), "resource": "press", "until": in_hours(7)})
    assert hours_to(plant.place(order("A", status="inquiry"))["quoted"]) == 17
    plant.report({"type": "up", "at": in_hours(0), "resource": "press"})
    assert hours_to(plant.act("A", "requote")["quoted"]) == 10
    plant.report({"type": "down", "at": in_hours(-30), "resource": "paint"})
    assert hours_to(plant.get("/load")["items"][1]["down_until"]) == 30


def test_finishing_records_the_outcome_and_a_later_finish_corrects_it(plant, client):
    placed = plant.place(order("A", product="painted", status="confirmed", promised=in_hours(-2)))
    plant.report(report("finished", -4, "A"))
    assert plant.order("A")["status"] == "confirmed"
    for hours, lateness in ((-3, 0), (-1, 1)):
        plant.report(report("finished", hours, "A", "coat"))
        finished = plant.order("A")
        assert (finished["status"], hours_to(finished["finished"])) == ("finished", hours)
        assert (finished["promised"], finished["at_risk"]) == (placed["promised"], False)
        (outcome,) = body(client.get(f"/v1/quotes/{placed['quote']}"))["outcomes"]
        assert outcome["lateness_hours"] == pytest.approx(lateness, abs=0.05)
    assert plant.get("/load")["items"][0]["operations"] == 0
    performance = body(client.get("/v1/reports/performance", params={"tag": f"plant:{plant.id}"}))
    assert (performance["outcomes"], performance["on_time_rate"]) == (1, 0)
    assert "finished" in plant.changes("A")
    assert body(plant.post("/orders/A/cancel"), 409)["code"] == "order_finished"


def test_a_report_that_matches_nothing_says_so_and_counts_once_it_does(plant):
    sent = order("A", status="confirmed")
    plant.place(sent | {"lines": sent["lines"] * 2})
    names = [("A", "stmap"), ("A", "stamp"), ("B", "stamp")]
    receipt = plant.report([report("started", -1, *each) for each in names])
    details = [each["detail"] for each in receipt["unmatched"]]
    assert "the nearest is 'stamp'" in details[0]
    assert "name the 'line'" in details[1]
    assert details[2] == "there is no order 'B'"
    assert hours_to(plant.place(order("B"))["lines"][0]["progress"][0]["started"]) == -1


def test_faulty_reports_are_refused_together(plant):
    plant.place(order("A"))
    down = {"type": "down", "at": in_hours(0), "resource": "pres"}
    found = faults(
        plant.post("/reports", [report("started", 0, "A"), report("started", 2, "A"), down])
    )
    assert "lies in the future" in found.pop("/1/at")
    assert "the nearest is 'press'" in found.pop("/2/resource")
    assert not found
    assert set(faults(plant.post("/reports", down))) == {"/resource"}
    assert "needs 'quantity_done'" in faults(plant.post("/reports", report("progress", 0, "A")))[""]
    assert plant.order("A")["lines"][0]["progress"] == []


def test_old_reports_are_kept_unless_their_clock_was_never_set(plant):
    old = report("started", -14 * 365 * 24, "A")
    assert plant.report(old)["new"] == 1
    assert "never set" in faults(plant.post("/reports", old | {"at": "1970-01-01T00:00"}))["/at"]
    down = {"type": "down", "resource": "press", "at": old["at"]}
    assert "over 10 years" in faults(plant.post("/reports", down))["/at"]


@pytest.mark.parametrize(
    ("after", "told", "is_free"),
    [
        (None, [("started", -30, "stamp"), ("finished", 0, "coat")], True),
        (["stamp"], [("started", -1, "coat")], True),
        (["stamp"], [("started", 0, "stamp"), ("started", 0, "coat")], False),
        (["stamp"], [("started", 0, "stamp"), ("finished", 0, "coat")], False),
        ([], [("started", 0, "stamp"), ("finished", 0, "coat")], False),
    ],
)
def test_later_work_frees_a_machine_whose_reports_are_missing(plant, after, told, is_free):
    operations = [
        {"id": "stamp", "resource": "press", "duration": 40},
        {"id": "coat", "resource": "paint", "duration": 1, "after": after},
        {"id": "dry", "duration": 2},
    ]
    plant.place({"id": "A", "status": "confirmed", "lines": [{"operations": operations}]})
    plant.report([report(kind, hours, "A", operation) for kind, hours, operation in told])
    assert hours_to(plant.place(order("B", 10))["quoted"]) == (10 if is_free else 50)


def a_day_on_the_floor(chance):
    """Few distinct times, so that ties and contradictions are common."""
    times = [in_hours(-hours) for hours in range(1, 5)]
    back = [None, in_hours(50), in_hours(60)]
    reports = []
    for _ in range(30):
        kind = chance.choice(
            ["started", "progress", "paused", "finished", "finished", "down", "up"]
        )
        fields = {"resource": chance.choice(["press", "paint"])}
        if kind == "down":
            fields["until"] = chance.choice(back)
        elif kind != "up":
            fields |= {"order": chance.choice("AB"), "line": chance.choice("12")}
            fields["operation"] = chance.choice(["stamp", "coat"])
            if kind != "started":
                fields["quantity_done"] = chance.randint(0, 10)
        reports.append({"type": kind, "at": chance.choice(times), **fields})
    reports += [each | {"withdrawn": True} for each in chance.sample(reports, 5)]
    return [*reports, {"type": "finished", "at": in_hours(-0.5), "order": "B", "line": "2"}]


def state_after(client, deliveries):
    plant = Factory(client)
    lines = [{"product": "painted", "quantity": 10}] * 2
    placed = plant.place_all([{"id": name, "lines": lines, "status": "confirmed"} for name in "AB"])
    for delivery in deliveries:
        plant.report(delivery)
    outcomes = body(client.get(f"/v1/quotes/{placed[0]['quote']}"))["outcomes"]
    orders = [plant.order(name) for name in "AB"]
    return {
        "reports": [each | {"received_at": None} for each in plant.get("/reports")["items"]],
        "orders": [(each["status"], each["finished"]) for each in orders],
        "lines": [
            (line["finished"], line["progress"]) for each in orders for line in each["lines"]
        ],
        "outcomes": [(outcome["milestone"], outcome["finished"]) for outcome in outcomes],
        "down": [
            r["down_until"] and hours_to(r["down_until"]) for r in plant.get("/load")["items"]
        ],
    }


@pytest.mark.parametrize("seed", range(3))
def test_reports_give_the_same_state_however_they_arrive(client, seed):
    chance = random.Random(seed)
    reports = sorted(a_day_on_the_floor(chance), key=lambda each: each["at"])
    muddled = reports + chance.choices(reports, k=10)
    chance.shuffle(muddled)
    deliveries = []
    while muddled:
        size = chance.randint(1, 4)
        deliveries.append(muddled[:size] if size > 1 else muddled[0])
        del muddled[:size]
    expected = state_after(client, [reports])
    assert expected["outcomes"]
    assert state_after(client, deliveries) == expected


def test_a_withdrawal_that_is_no_copy_of_a_report_says_so(plant):
    plant.place(order("A"))
    plant.report(sent := report("finished", 0, "A"))
    copies = [sent | {"withdrawn": True, "line": "1"}, sent | {"withdrawn": True}]
    (unmatched,) = plant.report(copies)["unmatched"]
    assert (unmatched["index"], "no such report" in unmatched["detail"]) == (0, True)


@pytest.mark.parametrize(
    ("counts", "is_paused"), [([15], True), ([10, 10], True), ([15, 25], False)]
)
def test_counts_that_keep_rising_end_a_pause(plant, counts, is_paused):
    plant.place(order("A", 50, status="confirmed"))
    pause = report("paused", -20, "A", quantity_done=10, until=in_hours(200))
    later = [report("progress", k - 5, "A", quantity_done=n) for k, n in enumerate(counts)]
    plant.report([report("started", -30, "A"), pause, *later])
    assert plant.order("A")["lines"][0]["progress"][0]["paused"] == is_paused
