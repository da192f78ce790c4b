import pytest

from app.formats.inventory import read_receipts, read_stock
from app.formats.options import ReadOptions
from app.model.errors import InvalidInputError


def test_stock_is_read_as_an_erp_exports_it():
    read = read_stock(b"Bestand vom 4.1.\n\nMaterial;Lagerort;Bestand\n007;A;1.200,5\n007;B;3-\n")
    assert [(each.product, each.quantity) for each in read.items] == [("007", 1200.5), ("007", -3)]
    assert read.ignored_columns == ["Lagerort"]


def test_receipts_keep_bare_dates_and_what_has_come_in_part():
    table = (
        b"PO No,Vendor,Item,Qty Ordered,Qty Received,ETA,Receipt Date\n"
        b"45001,Rims,wheel,20,5,2027-01-15,\n"
        b"45000,Rims,wheel,20,20,2026-11-02 12:00,2026-11-05\n"
    )
    first, second = read_receipts(table, ReadOptions(time_zone="Europe/Berlin")).items
    assert (first.id, first.expected, first.quantity_received) == ("45001", "2027-01-15", 5)
    assert (second.expected, second.received) == ("2026-11-02T11:00:00+00:00", "2026-11-05")


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("status", ("Cancelled", "Open", "Closed")),
        ("Order Status", ("Annulé", "Shipped", "Cancelled")),
        ("Purchase Order Status", ("Draft", "Open", "RFQ")),
        ("Cancelled", ("Yes", "No", "X")),
        ("Deletion indicator", ("L", "", "X")),
    ],
)
def test_a_line_that_is_cancelled_or_closed_is_not_expected(title, cells):
    rows = "".join(f"P{k},wheel,2,2027-01-15,{cell}\n" for k, cell in enumerate(cells))
    read = read_receipts(f"id,product,quantity,expected,{title}\n{rows}".encode())
    assert [each.id for each in read.items] == ["P1"]
    assert "left out" in read.notes[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "no rows below the header"),
        ("1,wheel,-2,2027-01-15", "row 2"),
        ("1,wheel,2,soon", "row 2, column D"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(rows, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_receipts(f"id,product,quantity,expected\n{rows}".encode())
