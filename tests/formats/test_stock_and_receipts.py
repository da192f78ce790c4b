import pytest

from app.formats.inventory import read_receipts, read_stock


def stock(text):
    read = read_stock(text.encode())
    return sum(line.quantity for line in read.items), " ".join(read.notes)


def receipts(titles, *rows):
    lines = "".join(f"\nP{k};w;{row}" for k, row in enumerate(rows))
    return read_receipts(f"PO;Item;{titles}{lines}".encode())


@pytest.mark.parametrize(
    ("title", "rows", "count", "said"),
    [
        ("Location", "A;10|B;5|Total;15", 15, "left out as totals"),
        ("Location", "A;10|B;5|;15", 30, "equals the sum"),
        ("Location", "WH/Stock;10|Virtual Locations/Scrap;5|Partners/Customers;50", 10, "not free"),
        ("Bestandsart", "frei;10|Qualitätsprüfung;50", 10, "not free"),
        ("Laji", "vapaa;10|estetty;50", 60, "differ in 'Laji'"),
        ("Date", "2026-12-20;10|2026-12-01;50", 10, "a later row"),
        ("UoM", "BOX;10|EA;5", 15, "differ in 'UoM'"),
        ("Varattu", "3;10", 10, "'Varattu'"),
    ],
)
def test_stock_that_cannot_simply_be_added_up(title, rows, count, said):
    total, notes = stock(f"Item;{title};Qty" + "".join(f"\nw;{row}" for row in rows.split("|")))
    assert (total, said in notes) == (count, True)


@pytest.mark.parametrize(
    "text",
    [
        "Item;Description;Bin;Lot;Value;Qty\nw;Scrap;A-01;L7;2,5;10\nw;Scrap;B-02;L8;1,5;5",
        "Article;Désignation;Quantité\nw;Roue;15",
        "Artículo;Existencias\nw;15",
    ],
)
def test_plain_stock_gets_no_note(text):
    assert stock(text) == (15, "")


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        *[(f"Qty;{t}", "10;4") for t in ("Outstanding Quantity", "Balance", "Noch zu liefern")],
        *[(f"Qty;{t}", "10;6") for t in ("Qty Rcvd", "Gelieferte Menge", "Received")],
        ("Ordered;Received", "45004;45000"),
        ("Open Qty;Qty Received", "4;6"),
        ("Qty;Open Qty;Receipt Date", "10;4;2026-12-01"),
    ],
)
def test_only_what_is_open_is_expected(titles, cells):
    (line,) = receipts(f"Due;{titles}", f"2027-01-10;{cells}").items
    assert (line.quantity - (line.quantity_received or 0), line.received) == (4, None)


def test_a_day_number_beside_a_small_quantity_is_a_date():
    assert receipts("Qty;Due;Received", "10;46370;46371").items[0].received == "2026-12-15"


@pytest.mark.parametrize(("title", "cell"), [("Balance", "250"), ("Avoinna", "4"), ("Status", "H")])
def test_what_is_not_understood_of_a_receipt_is_noted(title, cell):
    read = receipts(f"Qty;Due;{title}", f"10;2027-01-10;{cell}")
    assert (read.items[0].quantity_received, len(read.notes)) == (None, 1)


@pytest.mark.parametrize(("title", "cell"), [("Endlieferung", "X"), ("Statut", "Reçu")])
def test_nothing_more_comes_of_a_completed_line(title, cell):
    read = receipts(f"Qty;Due;{title}", f"10;2027-01-10;{cell}", "1;2027-01-10;")
    assert [line.id for line in read.items] == ["P1"]


@pytest.mark.parametrize("title", ["Confirmed Date", "AB-Termin", "ETA"])
def test_the_suppliers_date_counts_where_there_is_one(title):
    read = receipts(f"Qty;Due Date;{title}", "1;2027-01-10;2027-02-10", "1;2027-01-15;")
    assert ([line.expected for line in read.items], read.notes) == (
        ["2027-02-10", "2027-01-15"],
        [],
    )
