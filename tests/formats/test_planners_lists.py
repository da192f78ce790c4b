"""Lists as planners keep them and ERP systems print them, against the plain file that they mean."""

import pytest

from app.formats.history import read_history
from app.formats.orders import read_orders
from tests.formats.samples import imported, operation, refusal, schedule, workbook

PLAIN = "job,op,resource,duration\nA,10,saw,1\nA,20,mill,1.5\nB,10,saw,2"
OPERATIONS = [["job", "resource", "duration"], ["A", "saw", 2]]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Job,Op,Machine,Hours\nA,10,saw,1\n,20,mill,1.5\nB,10,saw,2", "row 3: no job"),
        (f"{PLAIN}\n\nPrinted on 21.12.2026\nPage 1", "rows 6, 7: left out as a footer"),
        (f"{PLAIN}\n\n,,,4.5", "row 6: left out as a footer"),
        (f"{PLAIN}\nTotal,40,,4.5", "row 5: left out as totals"),
        (PLAIN.replace("duration", "duration,setup"), "rows 2, 3, 4: shorter than the header"),
        ("Job,Op,Machine,Time\n,,,[min]\nA,10,saw,60\nA,20,mill,90\nB,10,saw,120", None),
        ("Sales Order,Step,Machine,Std Hours\nA,10,saw,1\nA,20,mill,1h30\nB,10,saw,2", None),
        ("Job,Op,Machine,Est. Run Mins\nA,10,saw,60\nA,20,mill,90\nB,10,saw,120", None),
        (
            "Job Name,Job No,Operation,Op No,Machine,Machine Name,Hours\n"
            "x,A,Cut,10,saw,y,1\nx,A,Face,20,mill,z,1.5\nx,B,Cut,10,saw,y,2",
            None,
        ),
    ],
)
def test_a_list_means_the_plain_file(text, note):
    read = imported(text)
    assert read.request.schedule == schedule(PLAIN)
    assert [said[: len(note or "")] for said in read.notes] == ([note] if note else [])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{PLAIN}\n,20,mill,1", "row 5, column A (job): is empty"),
        (f"{PLAIN}\nC", "row 5: has 1 cells"),
        (f"All times in minutes\n{PLAIN}", "row 1 names the unit 'minutes'"),
        ("job,resource,Run Hours,Std Hours\nA,saw,1,2", "each give 'duration'"),
        ("job,Work Center,Machine No,duration\nA,saws,1,2", "each give 'resource'"),
        ("job,resource,Cycle Time (s),Batch\nA,saw,20,1000", "option column quantity=HEADER"),
        ("job,op,resource,duration,Seq\nA,10,saw,1,2\nA,20,mill,1,1", "position=Seq"),
        ("job,op,resource,duration,Seq\nA,cut,saw,1,1\nA,face,mill,1,1", "position=Seq"),
    ],
)
def test_what_could_be_misread_is_refused(text, said):
    assert said in refusal(schedule, text)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("A,cut,saw,1,,\nB,cut,saw / mill,1,,", "row 3: read as one further resource"),
        ("A,cut,saw,1,,\nB,cut,saw,1,,\nA,face,mill,1,,", "row 2: the job's rows stand apart"),
        ("A,cut,saw,,1,5\nB,cut,saw,,1,", "row 3: the job has no quantity"),
    ],
)
def test_a_doubtful_reading_gets_a_note(rows, note):
    (said,) = imported(f"job,op,resource,duration,per_unit,qty\n{rows}").notes
    assert said.startswith(note)


@pytest.mark.parametrize(
    ("header", "rows", "routing"),
    [
        ("op", ["OP20", "OP100", "OP15A", "OP15"], ["OP15", "OP15A", "OP20", "OP100"]),
        ("op", ["M3", "M1"], ["M3", "M1"]),
        ("Seq,Operation", ["2,face", "1,cut"], ["cut", "face"]),
        ("Step,Operation", ["2,face", "1,cut"], ["cut", "face"]),
    ],
)
def test_the_order_of_a_routing(header, rows, routing):
    (job,) = schedule(f"job,duration,{header}" + "".join(f"\nA,1,{row}" for row in rows)).jobs
    assert [step.id for step in job.operations] == routing


@pytest.mark.parametrize("columns", ["min,mode,max,Expected", "min,duration,max,Remark"])
def test_three_estimates_beside_or_around_a_planned_time(columns):
    duration = operation(f"job,resource,{columns}\nA,saw,1,2,9,3").duration
    assert (duration.type, duration.min, duration.mode, duration.max) == ("pert", 1, 2, 9)


def test_a_number_format_that_names_a_unit_counts():
    def file(cell):
        return workbook(Plan=[["job", "mean", "sd"], ["A", 10, cell]])

    assert operation(file((90, '0" min"'))).duration.sd == 1.5
    assert "20% is a percentage" in refusal(schedule, file((0.2, "0%")))


def test_short_years_come_last_where_the_dates_would_else_lie_years_apart():
    milestones = schedule("job,duration,due\nA,1,15/01/27\nB,1,20/02/27").milestones
    assert [milestone.requested for milestone in milestones] == ["2027-01-15", "2027-02-20"]


def test_a_lone_calendar_is_for_all_resources_unless_its_rows_say_otherwise():
    def file(first_title):
        shifts = [[first_title, "Days", "From", "To"], ["early", "Mon-Fri", "6:00", "14:00"]]
        return workbook(Plan=OPERATIONS, Shifts=shifts)

    assert schedule(file("Shift")).resources[0].calendar == "shifts"
    assert "calendars.calendar=HEADER" in refusal(schedule, file("Crew"))


def test_an_item_is_the_product_unless_another_column_is():
    (alone,) = read_orders(b"PO Number,Item,Qty Ordered\n7,cover,5 pcs").items[0].lines
    (beside,) = read_orders(b"Sales Order,Item,Material,Qty\n7,10,cover,5").items[0].lines
    assert [(line.id, line.product, line.quantity) for line in (alone, beside)] == [
        ("1", "cover", 5),
        ("10", "cover", 5),
    ]


def test_a_log_with_one_date_for_start_and_end():
    header = "Order,Op,Date,Start Time,End Time\n"
    log = read_history(f"{header}1,a,2026-12-01,22:00,02:00\n1,b,2026-12-02,08:00,".encode())
    (night,) = log.entries
    assert (f"{night.start:%d %H}", f"{night.end:%d %H}") == ("01 22", "02 02")
    assert log.notes == ["row 3: left out: no end", "row 2: taken to end on the next day"]
    said = refusal(read_history, f"{header}1,a,03/04/2026,08:00,09:00".encode())
    assert said.count("option date_order") == 1
