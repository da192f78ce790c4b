from datetime import UTC, datetime, timedelta

import pytest

from app.formats.history import read_history
from app.formats.options import LogOptions
from app.model.history import LogEntry
from tests.formats.samples import example, refusal


def history(text, **options):
    return read_history(text.encode(), LogOptions(**options))


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def test_the_example():
    entries = read_history(example("history.csv")).entries
    times = utc(2026, 12, 7, 6, 10), utc(2026, 12, 7, 13, 55)
    assert entries[0] == LogEntry("004701", "stamp", "press", *times, "bracket", 4000)
    assert len(entries) == 5


def test_an_event_log_under_its_usual_names():
    log = history(
        "Case ID,Activity,Start Timestamp,Complete Timestamp,Work Order  Qty,Qty Completed\n"
        "7,Lapping,2026/02/03 23:24:00.000,2026/02/04 05:43:00.000,10,1\n"
        "7,Packing,2026/02/05 08:00:00.000,,10,0\n"
    )
    times = utc(2026, 2, 3, 23, 24), utc(2026, 2, 4, 5, 43)
    assert log.entries == [LogEntry("7", "Lapping", None, *times, None, 10)]
    assert (log.ignored_columns, log.notes) == (["Qty Completed"], ["row 3: left out: no end"])


def test_dates_and_times_in_columns_of_their_own():
    (entry,) = history(
        "order,op,Start Date,Start Time,End Time,End Date\n1,a,13.01.2026,22:00,6:15 am,14.01.2026"
    ).entries
    assert (entry.start, entry.end) == (utc(2026, 1, 13, 22), utc(2026, 1, 14, 6, 15))


def test_in_a_log_of_whole_days_work_ends_with_its_day():
    (entry,) = history("order,op,start,end\n1,a,2026-01-13,2026-01-13").entries
    assert entry.end - entry.start == timedelta(days=1)


def test_a_night_with_a_clock_change_has_its_true_length():
    log = history(
        "order,op,start,end\n"
        "1,a,2026-03-28 22:00,2026-03-29 06:00\n"
        "1,b,2026-10-25 02:50,2026-10-25 02:10\n",
        time_zone="Europe/Berlin",
    )
    assert [e.end - e.start for e in log.entries] == [timedelta(hours=7), timedelta(minutes=20)]
    assert log.notes[0].startswith("row 3: a clock change")


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("1,a,2026-01-13 10:00,2026-01-13 09:00", "row 2, column D (end): 2026-01-13 09:00:00 is"),
        ("1,a,2026-01-13 10:00Z,2026-01-13 11:00", "option time_zone"),
        ("1,a,03/04/2026 10:00,03/04/2026 11:00", "option date_order"),
        ("1,a,10:00,11:00", "row 2, column C (start)"),
        ("", "no reports"),
    ],
)
def test_refusals(rows, said):
    assert said in refusal(history, f"order,op,start,end\n{rows}")


def test_release_standard_and_promise():
    (entry,) = history(
        "order,op,start,end,Release date,Standard (min),Promised\n"
        "1,a,2026-01-13 10:00,2026-01-13 11:00,2026-01-12,45,2026-01-20"
    ).entries
    assert (entry.released, entry.standard) == (utc(2026, 1, 12), 45 * 60)
    assert entry.promised == utc(2026, 1, 21)


@pytest.mark.parametrize(
    ("column", "cell", "said"),
    [
        ("Released", "yes", "not read as 'released'"),
        ("Promised", "2099-12-31", "years away"),
        ("Released", "1970-01-01", "years away"),
        ("Standard", "2", "read as hours"),
    ],
)
def test_what_is_assumed_of_a_planned_column_is_noted(column, cell, said):
    log = history(f"order,op,start,end,{column}\n1,a,2026-01-13 10:00,2026-01-13 11:00,{cell}")
    assert said in log.notes[0]
    assert (log.entries[0].released, log.entries[0].promised) == (None, None)


def test_one_unreadable_promise_among_good_ones_is_refused():
    rows = [f"1,a,2026-01-13 10:00,2026-01-13 11:00,{cell}" for cell in ("2026-01-20", "soon")]
    assert "row 3, column E" in refusal(history, "\n".join(["order,op,start,end,promised", *rows]))


def test_bad_rows_are_skipped_on_request_but_an_ambiguous_file_is_not():
    good = "order,op,start,end\n1,a,2026-01-05 06:00,2026-01-05 07:00\n"
    bad = good + "2,a,2026-01-05 06:00,2026-01-04 07:00\n3,a,soon,later\n,a,2026-01-05,2026-01-05"
    assert refusal(history, bad).endswith("the 3 bad row(s), set the option skip_bad_rows")
    log = history(bad, skip_bad_rows=True)
    assert ([entry.order for entry in log.entries], log.rows) == (["1"], [2])
    assert [fault.pointer[:5] for fault in log.skipped] == ["row 3", "row 4", "row 5"]
    ambiguous = good + "2,a,03/04/2026 06:00,03/04/2026 07:00"
    assert "date_order" in refusal(history, ambiguous, skip_bad_rows=True)
