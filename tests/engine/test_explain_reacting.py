"""Plans and explanations of a floor that reacts."""

import pytest

from app.engine.explaining.comparison import comparison
from app.engine.explaining.drivers import drivers
from app.engine.explaining.tradeoff import tradeoff
from app.model.parsing import parse_request
from tests.engine.asking import job, listed, planned, quoted
from tests.engine.reacting_mixtures import DISPATCH_RULES, mixture_under
from tests.engine.test_reacting import DAYS, floor, on
from tests.oracle.chance import Means
from tests.oracle.clock import MONDAY
from tests.oracle.priorities import Priorities
from tests.oracle.reacting import ReactingFloor
from tests.oracle.shop import Shop


def request_of(schedule, **fields):
    target = {"on_time_probability": 0.9, "scenarios": 512}
    return parse_request({"schedule": {"start": MONDAY} | schedule, **target, **fields})


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_slow_simulation_on_means_and_can_be_posted_as_sequences(seed):
    schedule = mixture_under(DISPATCH_RULES[seed % 3], seed)
    plan, shop = planned(schedule), Shop(schedule)
    runs = ReactingFloor(shop, Means(), Priorities(schedule)).run()
    assert plan.typical
    assert len(plan.operations) == len(runs)
    for operation in plan.operations:
        run = runs[operation.job, operation.operation]
        times = [operation.start * shop.clock.unit, operation.finish * shop.clock.unit]
        assert (operation.resource, times) == (
            run.resource,
            pytest.approx([run.start, run.finish], abs=0.1),
        )

    for resource in schedule["resources"]:
        resource["sequence"] = [entry.model_dump() for entry in plan.sequences[resource["id"]]]
    for each in schedule["jobs"]:
        for part in (each, *each["operations"]):
            for field in ("finish_by", "yields_until", "rush", "wait_factor", "wait_before"):
                part.pop(field, None)
    assert planned(schedule | {"dispatch": "plan"}).sequences == plan.sequences


@pytest.mark.parametrize("seed", range(6))
def test_explanations_agree_with_the_corrected_quote(seed):
    schedule = mixture_under(DISPATCH_RULES[seed % 3], seed, uncertain=True)
    schedule["milestones"] = [{"id": "K2", "correction": [[0, 0], [10, (13, 8)[seed % 2]]]}]
    request = request_of(schedule)
    (own,) = quoted(schedule, on_time_probability=0.9, scenarios=512).milestones
    why, (curve,) = drivers(request), tradeoff(request).milestones
    assert why.due == curve.due == own.due
    assert why.lead_time.margin == pytest.approx(own.due - own.expected_finish, abs=1e-6)
    (scored,) = (method for method in comparison(request).methods if method.quoted)
    assert scored.on_time_rate == pytest.approx(own.on_time_probability, abs=0.06)


def test_a_wait_before_is_wait_and_not_queue():
    jobs = [job("A", on("mill", 11)), job("B", on("mill", 1, wait_before=9))]
    schedule = floor(*jobs, resources=[{"id": "mill", "calendar": "days"}], calendars=[DAYS])
    parts = drivers(request_of(schedule), "B").lead_time.model_dump()
    assert parts == {
        "before_release": 0,
        "work": 1,
        "queue": 2,
        "closed": 16,
        "wait": 9,
        "margin": 0,
    }


def test_the_path_follows_each_scenarios_own_order_and_machine():
    either = on("mill", 1, alternatives=[{"resource": "lathe", "duration": 2}])
    schedule = floor(
        job("A", on("mill", listed(1, 1, 1, 9))),
        job("B", either, on("mill", 1), release=3),
        resources=[{"id": "mill"}, {"id": "lathe"}],
    )
    why = drivers(request_of(schedule), "B")
    assert {(o.job, o.operation): o.criticality for o in why.operations} == {
        ("B", "o1"): 1,
        ("B", "o0"): 0.75,
        ("A", "o0"): 0.25,
    }
    assert [(r.id, r.criticality, r.work) for r in why.resources] == [("mill", 1, (6 + 10) / 4)]


def test_orders_to_come_and_waits_are_owed_time():
    wait = {"type": "uniform", "min": 0, "max": 10}
    orders = {"jobs": [job("T", on("mill", 50))], "mean_time_between": 0.001, "count": 1}
    jobs = [job("A", on("mill", 1), release=1), job("B", {"duration": 0, "wait_before": wait})]
    request = request_of(floor(*jobs, orders_to_come=orders))
    owed = [{u.kind: u.time_owed for u in drivers(request, name).uncertainties} for name in "AB"]
    assert owed == [
        {"orders_to_come": pytest.approx(49, abs=0.01)},
        {"waiting": pytest.approx(4, abs=0.05)},
    ]
