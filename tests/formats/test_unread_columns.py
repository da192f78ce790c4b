"""Columns and rows that are known by their cells, whatever their language."""

import pytest

from app.formats.history import read_history
from app.formats.orders import read_orders
from tests.formats.samples import imported, refusal, schedule
from tests.formats.test_erp_exports import work


def orders(text):
    return read_orders(text.encode())


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("Base Quantity", "100", "100"),
        ("Asetusaika", "0,5", "2"),
        ("Aloituspäivä", "05.01.2027", ""),
        ("Material ready", "2027-01-05", "2027-01-06"),
        ("Kello", "08:00", "09:30"),
        ("Tila", "Suljettu", "Avoin"),
        ("Esto", "Z1", ""),
        ("Yksikkö", "BOX", "BOX"),
    ],
)
def test_a_column_whose_cells_could_change_the_dates_is_noted(title, first, second):
    rows = f"{title}\nA;saw;2;{first}\nB;saw;3;{second}"
    for read in (imported(f"Job;Machine;Hours;{rows}"), orders(f"Order;Item;Qty;{rows}")):
        (note,) = read.notes
        assert f"could change the dates: '{title}'" in note


def test_a_plain_list_gets_no_note():
    rows = (
        "Description,Customer Name,Unit Price,Drawing No,Created On,Colour,UoM,Beleg,Kuvaus\n"
        "A,saw,2,Left arm,Acme,1.50,4711,2026-11-02,red,EA,0045001,M8 x 20\n"
        "B,saw,3,Right arm,Bolt,2.50,4712,2026-11-03,blue,EA,0045002,M6 x 30"
    )
    assert imported(f"Job,Machine,Hours,{rows}").notes == []
    assert orders(f"Order,Item,Qty,{rows}").notes == []


@pytest.mark.parametrize(
    ("title", "over", "to_do"), [("Статус", "Закрыт", "Открыт"), ("Durum", "Kapal\u0131", "Acik")]
)
def test_closed_jobs_in_further_languages(title, over, to_do):
    assert work(f"Job;Machine;Hours;{title}\nA;saw;9;{over}\nB;saw;2;{to_do}") == {"B": [2]}


def test_a_further_name_of_a_date_is_read_but_refuses_no_file():
    header = "Job;Op;Machine;Hours;Date de début au plus tôt\nA;1;saw;2;15/01/2027\nA;2;saw;2;"
    assert schedule(header).jobs[0].release == "2027-01-15"
    assert "'release' is not read" in imported(header + "16/01/2027").notes[0]
    assert "'release' is not read" in imported(header + "bientôt").notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Job;Machine;Hours\n1;S;2\n2;S;3,5\nGesamtergebnis;S;5,5",
        "Job;Machine;Hours\n1;S;2\n1 Ergebnis;;2\n2;S;3,5\n2 Ergebnis;;3,5\nRazem;;5,5",
        "Job;Op;Machine;Hours\n1;10;S;2\n2;10;S;3,5\nKokku;;;5,5",
    ],
)
def test_totals_are_no_jobs(text):
    assert work(text) == {"1": [2], "2": [3.5]}


def test_a_row_that_may_be_a_total_counts():
    text = "Job;Machine;Hours\n1;S;2\n2;S;3\n"
    assert "equals the sum" in imported(text + "Kokku;S;5").notes[0]
    assert (imported(text + "3;S;5").notes, len(work(text + "Total 7;S;5"))) == ([], 3)
    assert len(orders("Order,Item,Qty,Customer\n1,a,5,Acme\n2,a,5,Total").items) == 2


@pytest.mark.parametrize(
    ("title", "rows", "hours"),
    [
        ("Asm", "10,0 10,1", [3, 3]),
        ("Part", "10,left 10,right", [3, 3]),
        ("Osa", "10,left 20,left 10,right 20,right", [3, 3, 3, 3]),
        ("Part", "10,bar 10,tube 20,wire", [3, 3]),
        ("Tool", "10,a 10,b 20,a 20,b", [3, 3]),
    ],
)
def test_an_operation_counts_for_each_part_but_not_for_each_material(title, rows, hours):
    text = f"Job,Machine,Hours,Op,{title}" + "".join(f"\nA,saw,3,{row}" for row in rows.split())
    assert work(text) == {"A": hours}


def test_a_time_per_piece_under_a_loose_name():
    (job,) = schedule("Auftrag;Arbeitsplatz;Zeit (min/Stk);Menge\nA;S;6;100").jobs
    assert (job.operations[0].per_unit, job.operations[0].duration) == (0.1, None)


@pytest.mark.parametrize(
    "title", ["Lieferdatum", "Wunschlieferdatum", "Date de livraison", "Fecha de entrega"]
)
def test_the_requested_date_of_an_order(title):
    assert orders(f"Order;Item;Qty;{title}\nA;a;1;15/01/2027").items[0].requested == "2027-01-15"


def test_the_best_of_two_dates_is_requested_and_the_other_noted():
    read = orders("Order;Item;Qty;Lieferdatum;Wunschlieferdatum\nA;a;1;20.01.2027;15.01.2027")
    assert (read.items[0].requested, "'Lieferdatum'" in read.notes[0]) == ("2027-01-15", True)


def test_rejected_lines_are_left_out_and_begun_ones_are_open():
    read = orders("Auftrag;Material;Menge;Absagegrund;Status\nA;a;1;Z1;\nB;a;1;;In Arbeit")
    assert [order.id for order in read.items] == ["B"]


def test_orders_that_are_named_on_their_first_row_alone():
    header = "Order,Item,Qty,Due,Status\n"
    (order,) = orders(header + "A,a,1,,Closed\n,b,2,,\nB,a,3,2027-01-15,Open\n,b,4,,").items
    assert ([line.quantity for line in order.lines], order.requested) == ([3, 4], "2027-01-15")
    assert "needs its order" in refusal(orders, header + "A,a,1,,\nA,b,1,,\n,c,1,,")


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Beginn;Uhrzeit Beginn;Ende;Uhrzeit Ende", "{0};08:00;{0};10:30"),
        ("Début;Fin;Heure fin;Heure début", "{0};{0};10:30;08:00"),
        ("Start;Kello;End;Kello", "{0} 00:00:00;08:00;{0} 00:00:00;10:30"),
        ("Start;End;Run;Klo 1;Klo 2", "{0};{0};2:30;8:00 AM;10:30 AM"),
    ],
)
def test_times_of_day_beside_bare_dates(titles, cells):
    (entry,) = read_history(f"Order;Op;{titles}\n1;a;{cells.format('13.01.2026')}".encode()).entries
    assert f"{entry.start:%d %H:%M} {entry.end:%d %H:%M}" == "13 08:00 13 10:30"


def test_two_durations_are_no_times_of_day():
    log = read_history(b"Order,Op,Start,End,Labour,Spindle\n1,a,2026-01-13,2026-01-13,3:00,2:00")
    assert "whole days; if 'Labour', 'Spindle'" in log.notes[0]


@pytest.mark.parametrize("clock", ["0830", "8.30", "08:30"])
def test_what_may_be_a_time_of_day_is_noted(clock):
    log = read_history(f"Order;Op;Start;Kello;End\n1;a;13.01.2026;{clock};13.01.2026".encode())
    assert "whole days; if 'Kello'" in log.notes[0]
