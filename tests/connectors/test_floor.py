"""Reports and history, from Odoo's time tracking."""

from app.connectors.odoo.mapping.history import history_of
from tests.connectors.books import Books, today


def clock(books, start, end=None, **more):
    times = {
        "date_start": today(start),
        "date_end": bool(end) and today(end),
        "create_date": today(start),
    }
    books.add("times", **{"workcenter_id": books.bench, "loss_type": "productive"} | times | more)


def told(reports):
    return [(report["type"], report["at"][11:16]) for report in reports]


def test_workers_who_overlap_make_one_spell():
    books = Books()
    work = books.work_order(
        books.production(books.product(), 9, ()), state="progress", qty_produced=4
    )
    for times in (("08:00", "09:00"), ("08:30", "09:30"), ("09:30", "10:00"), ("11:00",)):
        clock(books, *times, workorder_id=work)
    picture = books.picture()
    assert told(picture.reports) == [
        ("started", "08:00"),
        ("paused", "10:00"),
        ("started", "11:00"),
    ]
    assert [(count["type"], count["quantity_done"]) for count in picture.counts] == [
        ("progress", 4)
    ]


def test_times_that_odoo_invents_teach_nothing():
    books = Books()
    production = books.production(
        books.product(), 1, (), state="done", date_finished=today("11:00")
    )
    closed = {"state": "done", "duration_expected": 60, "date_finished": today("11:00")}
    clock(books, "08:00", "09:00", workorder_id=books.work_order(production, **closed))
    clock(
        books,
        "10:00",
        "11:00",
        workorder_id=books.work_order(production, **closed),
        create_date=today("11:00"),
    )
    assert [row["start"] for row in history_of(books.records())] == ["2027-01-04T08:00:00Z"]
    assert told(books.picture().reports) == [
        ("started", "08:00"),
        ("finished", "09:00"),
        ("finished", "11:00"),
    ]


def test_blocked_time_is_an_outage_once_it_has_begun():
    books = Books()
    for times in (("07:00", "08:00"), ("11:00", "14:00"), ("16:00",)):
        clock(books, *times, loss_type="availability")
    reports = books.picture().reports
    assert told(reports) == [("down", "07:00"), ("up", "08:00"), ("down", "11:00")]
    assert reports[-1]["until"] == "2027-01-04T14:00:00Z"
