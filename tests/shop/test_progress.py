"""What is left of a line after its reports."""

import pytest

from app.shop.orders.progress import latest_work
from app.shop.reports.records import StoredReport
from tests.shop.life import PLANT, Life, at, line, said, worked

CUTTING = [said("started", 0, "cut"), said("progress", 2, "cut", 10)]
ALL_DONE = [*worked("cut", 0, 20), *worked("weld", 20, 30), *worked("paint", 30, 35)]
LOST, STRAY = ["short_quantity"], ["out_of_sequence"]

# The product and its reports; then the pieces left, the running operations and the warnings.
CASES = {
    "first pieces move on": (
        "gate", [*CUTTING, said("started", 2, "weld"), said("progress", 3, "weld", 10)],
        [90, 90, 100], ["cut", "weld"], [],
    ),
    "first pieces are finished at the last operation": (
        "gate", [*CUTTING, *worked("weld", 2, 3, 10), *worked("paint", 3, 4, 10)],
        [90, 90, 90], ["cut"], [],
    ),
    "the rest still follows first pieces once it is cut": (
        "rail", [*CUTTING, *worked("paint", 2, 3, 10), said("finished", 20, "cut", 100)],
        [0, 90], [], [],
    ),
    "first pieces were all if the rest is scrap": (
        "rail",
        [*CUTTING, *worked("paint", 2, 3, 10), *worked("cut", 3, 9, 10, quantity_scrapped=90)],
        [0, 0], [], LOST,
    ),
    "paused work outlasts a later start": (
        "rail", [*CUTTING, said("paused", 2, "cut"), said("started", 500, "paint")],
        [90, 100], ["paint"], [],
    ),
    "a lost finish ends with a later start long after": (
        "gate", [said("started", 0, "cut"), said("started", 40, "weld")],
        [0, 100, 100], ["weld"], [],
    ),
    "a lost finish ends with a later finish": (
        "gate", [*CUTTING, *worked("weld", 15, 25)], [0, 0, 100], [], [],
    ),
    "a lost finish ends with a nearly full count": (
        "rail", [said("started", 0, "cut"), *worked("paint", 20, 25, 98)], [0, 0], [], LOST,
    ),
    "a full count needs no finish": (
        "rail", [said("progress", 2, "cut", 100), said("started", 3, "paint")],
        [0, 100], ["paint"], [],
    ),
    "only the last finish is reported": (
        "gate", [said("finished", 0, "paint")], [0, 0, 0], [], [],
    ),
    "a stray start skips nothing": (
        "gate", [said("started", 1, "paint")], [100, 100, 100], [], STRAY,
    ),
    "a stray start skips nothing between": (
        "gate", [*worked("cut", 0, 20), said("started", 21, "paint")], [0, 100, 100], [], STRAY,
    ),
    "a stray start holds no machine once its turn has come": (
        "rail", [said("started", 1, "paint"), *worked("cut", 2, 22)], [0, 100], [], [],
    ),
    "a start that there was time for ends what was not reported": (
        "gate", [said("started", 16, "paint")], [0, 0, 100], ["paint"], [],
    ),
    "work from before the order was known is believed": (
        "gate", [said("started", -1, "paint")], [0, 0, 100], ["paint"], [],
    ),
    "without standard times a start is believed": (
        "untimed", [said("started", 1, "paint")], [0, 0, 100], ["paint"], [],
    ),
    "a transfer batch may start the next operation at once": (
        "flowing", [said("started", 1, "weld")], [100, 100, 100], ["weld"], [],
    ),
    "a parallel branch implies nothing": (
        "forked", worked("weld", 50, 60), [100, 0, 100], [], [],
    ),
    "a stray finish does not end work that is under way": (
        "gate", [*CUTTING, said("finished", 3, "paint")], [90, 100, 100], ["cut"], STRAY,
    ),
    "a stray finish stays stray when the work before it ends": (
        "rail", [*CUTTING, said("finished", 3, "paint"), said("finished", 20, "cut")],
        [0, 100], [], STRAY,
    ),
    "a stray finish is found out when the first operation starts": (
        "gate", [said("finished", 0, "paint"), said("started", 3, "cut")],
        [100, 100, 100], ["cut"], STRAY,
    ),
    "real work clears a stray finish": (
        "rail", [*CUTTING, said("finished", 3, "paint"), *worked("paint", 20, 25)], [0, 0], [], [],
    ),
    "an operation may be left out": (
        "gate", [*worked("cut", 0, 20), *worked("paint", 20, 24)], [0, 0, 0], [], [],
    ),
    "finishes may be booked together in any order": (
        "rail",
        [said("started", 0, "cut"), said("finished", 1, "paint"), said("finished", 1.1, "cut")],
        [0, 0], [], [],
    ),
    "a finish of the whole line ends all": (
        "gate", [*CUTTING, said("finished", 3)], [0, 0, 0], [], [],
    ),
    "a pause frees the machine": (
        "gate", [said("started", 0, "cut"), said("paused", 4, "cut", 20)], [80, 100, 100], [], [],
    ),
    "a count does not resume": (
        "rail", [said("paused", 1, "cut"), said("progress", 2, "cut", 10)], [90, 100], [], [],
    ),
    "a change of shift goes on": (
        "rail", [*CUTTING, said("started", 8, "cut"), said("paused", 8, "cut")],
        [90, 100], ["cut"], [],
    ),
    "rework passes the later operations again": (
        "gate", [*ALL_DONE, said("started", 40, "weld")], [0, 100, 100], ["weld"], [],
    ),
    "rework ends with its finish": (
        "gate", [*ALL_DONE, *worked("weld", 40, 42)], [0, 0, 0], [], [],
    ),
    "rework follows a finish of the whole line too": (
        "rail", [said("finished", 30), said("started", 40, "paint")], [0, 100], ["paint"], [],
    ),
    "a late count reopens nothing": (
        "gate", [*ALL_DONE, said("progress", 40, "weld", 100)], [0, 0, 0], [], [],
    ),
    "scrap needs no more work": (
        "rail", [said("progress", 9, "cut", 30, quantity_scrapped=20)], [50, 100], ["cut"], LOST,
    ),
    "scrap that is made up for is no shortfall": (
        "rail", worked("cut", 0, 25, 100, quantity_scrapped=20), [0, 100], [], [],
    ),
    "a short finish of the whole line is a shortfall": (
        "rail", [said("finished", 30, None, 70)], [0, 0], [], LOST,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_what_is_left(name):
    product, reports, left, running, warnings = CASES[name]
    at_once, backwards = Life(line(product)).report(*reports), Life(line(product))
    for report in reversed(reports):
        backwards.report(report)
    for life in (at_once, backwards):
        assert (life.left(), life.running(), life.warnings) == (left, running, warnings)
        assert life.order.status == ("confirmed" if any(left) else "finished")


def test_spells_leave_out_the_pauses():
    pause = said("paused", 4, "cut", until=at(30))
    life = Life().report(said("started", 1, "cut"), pause)
    assert (
        life.lot().reported["cut"].until == life.order.lines[0].progress[0].paused_until == at(30)
    )
    life.report(said("started", 24, "cut", resource="torch"), said("finished", 40, "cut"))
    cut = life.lot().reported["cut"]
    assert [spell[:2] for spell in cut.spells] == [(at(1), at(4)), (at(24), at(40))]
    assert (cut.started, cut.until, cut.resource, cut.implied) == (at(1), None, "torch", False)


def test_rework_is_marked_and_forgets_the_count():
    life = Life(line("pin", 5)).report(*worked("turn", 0, 5, 5), said("started", 9, "turn"))
    turn = life.lot().reported["turn"]
    assert (turn.reopened, turn.quantity_done, turn.spells[-1].start) == (at(9), None, at(9))


def test_a_finish_that_follows_from_later_work_is_marked():
    life = Life().report(said("started", 0, "cut"), *worked("paint", 30, 35))
    assert [entry.implied for entry in life.lot().reported.values()] == [True, True, False]


def test_a_clock_off_that_is_a_month_late_does_not_move_the_lines_finish():
    life = Life(line("rail")).report(said("started", 0, "cut"), *worked("paint", 20, 25))
    assert life.report(said("finished", 720, "cut")).order.finished == at(25)


def test_a_warning_goes_with_its_cause():
    stray, scrap = said("started", 1, "paint"), said("progress", 1, "cut", quantity_scrapped=5)
    life = Life().report(stray, scrap)
    assert life.warnings == [*STRAY, *LOST]
    assert "yields 95 of its 100" in life.order.warnings[1].detail
    assert life.withdraw(stray).warnings == LOST
    assert life.post(line(quantity=95)).warnings == []


def test_legacy_reports_reopen_nothing_and_are_not_doubted():
    reports = [*CUTTING, said("finished", 3, "paint", 10), said("started", 4, "paint")]
    reports += [said("started", 5, "cut")]
    life = Life().report(*(report._replace(legacy=True) for report in reports))
    assert life.order.finished == at(3)
    assert life.report(said("started", 6, "paint")).order.status == "confirmed"


def test_a_line_stored_with_its_operations_states_alone_keeps_its_progress():
    life = Life().report(said("started", 16, "weld"), said("progress", 18, "weld", 20))
    life.order.lines[0].reported = None
    assert (life.left(), life.running()) == ([0, 80, 100], ["weld"])


def test_a_copy_of_a_legacy_report_has_the_digest_that_it_was_stored_under():
    report = StoredReport("progress", at(0), "A", None, "cut", "saw", 10.0)
    assert report.digest == "157cd757657df93528d41f6d54754094"
    assert report._replace(withdrawn=True, received_at=at(5)).digest == report.digest
    assert report._replace(quantity_scrapped=0.0).digest != report.digest


def test_work_counts_for_the_resource_that_did_it():
    def latest(*reports):
        return latest_work(PLANT, [Life(line("pin")).report(*reports).order], reports)

    assert latest(said("started", 1, "turn")) == {"lathe": at(1), "setter": at(1)}
    elsewhere = said("started", 1, "turn", resource="saw"), said("finished", 3, "turn")
    assert latest(*elsewhere) == {"saw": at(2.5), "setter": at(2.5)}
    assert latest(said("paused", 1, "turn"), said("started", 2, "turn", withdrawn=True)) == {}
