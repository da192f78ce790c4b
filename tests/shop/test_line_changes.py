"""What a line keeps when its order is posted with other content."""

import pytest

from app.model.errors import InvalidInputError
from app.shop.orders.progress import matcher_of
from app.shop.reports.matching import UnmatchedError
from tests.shop.life import CUT, PAINT, WELD, Life, at, line, said, worked


def ids(life):
    return [each.id for each in life.order.lines]


def test_a_report_without_a_line_stays_with_the_line_that_it_matched():
    life = Life().report(*worked("cut", -30, -10)).post(line(), line(quantity=7))
    assert (life.left(0), life.left(1)) == ([0, 100, 100], [7, 7, 7])


def test_a_late_report_speaks_of_the_order_as_it_was():
    life = Life()
    life.now = at(50)
    life.post(line(), line(quantity=7)).report(said("finished", 40))
    assert (life.left(0), life.left(1)) == ([0, 0, 0], [7, 7, 7])


def test_a_report_that_could_mean_two_lines_never_falls_to_the_one_that_remains():
    life = Life(line(id="a"), line(id="b")).report(*worked("cut", 0, 20))
    assert life.post(line(id="b")).left() == [100, 100, 100]


def test_a_report_counts_once_its_line_is_there():
    life = Life(line(id="a")).report(said("finished", 0, "turn", line="b"))
    assert life.post(line(id="a"), line("pin", id="b")).left(1) == [0]


def test_a_finish_of_the_whole_order_does_not_finish_a_later_line():
    life = Life(revision=1).report(said("finished", 40)).post(line(), line("pin"), revision=2)
    assert (life.order.status, life.left(0), life.left(1)) == ("confirmed", [0, 0, 0], [100])
    assert life.report(said("finished", 150)).order.finished == at(150)
    assert life.order.lines[0].finished == at(40)


@pytest.mark.parametrize("count", [None, 10])
def test_added_pieces_go_through_finished_operations_too(count):
    life = Life(line(quantity=10)).report(*worked("cut", 0, 2, count), *worked("weld", 2, 3))
    assert (life.post(line(quantity=110)).left(), life.running()) == ([100, 100, 110], [])
    assert life.report(said("started", 5, "cut")).running() == ["cut"]
    assert life.report(said("progress", 9, "cut", 30)).left() == [80, 100, 110]
    assert life.report(said("finished", 25, "cut")).left() == [0, 100, 110]
    assert life.warnings == []


def test_work_that_was_running_when_the_line_grew_finishes_the_pieces_that_had_reached_it():
    life = Life(line("rail", 10)).report(*worked("cut", 0, 2), said("started", 2, "paint"))
    life.post(line("rail", 110)).report(said("finished", 2.5, "paint"))
    assert life.left() == [100, 100]


def test_a_finish_that_counts_the_former_quantity_leaves_the_added_pieces():
    life = Life(line("pin", 10)).post(line("pin", 30)).report(*worked("turn", 0, 10, 10))
    assert (life.left(), life.warnings) == ([20], [])


def test_pieces_that_were_made_beyond_the_order_count_for_a_larger_one():
    life = Life(line("rail", 10)).report(*worked("cut", 0, 3, 15))
    assert life.post(line("rail", 15)).left() == [0, 15]


def test_a_line_that_is_reduced_to_what_was_made_is_finished():
    life = Life(line("pin")).report(said("started", 0, "turn"), said("paused", 40, "turn", 40))
    assert life.post(line("pin", 60)).left() == [20]
    assert life.post(line("pin", 40)).order.finished == at(40)


def test_a_grown_line_is_held_against_the_work_that_it_had_left_before():
    life = Life(line(quantity=10)).report(*worked("cut", 0, 2)).post(line(quantity=110))
    (grown,) = life.order.lines
    assert life.order.lot(grown, grown.previous_demand).reported["cut"].finished == at(2)


@pytest.mark.parametrize("named", [{}, {"id": "10"}])
def test_another_product_starts_from_nothing(named):
    life = Life(line(**named)).report(*worked("cut", 0, 20))
    promised = life.order.lines[0].promised
    assert life.post(line("rail", **named)).left() == [100, 100]
    assert life.order.lines[0].promised == promised
    with pytest.raises(UnmatchedError, match="another product"):
        matcher_of(life.order).lines(next(iter(life.stored.values())))
    assert life.report(said("progress", 21, "cut", 5)).left() == [95, 100]


def test_an_operation_that_is_put_in_is_not_skipped_by_earlier_reports():
    life = Life(line(operations=[CUT, PAINT])).report(*worked("cut", 0, 20))
    life.report(said("started", 90, "paint")).post(line(operations=[CUT, WELD, PAINT]))
    assert life.left() == [0, 100, 100]


def test_lines_without_ids_keep_theirs_when_they_move():
    life = Life(line(), line("pin")).report(said("finished", 40, line="1"))
    promised = life.order.lines[1].promised
    life.post(line("pin"))
    assert (ids(life), life.left(), life.order.lines[0].promised) == (["2"], [100], promised)
    life.post(line(), line("pin", 120))
    assert (ids(life), life.left(0)) == (["3", "2"], [100, 100, 100])


def test_a_new_line_in_the_place_of_a_finished_one_is_another_line():
    life = Life(line(), line("pin")).report(said("finished", 40, line="1"))
    assert ids(life.post(line("rail"), line("pin"))) == ["3", "2"]


@pytest.mark.parametrize(
    ("before", "after"), [([10, 10], [10]), ([10, 20], [15]), ([10, 20], [20, 30]), ([10], [4, 6])]
)
def test_a_change_that_could_mean_either_line_is_refused_once_there_is_progress(before, after):
    def pins(quantities):
        return [line("pin", quantity) for quantity in quantities]

    assert len(Life(*pins(before)).post(*pins(after)).order.lines) == len(after)
    life = Life(*pins(before)).report(said("started", 1, "turn", line="1"))
    with pytest.raises(InvalidInputError, match="give each line its 'id'"):
        life.post(*pins(after))
