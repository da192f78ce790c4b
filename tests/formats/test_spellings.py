"""However a table is spelt, it means what the clean one does, or the reader says why not."""

import pytest

from tests.formats.samples import imported, operation, refusal, schedule

CLEAN = (
    "job,operation,resource,duration,quantity,release\n"
    "007,0010,Fräse,1.5,1200,2027-01-13 14:30\n"
    "007,0020,Säge,0.25,1200,\n"
    "Müller,0010,Fräse,2,5,2027-01-05\n"
)
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ALIKE = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed letters": CLEAN.replace("ä", "a\u0308"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "decimal commas": GERMAN,
    "thousands": GERMAN.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "padding": CLEAN.replace(",", " , "),
    "capitals": f"{HEADER.upper()}\n{BODY}",
    "other names": f"Work Order No.,Op #,Work Centre,Run Time (h),Qty,Release Date\n{BODY}",
    "title": f"Press shop, week 2\nPrinted 04.01.2027\n\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("Müller", f"{HEADER}\nMüller"),
    "total": CLEAN + "Total,,,3.75,,\n",
    "ids kept from Excel": CLEAN.replace("007", '="007"'),
    "day first": CLEAN.replace("2027-01-13", "13/01/2027").replace("2027-01-05", "05/01/2027"),
    "month first": CLEAN.replace("2027-01-13", "1/13/2027").replace("2027-01-05", "1/5/2027"),
}


@pytest.mark.parametrize("name", ALIKE)
def test_reads_like_the_clean_file(name):
    assert schedule(ALIKE[name]) == schedule(CLEAN)


def test_the_clean_file():
    first, second = schedule(CLEAN).jobs
    assert (first.id, first.quantity, first.release) == ("007", 1200, "2027-01-13T14:30:00")
    assert [(o.id, o.resource, o.duration) for o in first.operations] == [
        ("0010", "Fräse", 1.5),
        ("0020", "Säge", 0.25),
    ]
    assert (second.id, second.release) == ("Müller", "2027-01-05")


@pytest.mark.parametrize(
    "text",
    ["1.5", "1,5", "1:30", "01:30:00", "PT90M", "P0Y0M0DT1H30M", "90 min", "1h 30m", "5400s"],
)
def test_ninety_minutes(text):
    assert operation(f"job;resource;duration\nA;m;{text}").duration == 1.5


@pytest.mark.parametrize(
    "title",
    ["Duration (min)", "duration_min", "Minutes", "Time in minutes", "Dauer [Min.]", "RunTimeMin"],
)
def test_a_header_gives_the_unit(title):
    assert operation(f"job,resource,{title}\nA,m,90").duration == 1.5


@pytest.mark.parametrize("title", ["Minuten", "Bearb (min)"])
def test_a_mapped_header_gives_the_unit(title):
    assert operation(f"job,resource,{title}\nA,m,90", column=[f"duration={title}"]).duration == 1.5


def test_min_and_std_can_be_estimates_and_not_units():
    spread = operation("job,resource,duration_min,duration_max\nA,m,1,2").duration
    assert (spread.min, spread.max) == (1, 2)
    moments = operation("job,resource,mean,Duration Std\nA,m,90,5", time_unit="minutes").duration
    assert (moments.mean, moments.sd) == (90, 5)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("13.01.2027", "2027-01-13"),
        ("03.04.27", "2027-04-03"),
        ("2027/01/13", "2027-01-13"),
        ("20270113", "2027-01-13"),
        ("13-Jan-27", "2027-01-13"),
        ("Wed, January 13, 2027 2:30 PM", "2027-01-13T14:30:00"),
        ("1/13/2027 12:05 am", "2027-01-13T00:05:00"),
        ("2027-01-13 24:00", "2027-01-14T00:00:00"),
        ("2027-01-13T14:30:00-05:00", "2027-01-13T14:30:00-05:00"),
        ("1799850600", "2027-01-13T14:30:00+00:00"),
        ("8", 8),
    ],
)
def test_instants(text, meant):
    assert schedule(f"job;resource;duration;release\nA;m;1;{text}").jobs[0].release == meant


