"""Exports of MS Project. Hours count from Monday 06:00, and its calendar opens at 08:00."""

import pytest

from app.engine.quoting import quote
from tests.formats.samples import imported, refusal, schedule, workbook

HEADER = "ID,Task Name,Duration,Predecessors,Outline Level\n"
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, NEXT_MONDAY = (24 * d - 6 for d in (0, 1, 2, 3, 4, 7))


def end(content, **options):
    read = imported(content, **options)
    exact = read.request.model_copy(update={"contingency_budget": 0, "scenarios": 2})
    return max(milestone.due for milestone in quote(exact).result.milestones)


@pytest.mark.parametrize(
    ("rows", "hour"),
    [
        ("1,Cut,2 hrs,,1\n2,Weld,4 hrs,1,1", MONDAY + 15),
        ("1,Cut,1 day?,,1\n2,Weld,1 wk,1,1\n3,Done,0 days,2,1", NEXT_MONDAY + 17),
        ("1,Cut,2,,1", TUESDAY + 17),
        ("1,Cut,4 days,,1\n2,Cure,2 edays,1,1\n3,Pack,1 hr,2,1", NEXT_MONDAY + 9),
        ("1,Cut,4 days,,1\n2,Weld,1 hr,1FS+1 day,1", NEXT_MONDAY + 9),
        ("1,Cut,2 days,,1\n2,Weld,2 days,1SS+50%,1", WEDNESDAY + 17),
        ("1,Cut,2 days,,1\n2,Weld,2 days,1FS-1 day,1", WEDNESDAY + 17),
        ('1,Cut,1 day,,1\n2,Cut,2 days,,1\n3,Weld,1 hr,"1,2",1', WEDNESDAY + 9),
        (
            "1,Draw,1 d,,1\n2,Build,9 d,1,1\n3,Cut,2 d,,2\n4,Bend,1 d,,2\n5,Pack,1 d,2,1",
            THURSDAY + 17,
        ),
    ],
)
def test_tasks_end_when_project_has_them_end(rows, hour):
    assert end(HEADER + rows) == pytest.approx(hour)


@pytest.mark.parametrize(
    "text",
    [
        "Nr.;Vorgangsname;Dauer;Vorgänger;Gliederungsebene\n"
        "1;A;1,5 Tage;;1\n2;B;4 Std.;1EA+0,5 Tage;1",
        "N°;Nom;Durée;Prédécesseurs;Niveau hiérarchique\n1;A;1,5 jours;;1\n2;B;4 h;1FD+4 h;1",
        "Id;Nombre;Duración;Predecesoras\n1;A;1,5 días?;;\n2;B;4 horas;1FC+0,5 días;",
    ],
)
def test_other_editions(text):
    assert end(text) == pytest.approx(WEDNESDAY + 12)


@pytest.mark.parametrize("options", [{"column": ["job=ID"]}, {"column": ["job=Task Name"]}])
def test_a_predecessor_is_an_id_whichever_column_holds_the_job(options):
    assert end(HEADER + "1,Cut,2 hrs,,1\n2,Weld,1 hr,1,1", **options) == pytest.approx(MONDAY + 11)


@pytest.mark.parametrize("rows", ["A,1 day,\nB,2 h,A", "1,24 h,\n2,2 h,1"])
def test_a_plain_list_of_tasks_stays_a_schedule_around_the_clock(rows):
    assert end(f"Task,Duration,Predecessors\n{rows}", column=["job=Task"]) == pytest.approx(26)


def test_summaries_at_the_top_are_the_jobs():
    rows = "0,All,2 d,,0\n1,SO-1,1 d,,1\n2,Cut,1 d,,2\n3,SO-2,1 d,,1\n4,Cut,1 d,,2"
    assert [job.id for job in schedule(HEADER + rows).jobs] == ["SO-1", "SO-2"]


@pytest.mark.parametrize(("units", "hour"), [("100%", MONDAY + 12), ((2, "0%"), MONDAY + 11)])
def test_the_sheets_of_resources_and_assignments(units, hour):
    tasks = [
        [1, "Yes", "Frame", "3 hrs", 1],
        [2, "Yes", "Lid", "1 hr", 1],
        [3, "No", "Old", "9 d", 1],
    ]
    book = workbook(
        Task_Table=[["ID", "Active", "Name", "Duration", "Outline_Level"], *tasks],
        Resource_Table=[
            ["Name", "Type", "Max_Units"],
            ["Cell", "Work", units],
            ["Wire", "Material"],
        ],
        Assignment_Table=[
            ["Task_Name", "Resource_Name"],
            *([task, resource] for task in ("Frame", "Lid") for resource in ("Wire", "Cell")),
        ],
    )
    assert end(book) == pytest.approx(hour)


def test_a_fault_names_its_cell():
    said = refusal(schedule, HEADER + "1,Cut,soon,,1\n2,Weld,1 hr,7,1")
    assert "row 2, column C (Duration): 'soon'" in said
    assert "row 3, column D (Predecessors): no task has the ID '7'" in said


@pytest.mark.parametrize(
    ("titles", "first", "second"),
    [
        ("Unique ID,Unique ID Predecessors", "2,", "1,2FS+0 days"),
        ("WBS,WBS Predecessors", "1.1,", "1.10,1.1FS"),
        ("Depends On", "", "1"),
        ("Assigned To", "Bob", "Bob"),
        ("Resource Initials", "B", "B"),
    ],
)
def test_other_fields_that_make_one_task_wait_for_another(titles, first, second):
    text = f"ID,Name,Duration,Outline Level,{titles}\n1,A,1 day,1,{first}\n2,B,1 day,1,{second}"
    assert end(text) == pytest.approx(TUESDAY + 17)


def test_fields_that_are_not_understood():
    text = "ID,Name,Duration,Outline Level,{}\n1,A,1 day,1,\n2,B,1 day,1,1"
    assert "no column gives" in refusal(schedule, text.format("Unique ID Predecessors"))
    notes = " ".join(imported(text.format("Edeltäjät")).notes)
    assert ("'Edeltäjät'" in notes, "no task waits" in notes) == (True, True)
