"""Workbooks are read back with calamine, which shares no code with ours."""

import csv
import io
import zipfile
from datetime import UTC, date, datetime

import pytest
from python_calamine import CalamineWorkbook

from app.formats.exports import PastQuote, export_history, export_quote
from app.formats.options import TooLargeError
from app.model.result import QuoteResult

NOON = datetime(2027, 1, 5, 12, tzinfo=UTC)
HOSTILE = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "{=1}", "<r>x</r>", 'a,"b"\nc', "007"]


def result(*ids):
    milestone = {
        "weight": 1,
        "due": 8.5,
        "due_standard_error": 0.01,
        "contingency": 1,
        "due_date": "2027-01-04T14:30:00+01:00",
        "ship_date": "2027-01-04",
        "on_time_probability": 0.875,
        "expected_finish": 7,
        "percentiles": dict.fromkeys(("p10", "p50", "p80", "p90", "p95"), 7),
    }
    return QuoteResult(
        start="2027-01-04T06:00+01:00",
        time_zone="Europe/Berlin",
        time_unit="hours",
        scenarios=100,
        contingency_budget=1,
        budget_used=1,
        risk=9.5,
        all_on_time_probability=0.8,
        milestones=[milestone | {"id": name} for name in ids],
        warnings=[],
    )


def csv_rows(raw):
    return list(csv.DictReader(io.StringIO(raw.decode("utf-8-sig"), newline="")))


def sheet_rows(raw):
    header, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(raw)).get_sheet_by_index(0).to_python()
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_workbook_has_real_dates_on_the_local_clock():
    (row,) = sheet_rows(export_quote(result("A"), "xlsx"))
    assert row["due_date"].isoformat() == "2027-01-04T14:30:00"
    assert (row["ship_date"], row["time_zone"]) == (date(2027, 1, 4), "Europe/Berlin")
    assert (row["due"], row["on_time_probability"]) == (8.5, 0.875)


def test_text_stays_text_in_a_workbook():
    raw = export_quote(result(*HOSTILE), "xlsx")
    assert [row["milestone"] for row in sheet_rows(raw)] == HOSTILE
    assert b"<f" not in zipfile.ZipFile(io.BytesIO(raw)).read("xl/worksheets/sheet1.xml")


def test_what_a_spreadsheet_would_run_is_marked_as_text_in_csv():
    names = [row["milestone"] for row in csv_rows(export_quote(result(*HOSTILE), "csv"))]
    assert names == ["'" + name for name in HOSTILE[:5]] + HOSTILE[5:]


def test_the_history_has_a_row_for_each_milestone_and_for_each_quote_without_any():
    quotes = [
        PastQuote("2", "=RFQ", "succeeded", NOON, result("A", "B"), {"B": NOON}),
        PastQuote("1", None, "failed", NOON, None),
    ]
    rows = csv_rows(export_history(quotes, "csv"))
    assert [(r["quote"], r["reference"], r["milestone"], r["finished"]) for r in rows] == [
        ("2", "'=RFQ", "A", ""),
        ("2", "'=RFQ", "B", "2027-01-05T13:00:00+01:00"),
        ("1", "", "", ""),
    ]
    assert [r["status"] for r in sheet_rows(export_history(quotes, "xlsx"))] == [
        r["status"] for r in rows
    ]
    with pytest.raises(TooLargeError, match="narrow it"):
        export_history(quotes, "csv", most_rows=2)