@pytest.mark.parametrize(
    ("column", "text", "option", "value", "meant"),
    [
        ("release", "03/04/2027", "date_order", "dmy", "2027-04-03"),
        ("release", "03/04/2027", "date_order", "mdy", "2027-03-04"),
        ("quantity", "1.500", "decimal", "comma", 1500),
        ("quantity", "1.500", "decimal", "point", 1.5),
    ],
)
def test_an_ambiguous_cell_names_the_option_that_settles_it(column, text, option, value, meant):
    file = f"job;resource;duration;{column}\nA;m;1;{text}"
    said = refusal(schedule, file)
    assert f"row 2, column D ({column}): '{text}'" in said
    assert f"option {option}" in said
    assert getattr(schedule(file, **{option: value}).jobs[0], column) == meant


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łożysko", "cp1250"), ("Пресс", "cp1251"), ("Zoë’s Müller-Nuñez", "cp1252")],  # noqa: RUF001
)
def test_a_code_page_that_the_text_tells(name, encoding):
    assert operation(f"job,resource,duration\nA,{name},1".encode(encoding)).resource == name


@pytest.mark.parametrize(
    ("name", "encoding"), [("Svářečka", "cp1250"), ("Crème García", "cp1252"), ("冲压机", "gbk")]
)
def test_a_code_page_is_not_guessed(name, encoding):
    raw = f"job,resource,duration\nA,{name},1".encode(encoding)
    assert "option encoding" in refusal(schedule, raw)
    assert operation(raw, encoding=encoding).resource == name


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("", "the file is empty"),
        ("job,resource,duration\n", "no operations below the header"),
        ("job,resource,duration\nA,m,1,5\nB,m,2", "row 2: has 4 cells but the header has 3"),
        ('job,resource,duration\nA,"m,1', "row 2: a quoted cell does not end"),
        ("job,resource,duration\n1.23457E+15,m,1", "has rounded the id"),
        ("job,resource,duration\nA,m,#DIV/0!", "spreadsheet error"),
        ("job,resource,duration\nA,m,P1M", "'P1M' is not a duration"),
        ("job,resource,duration (min)\nA,m,1:30", "or minutes and seconds"),
        ("job,resource,duration (weeks)\nA,m,1", "unknown unit 'weeks'"),
        ("job,resource,duration,Unit\nA,m,90,MIN", "column D names the unit 'min'"),
        ("job,resource,duration,setup (min)\nA,m,90,5", "column C (duration): names no unit"),
        ("job,resource,duration,due\nA,m,1,13/01/2027\nB,m,1,01/13/2027", "mix day-first"),
        ("job,machine,station,duration\nA,m,n,1", "each give 'resource'"),
        ("job,Anlage,duration\nA,m,1", "option column resource=HEADER"),
        ("job,resource,duration\nA,Press,1\nB,press,1", "'press' is spelt 'Press' in row 2"),
        ("<html><table></table></html>", "HTML or XML"),
        (b"\xd0\xcf\x11\xe0 and so on", "is damaged"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(file, cause):
    assert cause in refusal(schedule, file)


def test_all_bad_rows_are_reported_at_once_in_order():
    file = "Plan\n\njob,resource,min,mode,max\nA,m,1,x,3\nB,m,1,2,3\nC,m,3,2,1\n,m,1,2,-3"
    assert [line.split(":")[0] for line in refusal(schedule, file).splitlines()] == [
        "row 4, column D (mode)",
        "row 6",
        "row 7, column A (job)",
        "row 7, column E (max)",
    ]


def test_what_is_passed_over_is_told():
    read = imported("job,Customer,resource,duration,\nA,Acme,m,1,x\nB,Acme,,1,\nTotal,,,2,")
    assert read.ignored_columns == ["Customer", "column E"]
    assert read.notes == [
        "row 4: left out as totals",
        "not read, although this could change the dates: 'column E'",
        "row 3: no resource, so this work waits for no machine",
    ]


def test_a_mapping_names_a_column_or_passes_over_one():
    file = "Nr,Anlage,duration,weight\nA,m,1,250"
    read = imported(file, column=["job=Nr", "resource=anlage", "weight="])
    assert read.request.schedule.jobs[0].operations[0].resource == "m"
    assert (read.request.schedule.milestones[0].weight, read.ignored_columns) == (1, ["weight"])
    assert "the nearest is 'resource'" in refusal(schedule, file, column=["resorce=Anlage"])
    assert "the nearest is 'Anlage'" in refusal(schedule, file, column=["resource=Anlagen"])
