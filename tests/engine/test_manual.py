"""The examples and tables of docs/reference/requests.md and docs/explanation/model.md."""

import json
import re

import pytest

from app.engine.quoting import quote
from app.model.parsing import parse_request
from app.model.request import QuoteRequest
from app.model.result import Plan, QuoteResult
from tests.engine.asking import finishing_at, quoted
from tests.support.manual import page

REQUESTS = page("requests.md")


def test_the_example_request_gives_the_result_shown():
    request, shown = map(json.loads, re.findall(r"```json\n(.*?)```", REQUESTS, re.DOTALL))
    result = quote(parse_request(request)).result.model_dump(mode="json")
    (milestone,), (expected,) = result["milestones"], shown.pop("milestones")
    assert {field: result[field] for field in shown} == shown
    for field, value in expected.items():
        is_text = isinstance(value, str)
        assert milestone[field] == (value if is_text else pytest.approx(value, rel=0.006)), field


@pytest.mark.parametrize("model", [QuoteRequest, QuoteResult, Plan])
def test_every_field_is_in_the_reference(model):
    schema = model.model_json_schema()
    parts = [schema, *schema["$defs"].values()]
    fields = {field for part in parts for field in part.get("properties", {})}
    assert fields - set(re.findall(r'(?<=[`"])\w+(?=[`"])', REQUESTS)) == set()


def test_the_table_of_budgets_and_dates():
    finishes = [8, 10, 14, 20]
    row = r"\| ([\d.]+) \| (\d+) \| ([\d, ]+) \| (\d+)% \|"
    rows = re.findall(row, page("model.md"))
    assert len(rows) == 4
    for budget, due, lateness, on_time in rows:
        (milestone,) = quoted(finishing_at([finishes]), contingency_budget=float(budget)).milestones
        assert (milestone.due, milestone.on_time_probability) == (int(due), int(on_time) / 100)
        assert [max(z - milestone.due, 0) for z in finishes] == json.loads(f"[{lateness}]")
