import json

import pytest

from app.formats.schedules.reader import read_request
from app.formats.schedules.template import schedule_template
from tests.formats.samples import example, imported, operation, refusal, schedule, workbook

OPERATIONS = [["job", "resource", "duration", "family"], ["A", "press", 2, "steel"]]
CALENDARS = [["calendar", "days", "from", "to"], ["days", "Mon-Wed, Sat", "6:00", "2:30 pm"]]


def written(model):
    return model.model_dump(mode="json", exclude_defaults=True)


@pytest.mark.parametrize(
    ("columns", "cells", "meant"),
    [
        ("min,max", "1,2", {"min": 1, "max": 2}),
        ("Optimistic,Likely,Pessimistic", "1,2,4", {"type": "pert", "min": 1, "mode": 2, "max": 4}),
        ("Average,Std Dev", "3,1", {"type": "lognormal", "mean": 3, "sd": 1}),
        ("duration,sd,distribution", "3,1,Gamma", {"type": "gamma", "mean": 3, "sd": 1}),
        ("mean,distribution", "3,exponential", {"mean": 3}),
    ],
)
def test_the_columns_that_a_row_fills_choose_its_distribution(columns, cells, meant):
    assert written(operation(f"job,resource,{columns}\nA,m,{cells}").duration) == meant


def test_a_time_per_piece_is_not_the_time_of_the_lot():
    work = operation("job,resource,Run Time (min/pc),qty\nA,m,6,100")
    assert (work.duration, work.per_unit) == (None, 0.1)


@pytest.mark.parametrize("share", ["95%", "95", "0.95"])
def test_oven_loads_and_yields_are_read(share):
    work = operation(f"job,resource,qty,Time per load,Load size,Yield\nA,m,50,8,20,{share}")
    assert (work.per_cycle, work.cycle_quantity, work.good_share) == (8, 20, 0.95)


def test_a_list_sorted_by_machine_keeps_each_routing():
    read = imported("job,op,resource,duration\nA,100,drill,1\nB,5,drill,1\nA,20,saw,1")
    assert [o.id for o in read.request.schedule.jobs[0].operations] == ["20", "100"]
    assert "order of their numbers" in read.notes[0]


def test_ids_that_a_program_wrote_as_decimals():
    first, second = (
        schedule("job,op,duration,after\n1.0,10.0,1,\n1.0,20.0,1,10.0").jobs[0].operations
    )
    assert (first.id, second.id, second.after[0].operation) == ("10", "20", "10")
    assert [job.id for job in schedule("job,duration\n1.0,1\n1.1,1").jobs] == ["1.0", "1.1"]


def test_positions_give_a_sequence():
    (press,) = schedule("job,resource,duration,position\nA,press,1,2\nB,press,1,1").resources
    assert [entry.job for entry in press.sequence] == ["B", "A"]


def test_predecessors():
    first, second = schedule(
        "job,op,duration,predecessors\nA/1,10,1,\nA/1,20,1,10SS+30min\nB,cut,1,A/1\nB,weld,1,A/1/10"
    ).jobs
    assert written(first.operations[1])["after"] == [
        {"job": "A/1", "operation": "10", "type": "SS", "lag": 0.5}
    ]
    assert [[(link.job, link.operation) for link in o.after] for o in second.operations] == [
        [("A/1", "10"), ("A/1", "20")],
        [("A/1", "10"), ("B", "cut")],
    ]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("A,1,1,5,\nA,2,1,6,", "row 3, column D (qty): '6' differs from '5' in row 2"),
        ("A,1,1,,\nA,1,1,,", "row 3, column B (op): job 'A' has operation '1' already"),
        ("A,1,1,,9", "row 2, column E (after): '9' is no operation of job 'A'"),
        ("A,1,1,,2\nA,2,1,,1", "cycle"),
        ("A,1,1,0,", "row 2, column D (qty): quantity: must be greater than 0"),
        ("A,1,,,", "row 2, column C (duration): has no time"),
    ],
)
def test_a_broken_rule_is_put_on_its_row(rows, said):
    faults = refusal(schedule, f"job,op,duration,qty,after\n{rows}")
    assert faults.startswith("row ")
    assert said in faults


def test_further_sheets_give_the_shop():
    shop = schedule(
        workbook(
            Resources=[
                ["Work Center", "Count", "Calendar", "MTBF", "MTTR"],
                ["press", 2, "days", 40, 1],
            ],
            Operations=OPERATIONS,
            Calendars=CALENDARS,
            Holidays=[["from", "to"], ["2027-01-06"], ["2027-08-02", "2027-08-13"]],
            Changeovers=[["resource", "from", "to", "duration"], ["press", "steel", "*", 0.5]],
        )
    )
    assert written(shop.resources[0]) == {
        "id": "press",
        "machines": 2,
        "calendar": "days",
        "changeovers": [{"from": "steel", "to": "*", "duration": 0.5}],
        "breakdowns": {"mean_time_between": 40, "repair": 1},
    }
    assert written(shop.calendars[0]) == {
        "id": "days",
        "shifts": [{"days": ["mon", "tue", "wed", "sat"], "from": "06:00", "to": "14:30"}],
        "holidays": ["2027-01-06"],
        "closed": [{"from": "2027-08-02", "to": "2027-08-13"}],
    }


def test_a_resource_that_its_sheet_lacks_is_a_fault_of_the_operation():
    said = refusal(schedule, workbook(Operations=OPERATIONS, Resources=[["resource"], ["pres"]]))
    assert said.startswith("sheet 'Operations', row 2, column B (resource): ")
    assert "'pres'" in said


def test_a_sheet_of_shifts_under_another_name_is_not_passed_over():
    assert "name it Calendars" in refusal(schedule, workbook(Plan=OPERATIONS, Sheet2=CALENDARS))


def test_days_are_not_turned_into_hours_on_a_calendar():
    file = workbook(
        Operations=[["job", "resource", "Days"], ["A", "press", 2]],
        Resources=[["resource", "calendar"], ["press", "days"]],
        Calendars=CALENDARS,
    )
    assert "does not have 24 hours" in refusal(schedule, file)
    assert operation(file, time_unit="days").duration == 2


def test_one_of_several_schedules_must_be_chosen():
    file = workbook(Week1=OPERATIONS, Week2=[OPERATIONS[0], ["B", "press", 1]])
    assert "option sheet" in refusal(schedule, file)
    assert schedule(file, sheet="week2").jobs[0].id == "B"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_json_is_told_from_a_table_and_given_fields_replace_its_own(encoding):
    document = json.loads(example("first-quote.json"))
    request = read_request(
        json.dumps(document).encode(encoding), {"on_time_probability": 0.8}
    ).request
    assert (request.contingency_budget, request.on_time_probability) == (None, 0.8)
    assert request.schedule.jobs[0].id == document["schedule"]["jobs"][0]["id"]


def test_the_template_reads_without_remark_and_is_the_example():
    book, text = (imported(schedule_template(kind)) for kind in ("xlsx", "csv"))
    assert book.ignored_columns == book.notes == text.ignored_columns == text.notes == []
    assert book.request.schedule.jobs == text.request.schedule.jobs
    assert book.request.schedule == schedule(example("schedule.xlsx"))


def test_the_csv_example():
    first = operation(example("schedule.csv"))
    assert (first.id, first.setup, first.duration.mode) == ("0010", 0.75, 7.5)
