from datetime import date

import pytest

from app.model.network import build_network
from app.model.public_holidays import days_off
from app.model.request import QuoteRequest


@pytest.mark.parametrize(
    ("region", "warns"),
    [("GB", True), ("CH", True), ("AU", True), ("GB-ENG", False), ("DE", False), ("NO", False)],
)
def test_a_country_warns_if_its_holidays_are_too_few_for_every_region(region, warns):
    shifts = [{"days": ["mon"], "from": "08:00", "to": "16:00"}]
    schedule = {
        "start": "2027-03-29T08:00",
        "calendars": [{"id": "week", "shifts": shifts, "public_holidays": region}],
        "jobs": [{"id": "A", "operations": [{"id": "cut", "duration": 8}]}],
    }
    request = QuoteRequest.model_validate({"schedule": schedule, "contingency_budget": 1})
    told = [(w.code, f"{region}-" in w.detail) for w in build_network(request).warnings]
    assert told == [("regional_holidays", True)] * warns


def test_swedens_eves_are_days_off():
    days = [date(2027, 6, 24), date(2027, 6, 25), date(2027, 12, 24), date(2027, 12, 31)]
    assert [day in days_off("SE") for day in days] == [False, True, True, True]
