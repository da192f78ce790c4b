"""Exports with rows that are not work to do, and with columns that could change the dates."""

import pytest

from app.formats.inventory import read_receipts, read_stock
from app.formats.orders import read_orders
from tests.formats.samples import imported, operation, refusal, schedule, workbook


def work(content, **options):
    """Each job's operations, as their durations."""
    return {
        job.id: [o.duration for o in job.operations] for job in schedule(content, **options).jobs
    }


def links(content):
    jobs = schedule(content).jobs
    return [(link.job, link.operation) for link in jobs[-1].operations[-1].after or ()]


@pytest.mark.parametrize(
    ("title", "over", "to_do"),
    [
        ("Status", "Closed", "Active"),
        ("Job Status", "90 - Completed", "Released"),
        ("Systemstatus", "FREI RÜCK TABG", "offen"),
        ("Statut", "Fermé", "Ferme"),
        ("Estado", "Terminada", "Abierta"),
        ("JobClosed", "1", "0"),
        ("Erledigt", "x", ""),
        ("Active", "No", "Yes"),
        ("% Complete", "100%", "0%"),
        ("Actual Finish", "2026-12-01", "1900-01-01"),
    ],
)
def test_closed_jobs_are_no_work_whatever_their_other_cells_hold(title, over, to_do):
    text = f"Job,Machine,Hours,{title}\nA,saw,#REF!,{over}\nB,saw,2,{to_do}"
    (note,) = imported(text).notes
    assert (work(text), note.startswith("row 2: left out as finished")) == ({"B": [2]}, True)


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *[("Status", word) for word in ("C", "Cutting done", "Not complete", "REL PCNF")],
        ("% Complete", "40%"),
        ("Material Status", "Complete"),
        ("Tila", "Closed"),
        ("Termine", "2027-02-01"),
        ("Move Hrs", "24"),
        ("Odotus", "24 h"),
        ("Machine 2", "mill"),
    ],
)
def test_a_column_that_could_change_the_dates_is_named_in_a_note(title, cell):
    text = f"Job,Machine,Hours,{title},Colour\nA,saw,2,{cell},red"
    (note,) = imported(text).notes
    assert (work(text), title in note, "Colour" in note) == ({"A": [2]}, True, False)


def test_what_waited_for_closed_work_waits_for_what_that_waited_for():
    header = "Job,Op,Machine,Hours,Qty,Predecessors,Status\n"
    text = header + "A,10,saw,9,,,\nB,10,saw,1,5,A,Done\nB,20,mill,2,,,Open"
    assert (links(text), schedule(text).jobs[1].quantity) == ([("A", "10")], 5)
    grouped = "Job,Op,Machine,Hours,Status\nA,10,saw,1,Closed\n,20,mill,2,\nB,10,saw,3,Open"
    assert (work(grouped), work(grouped, column=["status="])) == (
        {"B": [3]},
        {"A": [1, 2], "B": [3]},
    )


def test_closed_lines_of_orders_are_left_out_and_the_others_keep_their_ids():
    read = read_orders(b"Order,Item,Qty,Status\n1,a,5,Shipped\n1,b,5,Open\n2,a,1,Cancelled")
    ((line,),) = (order.lines for order in read.items)
    assert (line.id, line.product, len(read.notes)) == ("2", "b", 2)


@pytest.mark.parametrize(
    ("title", "steps", "hours", "note"),
    [
        ("Op Seq", "10 10 20", [3, 5], "counts once"),
        ("Seq", "10 10 20", [3, 5], "counts once"),
        ("Operation", "cut cut weld", [3, 5], "counts once"),
        ("Vaihe", "10 10 20", [3, 3, 5], "may repeat"),
    ],
)
def test_an_operation_that_is_repeated_for_each_material(title, steps, hours, note):
    rows = zip(steps.split(), ("saw,3,bar", "saw,3,tube", "weld,5,wire"), strict=True)
    text = f"Job,{title},Machine,Hours,Material" + "".join(f"\nA,{n},{row}" for n, row in rows)
    assert (work(text), note in imported(text).notes[-1]) == ({"A": hours}, True)


def test_a_predecessor_that_may_be_a_job_or_a_row():
    text = "Job,Machine,Hours,Predecessors\n1,oven,40,\n2,saw,2,\n2,mill,3,"
    assert "may be a job or a row" in refusal(schedule, text + "1")
    assert links(text + "job 1") == [("1", "1"), ("2", "1")]
    assert links("ID,Job,Machine,Hours,After\n1,A,oven,4,\n2,B,saw,2,\n3,B,mill,3,1")[0] == (
        "A",
        "1",
    )
    numbered = "Job,Op,Machine,Hours,After\n1,1,oven,40,\n2,1,saw,2,\n2,2,mill,3,1"
    assert (links(numbered), "a job has that id" in imported(numbered).notes[0]) == (
        [("2", "1")],
        True,
    )


@pytest.mark.parametrize("second", ["Hours.1", "Hours...4", "Hours_y"])
def test_a_second_column_that_a_program_has_renamed(second):
    text = f"Job,Machine,Hours,{second}\nA,saw,2,"
    assert "option column duration=HEADER" in refusal(schedule, text + "9")
    assert (work(text + "2"), work(text + "9", column=[f"duration={second}"])) == (
        {"A": [2]},
        {"A": [9]},
    )


def test_calendars_that_nothing_names():
    def file(*names, resource="saw"):
        shifts = [["Calendar", "Days", "From", "To"], *([n, "Mon", "6:00", "9:00"] for n in names)]
        return workbook(Plan=[["Job", "Machine", "Hours"], ["A", resource, 1]], Shifts=shifts)

    assert operation(file("days", resource=None)).calendar == "days"
    assert schedule(file("days", "saw")).resources[0].calendar == "saw"
    assert "nothing works to the calendars" in refusal(schedule, file("days", "nights"))


def test_amounts_in_other_columns_settle_thousands_but_revisions_do_not():
    def file(quantity, title, cell):
        return f"Job;Machine;per piece;Qty;{title}\nA;saw;1;{quantity};{cell}"

    for settled in (file("4,000", "Price", "12.5"), file("4.000", "Hinta", "12,50 €")):
        assert schedule(settled).jobs[0].quantity == 4000
    assert "option decimal" in refusal(schedule, file("4.000", "Rev", "1.2"))


def test_excels_day_numbers_in_a_column_of_dates():
    (job,) = schedule("Job;Machine;Hours;Release\nA;saw;1;46392,5").jobs
    assert job.release == "2027-01-05T12:00:00"
    in_minutes = refusal(schedule, "job,duration,due\nA,1,46400", time_unit="minutes")
    assert "may be Excel's number for 2027-01-13" in in_minutes


def test_stock_that_may_be_blocked_and_receipts_that_are_cancelled_get_a_note():
    assert "'Blocked'" in read_stock(b"Item,Qty,Blocked\na,5,2").notes[0]
    (note,) = read_receipts(b"PO,Item,Qty,ETA,Status\n1,a,5,2027-01-05,Void").notes
    assert note.startswith("row 2: left out as finished or cancelled")
