import csv
import io
from uuid import uuid4

import pytest
from python_calamine import CalamineWorkbook

from tests.formats.samples import START, example, with_part

# Fixed times on one press: A is done after 1.5 hours, and B after 3.5.
FILE = "Work Order;Machine;Duration;Customer\n=A;press;1,5;Acme\n007;press;2:00;Acme\n"
QUERY = {"contingency_budget": 0, "start": START, "time_zone": "Europe/Berlin", "scenarios": 100}


def post(client, content=FILE, headers=None, **query):
    return client.post("/v1/quotes/import", params=QUERY | query, content=content, headers=headers)


def rows(answer):
    return list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))


def test_a_file_is_quoted_as_a_body_or_a_form(client):
    form = client.post("/v1/quotes/import", params=QUERY, files={"file": FILE.encode("utf-16")})
    for answer in (post(client), form):
        quote = answer.json()
        assert (answer.status_code, quote["ignored_columns"]) == (201, ["Customer"])
        assert [(m["id"], m["due_date"]) for m in quote["result"]["milestones"]] == [
            ("=A", "2027-01-04T07:30:00+01:00"),
            ("007", "2027-01-04T09:30:00+01:00"),
        ]
        assert client.get(answer.headers["Location"]).json()["result"] == quote["result"]


def test_the_query_gives_the_request_its_fields(client):
    query = {"column": ["resource=Customer"], "tag": ["a", "b"], "seed": 5, "robust": False}
    answer = post(client, headers={"Prefer": "respond-async"}, **query)
    assert (answer.status_code, answer.json()["ignored_columns"]) == (202, ["Machine"])
    request = client.get(answer.headers["Location"] + "/request").json()
    assert (request["tags"], request["seed"]) == (["a", "b"], 5)
    assert request["schedule"]["resources"][0]["id"] == "Acme"


def test_a_retry_returns_the_first_quote(client):
    key = {"Idempotency-Key": uuid4().hex}
    first, again = post(client, headers=key), post(client, headers=key)
    assert (again.json()["id"], again.headers["Idempotent-Replayed"]) == (
        first.json()["id"],
        "true",
    )
    assert post(client, FILE.replace("2:00", "3"), key).status_code == 422


def test_bad_rows_are_all_named_and_nothing_is_stored(client):
    reference = uuid4().hex
    answer = post(client, FILE.replace("1,5", "soon").replace("2:00", "-2"), reference=reference)
    assert answer.status_code == 422
    assert [fault["pointer"] for fault in answer.json()["errors"]] == [
        "row 2, column C (Duration)",
        "row 3, column C (Duration)",
    ]
    assert client.get("/v1/quotes", params={"reference": reference}).json()["items"] == []


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        ({"content": FILE}, "contingency_budget"),
        ({"content": FILE, "params": QUERY | {"date_ordr": "dmy"}}, "date_order"),
        ({"content": FILE, "params": QUERY | {"contingency_budget": "nan"}}, "finite"),
        ({"params": QUERY}, "empty"),
        ({"files": {"file": FILE}, "data": {"contingency_budget": 1}}, "in the query"),
        ({"files": {"a": FILE, "b": FILE}, "params": QUERY}, "one file"),
    ],
)
def test_refusals(client, sent, said):
    answer = client.post("/v1/quotes/import", **sent)
    assert (answer.status_code, said in answer.json()["detail"]) == (422, True)


def test_a_file_beyond_a_limit_is_too_large(client):
    nested = with_part(example("schedule.xlsx"), "xl/workbook.xml", lambda xml: b"<a>" * 100)
    answer = post(client, nested)
    assert (answer.status_code, answer.json()["code"]) == (413, "file_too_large")


def test_the_template_can_be_quoted_and_exported_with_its_plan(client):
    template = client.get("/v1/quotes/template")
    assert template.headers["Content-Disposition"] == 'attachment; filename="schedule.xlsx"'
    quote = post(client, template.content).json()
    export = client.get(f"/v1/quotes/{quote['id']}/export")
    book = CalamineWorkbook.from_filelike(io.BytesIO(export.content))
    dates, plan = (book.get_sheet_by_name(name).to_python()[1:] for name in ("Dates", "Plan"))
    assert [(row[0], row[2].isoformat()) for row in dates] == [
        (m["id"], m["ship_date"]) for m in quote["result"]["milestones"]
    ]
    assert len(plan) == 5


def test_the_history_is_exported_with_its_outcomes(client):
    tag = uuid4().hex
    first, second = (post(client, tag=tag).json()["id"] for _ in range(2))
    client.post(f"/v1/quotes/{first}/outcomes", json=[{"milestone": "007", "finished": 4}])
    export = client.get("/v1/quotes/export", params={"tag": tag, "format": "csv"})
    assert [(row["quote"], row["milestone"], row["finished"]) for row in rows(export)] == [
        (second, "'=A", ""),
        (second, "007", ""),
        (first, "'=A", ""),
        (first, "007", "2027-01-04T10:00:00+01:00"),
    ]


def test_a_quote_without_dates_has_no_export(client):
    failed = post(client, "job,resource,duration,promised\nA,press,5,1").json()
    assert failed["status"] == "failed"
    assert client.get(f"/v1/quotes/{failed['id']}/export").status_code == 409
