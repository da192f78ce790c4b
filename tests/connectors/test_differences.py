"""What is sent to a plant, and what is written back, given what each side holds."""

from datetime import timedelta

import pytest

from app.connectors import differences
from app.connectors.odoo import dates
from app.model.plant import Plant
from app.model.reports import Report
from tests.connectors.books import NOW, Books, mo, today


def stored(report, **more):
    return Report.model_validate(report | more).model_dump() | {"received_at": report["at"]}


def test_a_revision_rises_and_tells_whether_the_order_is_held():
    order, changed = {"id": "A", "quantity": 1}, {"id": "A", "quantity": 2}
    held = differences.revised(order, None, NOW)
    assert differences.is_held(order, held)
    assert not differences.is_held(changed, held)
    for _ in range(3):  # Also where the clock was put back.
        order, changed = changed, order
        last, held = held, differences.revised(order, held, NOW - timedelta(hours=1))
        assert last["revision"] < held["revision"] < 2**63


def test_a_report_is_sent_once_withdrawn_when_untrue_and_restored_a_second_later():
    down = {"type": "down", "resource": "press", "at": "2027-01-04T08:00:00Z"}
    held = stored(down, at="2027-01-04T09:00:00+01:00")
    foreign = stored(down, resource="oven")

    def sent(wanted, *reports):
        return list(differences.new_reports(wanted, reports, {"press"}))

    assert sent([down, down]) == [down]
    assert sent([down], held, foreign) == []
    (withdrawal,) = sent([], held, foreign)
    assert Report.model_validate(withdrawal).withdrawn
    (restored,) = sent([down], withdrawal)
    assert restored["at"] == "2027-01-04T08:00:01Z"
    assert sent([down], withdrawal, stored(restored)) == []


def test_a_count_is_sent_when_it_differs_and_after_the_last():
    count = {"type": "progress", "order": "A", "operation": "cut", "at": "2027-01-04T08:00:00Z"}
    held = [stored(count, quantity_done=4)]
    assert not list(differences.new_counts([count | {"quantity_done": 0}], []))
    assert not list(differences.new_counts([count | {"quantity_done": 4}], held))
    (sent,) = differences.new_counts([count | {"quantity_done": 0}], held)
    assert sent["at"] == "2027-01-04T08:00:01Z"


def test_the_plant_keeps_the_settings_that_odoo_does_not_have():
    mapped = Books().picture().plant
    own = mapped | {
        "on_time_probability": 0.95,
        "resources": [mapped["resources"][0] | {"machines": 3}],
    }
    held = Plant.model_validate(own).model_dump(mode="json")
    assert differences.new_master_data(mapped, held) is None
    merged = differences.new_master_data(mapped | {"time_zone": "Asia/Tokyo"}, held)
    assert (merged["on_time_probability"], merged["resources"][0]["machines"]) == (0.95, 3)


@pytest.mark.parametrize(
    ("p50", "at_risk", "after_news", "is_written"),
    [
        ("14:01", False, True, False),
        ("14:10", False, True, True),
        ("14:10", False, False, False),
        ("14:40", False, False, True),
        ("14:00", True, False, True),
    ],
)
def test_a_forecast_that_only_drifts_is_not_written(p50, at_risk, after_news, is_written):
    books = Books()
    shown = {"x_duequote_date": today("15:00"), "x_duequote_forecast": today("14:00")}
    production = books.production(books.product(), 1, x_duequote_probability=0.9, **shown)
    order = {
        "promised": {"due_date": "2027-01-04T16:00:00+01:00"},
        "forecast": {"p50": f"2027-01-04T{p50}:00Z", "on_time_probability": 0.9},
        "at_risk": at_risk,
    }
    writes = dates.news(books.records(), books.picture(), {mo(production): order}, {}, after_news)
    assert bool(list(writes)) == is_written
