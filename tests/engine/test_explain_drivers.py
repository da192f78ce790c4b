import math

import pytest
from scipy import stats

from app.engine.explaining.drivers import drivers
from app.engine.planning import plan
from app.engine.quoting import quote
from app.model.request import QuoteRequest
from tests.engine.mixtures import mixture
from tests.explanations.shops import DAY_SHIFT, job, normal, request_for, uniform

PRESS = {"id": "press"}


def on_press(duration, **fields):
    return {"resource": "press", "duration": duration, **fields}


def split(*jobs, **fields):
    """The parts of the last job's lead time that are not 0."""
    found = drivers(request_for(*jobs, contingency_budget=0, **fields), jobs[-1]["id"])
    return {part: time for part, time in found.lead_time if abs(time) > 1e-9}


def owed(found):
    return {source.label: source.time_owed for source in found.uncertainties}


def test_a_branch_is_critical_as_often_as_it_is_the_longer():
    network = job(
        "P", uniform(0, 10), {"duration": 7, "after": []}, {"duration": 1, "after": ["a", "b"]}
    )
    found = drivers(request_for(network))
    assert [o.operation for o in found.operations] == ["c", "b", "a"]
    assert [o.criticality for o in found.operations] == pytest.approx([1, 0.7, 0.3], abs=0.002)


def test_the_driving_path_passes_through_a_shared_die():
    first = job("A", on_press(uniform(0, 8), needs=["die"]))
    second = job("B", 2, {"resource": "saw", "duration": 3, "needs": ["die"]})
    resources = [PRESS, {"id": "saw"}, {"id": "die"}, {"id": "idle"}]
    found = drivers(request_for(first, second, resources=resources), "B")
    # A holds B up where it takes over 2 hours, and then takes 5 on average.
    assert {r.id: (r.criticality, r.work) for r in found.resources} == {
        "die": pytest.approx((1, 6.75), abs=0.01),
        "saw": pytest.approx((1, 3)),
        "press": pytest.approx((0.75, 3.75), abs=0.01),
    }
    assert found.lead_time.queue == pytest.approx(0.75 * 3, abs=0.01)
    assert found.lead_time.margin == pytest.approx(found.due - found.expected_finish)


def test_lead_time_splits_into_release_queue_work_nights_and_waits():
    # B is released on Monday at 10, queues until Tuesday at 10, and works until Wednesday at 9.
    ahead, own = job("A", on_press(10)), job("B", on_press(7, wait=5), release=2)
    parts = split(ahead, own, resources=[PRESS | {"calendar": "days"}], calendars=[DAY_SHIFT])
    assert parts == pytest.approx(
        {"before_release": 2, "queue": 8, "work": 7, "closed": 32, "wait": 5}
    )


def test_an_assembly_counts_the_route_of_its_last_part():
    jobs = (
        job("quick", 3),
        job("slow", {"duration": 2, "wait": 6}),
        job("all", 1, after=["quick", "slow"]),
    )
    assert split(*jobs) == pytest.approx({"work": 3, "wait": 6})


@pytest.mark.parametrize(
    ("link", "parts"),
    [
        ({"type": "FS", "lag": 3}, {"work": 14, "wait": 3}),
        ({"type": "FS", "lag": -3}, {"work": 11}),
        ({"type": "SS", "lag": 8}, {"work": 12}),
        ({"type": "FF", "lag": 2}, {"work": 10, "wait": 2}),
        ({"type": "SF", "lag": 13}, {"work": 10, "wait": 3}),
    ],
)
def test_overlapping_work_counts_once_and_a_link_is_no_queue(link, parts):
    assert split(
        job("A", 10, {"duration": 4, "after": [{"operation": "a", **link}]})
    ) == pytest.approx(parts)


def test_waiting_for_transfer_batches_is_the_work_of_the_operation_before():
    slow = {"per_unit": 1, "transfer_quantity": 2}
    assert split(job("A", slow, {"per_unit": 0.25}, quantity=10)) == pytest.approx({"work": 10.5})


def test_work_before_the_start_is_no_lead_time():
    done = {"duration": 4, "progress": {"finished": -3}}
    running = {"duration": 5, "progress": {"started": -2}}
    assert split(job("A", done, running)) == pytest.approx({"work": 3})


def test_time_owed_is_what_a_normal_spread_adds_to_the_percentile():
    unrelated = job("B", normal(10, 2))
    request = request_for(
        job("A", normal(50, 4), normal(50, 3), 5), unrelated, on_time_probability=0.9
    )
    found, z = drivers(request), stats.norm.ppf(0.9)
    assert found.milestone == "A"
    assert owed(found) == pytest.approx(
        {"Time of A/a": z * (5 - 3), "Time of A/b": z * (5 - 4)}, abs=0.08
    )
    assert found.time_owed == pytest.approx(z * 5, abs=0.08)


