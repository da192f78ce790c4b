"""What Excel's cells hide, and files that are made to hurt."""

from datetime import date, datetime, time

import pytest

from app.formats.options import Limits, TooLargeError
from app.formats.schedules.reader import read_request
from tests.formats.samples import imported, operation, refusal, schedule, with_part, workbook

HEADER = ["job", "resource", "duration", "release"]
PLAIN = workbook(Sheet1=[HEADER, ["A", "m", 1], ["B", "m", 2]])
SHEET = "xl/worksheets/sheet1.xml"


def row(job="A", duration=1, release=None, **options):
    return workbook(Sheet1=[HEADER, [job, "m", duration, release]], **options)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [("007", "007"), (4711, "4711"), ((7, "000"), "007"), ((7, '"WO-"0000'), "WO-0007")],
)
def test_an_id_is_what_the_sheet_shows(cell, meant):
    assert schedule(row(job=cell)).jobs[0].id == meant


@pytest.mark.parametrize(
    ("cell", "hours"),
    [((time(1, 30), "h:mm"), 1.5), ((1.5, "[h]:mm"), 36), ((1.5, '0.0 "h"'), 1.5), ("1,5", 1.5)],
)
def test_durations(cell, hours):
    assert operation(row(duration=cell)).duration == hours


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_in_both_date_systems(from_1904):
    def release(cell):
        return schedule(row(release=cell, book_options={"date_1904": from_1904})).jobs[0].release

    moment = datetime.combine(date(2027, 3, 4), time(14, 30))
    assert release((moment.date(), "mm/dd/yy")) == "2027-03-04"
    assert release((moment, "dd.mm.yyyy hh:mm")) == "2027-03-04T14:30:00"


def test_a_formula_gives_its_result():
    file = row(change=lambda sheet: sheet.write_formula("C2", "=1+2", None, 3))
    assert operation(file).duration == 3


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (row(duration="=1+2"), "formula without a result"),
        (row(change=lambda sheet: sheet.write_formula("D2", "=1/0", None, "#DIV/0!")), "#DIV/0!"),
        (row(job=(date(2027, 1, 4), "d-mmm")), "not an id"),
        (row(job=12345678901234567890), "has rounded the id"),
        (row(duration=(date(2027, 5, 1), "d-mmm")), "is a date, not a duration"),
        (PLAIN[:-200], "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_cell_that_lost_its_meaning_is_refused(file, cause):
    assert cause in refusal(schedule, file)


def test_merged_cells_speak_for_their_rows_and_hidden_rows_are_told():
    def change(sheet):
        sheet.merge_range("A2:A3", "A")
        sheet.set_row(2, options={"hidden": True})

    read = imported(workbook(Sheet1=[HEADER, [None, "m", 1], [None, "m", 2]], change=change))
    assert [o.duration for o in read.request.schedule.jobs[0].operations] == [1, 2]
    assert "1 hidden row" in read.notes[0]


@pytest.mark.parametrize(
    ("file", "limits", "what"),
    [
        (with_part(PLAIN, SHEET, lambda xml: xml + b" " * 2**21), Limits(2**20), "when unpacked"),
        (with_part(PLAIN, SHEET, lambda xml: b"<a>" * 100), Limits(), "levels of nesting"),
        (with_part(PLAIN, SHEET, lambda xml: b"<a>" + b"x" * 2**21), Limits(), "in one cell"),
        (row(change=lambda sheet: sheet.write("XFD1048576", 1)), Limits(), "columns"),
        (PLAIN, Limits(rows=2), "rows"),
        (PLAIN, Limits(cells=9), "cells"),
        (b"job,duration\nA,1\nB,1\n", Limits(rows=2), "rows"),
        (b"job,duration" + b"," * 2000, Limits(), "columns"),
        (b"job,duration\nA,1\n", Limits(10), "bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(file, limits, what):
    with pytest.raises(TooLargeError, match=what):
        read_request(file, {"contingency_budget": 1}, limits=limits)


def test_no_entity_is_expanded():
    def with_entity(xml):
        declared = xml.replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "9">]><worksheet', 1)
        return declared.replace(b"<v>2</v></c></row>", b"<v>&e;</v></c></row>")

    assert "damaged" in refusal(schedule, with_part(PLAIN, SHEET, with_entity))
