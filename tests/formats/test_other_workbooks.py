import io
import zipfile

import pytest

from app.formats.options import TooLargeError
from tests.formats.samples import imported

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "manifest")
)


def text(value):
    return (
        f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    )


def typed(kind, attribute, value):
    return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'


def ods(*rows, between=""):
    table = between.join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    sheet = f'<table:table table:name="Plan">{table}</table:table>'
    body = f"<office:spreadsheet>{sheet}</office:spreadsheet>"
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", f"<manifest:manifest {NAMESPACES}/>")
        content = f"<office:document-content {NAMESPACES}><office:body>{body}</office:body>"
        book.writestr("content.xml", content + "</office:document-content>")
    return file.getvalue()


def test_an_ods_workbook_with_numbers_times_and_dates():
    header = map(text, ("Job", "Duration", "Setup", "Release"))
    row = (
        *(typed("float", "value", 7), typed("float", "value", 2.5)),
        *(typed("time", "time-value", "PT00H30M00S"), typed("date", "date-value", "2027-01-05")),
    )
    read = imported(ods(header, row))
    (job,) = read.request.schedule.jobs
    assert (job.id, job.release, job.operations[0].duration, job.operations[0].setup) == (
        "7",
        "2027-01-05",
        2.5,
        0.5,
    )
    assert any("#DIV/0!" in note for note in read.notes)


def test_a_small_file_that_stands_for_many_cells_is_refused():
    wide = '<table:table-cell table:number-columns-repeated="900"/>'
    gap = f'<table:table-row table:number-rows-repeated="7000">{wide}</table:table-row>'
    with pytest.raises(TooLargeError):
        imported(ods([text("Job")], [wide, text("x")], between=gap))