def test_a_rare_risk_is_owed_what_the_budget_does_not_absorb():
    strike = {"id": "strike", "probability": 0.05, "delay": 100}
    found = drivers(request_for(job("A", 10), risks=[strike], contingency_budget=1))
    assert [(u.kind, u.risk) for u in found.uncertainties] == [("risk", "strike")]
    assert found.uncertainties[0].time_owed == pytest.approx(100 - 1 / 0.05, abs=0.2)


@pytest.mark.parametrize("robust", [False, True])
def test_time_owed_is_how_far_a_quote_without_the_source_moves(robust):
    def shop(change=uniform(0, 6), breaks=True, first=uniform(2, 14), last=uniform(4, 10)):  # noqa: B008
        press = PRESS | {"changeovers": [{"from": "*", "to": "*", "duration": change}]}
        press |= {"breakdowns": {"mean_time_between": 20, "repair": 3}} if breaks else {}
        work = job("A", on_press(first, family="x"), on_press(last, family="y"))
        return request_for(work, resources=[press], robust=robust, scenarios=30_000)

    def date(request):
        return quote(request).result.milestones[0].due

    without = {
        "Breakdowns of press": shop(breaks=False),
        "Changeover times on press": shop(change=3),
        "All work times on press": shop(first=8, last=7),
        "Time of A/a": shop(first=8),
        "Time of A/b": shop(last=7),
    }
    moves = {label: date(shop()) - date(request) for label, request in without.items()}
    found = drivers(shop())
    assert owed(found) == pytest.approx(moves, rel=0.05, abs=0.2)
    assert list(owed(found).values()) == sorted(owed(found).values(), reverse=True)


def test_the_largest_of_many_uncertainties_is_found():
    steps = [{"id": f"s{n}", "duration": normal(30, 6 if n == 37 else 1)} for n in range(60)]
    found = drivers(request_for({"id": "A", "operations": steps}, on_time_probability=0.9))
    expected = stats.norm.ppf(0.9) * (math.sqrt(59 + 36) - math.sqrt(59))
    assert found.uncertainties[0].operation == "s37"
    assert found.uncertainties[0].time_owed == pytest.approx(expected, abs=0.3)


def test_a_distant_promise_is_not_the_default_but_can_be_explained():
    milestones = [{"id": "old", "promised": 500}, {"id": "new"}]
    request = request_for(
        job("old", uniform(0, 10)), job("new", uniform(1, 2)), milestones=milestones
    )
    assert drivers(request).milestone == "new"
    found = drivers(request, "old")
    assert found.lead_time.margin == pytest.approx(495, abs=0.01)
    assert found.time_owed == pytest.approx(9.9 - 5, abs=0.02)


@pytest.mark.parametrize("seed", range(40))
def test_on_any_floor_the_parts_add_up_to_the_mean_finish(seed):
    schedule = mixture(seed, uncertain=seed % 2)
    # The parts count from now, so a wait that may be over must not end the milestone earlier.
    schedule["jobs"].append(job("now", 0))
    last = schedule["milestones"][-1]
    schedule["milestones"] = [last | {"after": [*last.get("after", [last["id"]]), "now"]}]
    request = QuoteRequest(schedule=schedule, on_time_probability=0.8, scenarios=512)
    found, (quoted,) = drivers(request), quote(request).result.milestones
    *parts, margin = dict(found.lead_time).values()
    assert min(parts) >= 0
    assert sum(parts) == pytest.approx(quoted.expected_finish, abs=1e-5)
    assert sum(parts) + margin == pytest.approx(quoted.due)
    if not seed % 2:  # The plan has scenarios of its own unless they are listed.
        planned = {(o.job, o.operation): o.criticality for o in plan(request).operations}
        listed = {(o.job, o.operation): o.criticality for o in found.operations}
        assert listed == {name: share for name, share in planned.items() if share}


def test_a_shop_too_costly_to_trace_in_full_gets_fewer_scenarios():
    def shop(milestone):
        failing = {"id": "old", "breakdowns": {"mean_time_between": 0.01, "repair": 0.001}}
        jobs = job("A", on_press(uniform(0, 10))), job("B", {"resource": "old", "duration": 50})
        return drivers(request_for(*jobs, resources=[PRESS, failing], scenarios=2048), milestone)

    assert (shop("A").scenarios, shop("B").scenarios) == (2048, 1024)
    assert shop("B").lead_time.work == pytest.approx(55, abs=0.01)
