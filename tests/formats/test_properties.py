"""Any bytes are read or refused, and any table that is written is read back as it was meant."""

import csv
import io
import re
import zipfile
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.b2mml.performances import read_performance
from app.formats.b2mml.schedules import read_schedule
from app.formats.history import read_history
from app.formats.orders import read_orders
from app.model.errors import InvalidInputError
from app.model.plant import Plant
from tests.formats.samples import example, imported, schedule, with_part, workbook

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=50)
READERS = {
    "schedule.csv": imported,
    "schedule.xlsx": imported,
    "first-quote.json": imported,
    "history.csv": read_history,
    "orders.csv": read_orders,
    "operations-schedule.xml": lambda raw: read_schedule(raw, Plant()),
    "operations-performance.xml": read_performance,
}
AWKWARD = [
    *(
        "",
        "-1",
        "0",
        "1e999",
        "1e12",
        "nan",
        "9" * 400,
        "²",
        "٣",
        "1:99",
        "24:00",
        "24:30",
        "P",
        "-",
    ),
    *(
        "1900-01-01",
        "2999-12-31 24:00",
        "2027-02-30",
        "2027-01-04T06:00+99:00",
        "2027-01-04 06:00Z",
    ),
    *('"', ",", "\n", "\0", "<", "&#0;", "#N/A", "A0", "ZZZ9", "Total", "Mon-", "after", "time"),
]
PIECES = st.sampled_from([text.encode() for text in AWKWARD]) | st.binary(max_size=4)
EDITS = st.lists(st.tuples(st.floats(0, 1), PIECES), min_size=1, max_size=3)
_VALUE = re.compile(rb'[^,"<>\n]*[^,"<>\s][^,"<>\n]*')
_XML_VALUE = re.compile(rb'(?<=>)[^<>]*[^<>\s](?=<)|(?<==")[^"]+')


def edited(raw, edits):
    """Whole values are replaced, which gets further into a reader than random bytes do."""
    for place, piece in edits:
        if values := list((_XML_VALUE if raw.startswith(b"<?") else _VALUE).finditer(raw)):
            value = values[round(place * (len(values) - 1))]
            raw = raw[: value.start()] + piece + raw[value.end() :]
    return raw


def read_or_refuse(name, raw):
    with suppress(InvalidInputError):
        READERS[name](raw)


@pytest.mark.parametrize("name", [name for name in READERS if name != "schedule.xlsx"])
@SEEDED
@given(edits=EDITS)
def test_no_value_crashes_a_reader(name, edits):
    read_or_refuse(name, edited(example(name), edits))


@SEEDED
@given(st.sampled_from(zipfile.ZipFile(io.BytesIO(example("schedule.xlsx"))).namelist()), EDITS)
def test_no_value_crashes_the_workbook_reader(part, edits):
    raw = with_part(example("schedule.xlsx"), part, lambda xml: edited(xml, edits))
    read_or_refuse("schedule.xlsx", raw)


@SEEDED
@given(st.sampled_from(list(READERS)), st.floats(0, 1), st.floats(0, 1), st.binary(max_size=30))
def test_no_damage_crashes_a_reader(name, begin, end, noise):
    raw = example(name)
    read_or_refuse(name, raw[: int(begin * len(raw))] + noise + raw[int(end * len(raw)) :])


ROWS = st.lists(
    st.tuples(
        st.from_regex(r'[0-9a-zé冲,;|" /]{0,6}', fullmatch=True),
        st.integers(0, 200_000).map(lambda quarters: quarters / 4),
        st.dates(date(2027, 1, 1), date(2031, 1, 1)),
    ),
    min_size=1,
    max_size=6,
)


def as_meant(rows):
    return [(f"0{text}#{n}", hours, day) for n, (text, hours, day) in enumerate(rows)]


def as_read(raw):
    jobs = schedule(raw).jobs
    return [(j.id, j.operations[0].duration, date.fromisoformat(j.release)) for j in jobs]


@SEEDED
@given(
    ROWS,
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["{:.2f}", "{:,.2f}", "{:.3f}"]),
    st.booleans(),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%b %d, %Y"]),
)
def test_a_csv_file_is_never_misread(rows, separator, encoding, number, decimal_comma, dates):
    marks = str.maketrans(".,", ",.") if decimal_comma else {}
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [["job", "duration", "release"]]
        + [[j, number.format(h).translate(marks), f"{d:{dates}}"] for j, h, d in as_meant(rows)]
    )
    try:
        read = as_read(text.getvalue().encode(encoding))
    except InvalidInputError as error:
        read = error
    if isinstance(read, InvalidInputError):
        assert all(re.search("option (date_order|decimal)", f.detail) for f in read.faults)
    else:
        assert read == as_meant(rows)


@settings(SEEDED, max_examples=25)
@given(ROWS)
def test_a_workbook_is_read_as_it_was_written(rows):
    cells = [[job, (h / 24, "[h]:mm"), (day, "d/m/yy")] for job, h, day in as_meant(rows)]
    assert as_read(workbook(Sheet1=[["job", "duration", "release"], *cells])) == as_meant(rows)
