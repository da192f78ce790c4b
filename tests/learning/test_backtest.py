import random
from dataclasses import replace
from datetime import timedelta

import pytest

from app.model.errors import InvalidInputError
from app.shop.replay import spreading
from app.shop.replay.backtest import LEVELS, backtest, score
from benchmarks.learning.job_shop import Kind, simulate
from benchmarks.learning.records import log_of
from tests.learning.shop import at, row

STEPS = list(enumerate("abc"))


def partial(entries):
    """Each operation as two reports with a break between them."""
    return [
        part
        for e in entries
        for third in [(e.end - e.start) / 3]
        for part in (replace(e, end=e.start + third), replace(e, start=e.end - third))
    ]


def dates(replayed, until=None):
    return [(r.order, r.quoted, r.constant) for r in replayed if not until or r.released <= until]


@pytest.fixture(scope="module")
def log():
    return partial(log_of(simulate(Kind(), 40, 1)[1]))


@pytest.fixture(scope="module")
def replayed(log):
    return backtest(log)


def test_changing_the_future_changes_no_earlier_quote(log, replayed):
    cut = 25
    now = replayed[cut].released
    assert sum(e.start < now < e.end for e in log) > 1

    def later(moment):
        return moment if moment <= now else now + 3 * (moment - now) + timedelta(days=2)

    future = {"resource": "new machine", "quantity": 9999, "product": "Another"}
    changed = [
        replace(e, start=later(e.start), end=later(e.end), **(future if e.start > now else {}))
        for e in log
    ]
    # Further reports on operations that seemed finished, and an order that never was.
    changed += [replace(e, start=at(5000), end=at(5001)) for e in log[:200:7] if e.start <= now]
    changed.append(row("extra", "saw", 4000, 4001))
    other = backtest(changed)
    assert dates(other, now) == dates(replayed, now)
    assert dates(other)[cut + 1 : cut + 5] != dates(replayed)[cut + 1 : cut + 5]


def test_the_future_of_orders_that_were_released_and_have_not_begun_changes_no_quote():
    """Each waits 30 hours for its start. Later ones turn out to wait and work far longer."""

    def released_log(cut):
        plans = [{"released": at(8 * n), "standard": 7200, "promised": at(999)} for n in range(30)]
        return [
            row(n, "saw", start + 100 * is_future, start + 3 + 150 * is_future, **plan)
            for n, plan in enumerate(plans)
            for start in [8 * n + 30]
            for is_future in [start > cut]
        ]

    usual, slowed = backtest(released_log(999)), backtest(released_log(160))
    assert dates(slowed, at(160)) == dates(usual, at(160))
    assert slowed[-1].quoted[-1] > usual[-1].quoted[-1]


def test_the_order_and_repetition_of_rows_change_nothing(log, replayed):
    shuffled = random.Random(1).sample(log + log[::5], len(log) + len(log[::5]))
    assert dates(backtest(shuffled)) == dates(replayed)


def test_both_dates_are_included_and_do_not_change_the_quotes(log, replayed):
    day = replayed[30].released.date()
    that_day = [r for r in replayed if r.released.date() == day]
    assert dates(backtest(log, day, day)) == dates(that_day)
    with pytest.raises(InvalidInputError, match="its orders begin from 2027-01-04"):
        backtest(log, at(9000).date())


@pytest.mark.parametrize(
    "rows",
    [
        [row(1, "saw", 0, 0)],
        [row(n, name, n + k, n + k) for n in range(12) for k, name in STEPS],
        [row(n, "saw", 0, 5, resource=None, quantity=0) for n in range(12)],
        [row(n, name, 24 * (n + k), 24 * (n + k + 1)) for n in range(60) for k, name in STEPS],
    ],
    ids=["one report", "no lengths", "all at once", "whole days"],
)
def test_a_log_that_tells_next_to_nothing_still_gives_dates_in_order(rows):
    replayed = backtest(rows)
    assert len(replayed) == len({each.order for each in rows})
    assert all(r.released <= r.quoted[0] <= r.quoted[1] <= r.quoted[2] for r in replayed)


def test_an_order_that_cannot_be_quoted_says_why_and_gets_the_constant_lead_time():
    rows = [row(n, "saw", 9 * n, 9 * n + 1 + n, quantity=1 + n) for n in range(5)]
    *others, absurd = backtest([*rows, row(5, "saw", 50, 51, quantity=1e15)])
    assert not any(each.failure for each in others)
    assert "would not be finished within" in absurd.failure
    assert absurd.quoted == absurd.constant


def test_dates_from_a_bare_log_hold_and_beat_a_constant_lead_time():
    log = log_of(simulate(Kind(load=(0.5, 0.5), shifts=False), 170, 2)[1])
    replayed = backtest(replace(e, product=None) for e in log)[40:150]
    finishes = [r.finished for r in replayed]
    ours = score((r.quoted for r in replayed), finishes)
    assert ours.on_time == pytest.approx(LEVELS, abs=0.1)
    assert ours.loss < 0.9 * score((r.constant for r in replayed), finishes).loss


def test_an_order_is_quoted_at_its_release_and_by_its_standard():
    """Each waits 5 hours for its start, and takes twice its standard of 1 or 10 hours."""
    rows = [
        row(n, "saw", t + 5, t + 5 + 2 * hours, released=at(t), standard=3600 * hours)
        for n in range(30)
        for t, hours in [(50 * n, 10 if n % 2 else 1)]
    ]
    short, long = backtest(rows)[-2:]
    assert (short.released, long.released) == (at(1400), at(1450))
    medians = [(each.quoted[0] - each.released) / timedelta(hours=1) for each in (short, long)]
    assert medians == pytest.approx([7, 25], rel=0.1)


def test_two_processes_give_the_dates_of_one(log, replayed, monkeypatch):
    monkeypatch.setattr(spreading, "LEAST_ORDERS_EACH", 1)
    progress = []
    spread = backtest(log, on_progress=lambda *done: progress.append(done), cores=2)
    assert dates(spread) == dates(replayed)
    assert progress == [(n + 1, 40) for n in range(40)]


def test_pinball_loss_charges_lateness_at_the_level_and_earliness_at_the_rest():
    scored = score([[at(10), at(20), at(30)]], [at(20)])
    assert scored.on_time == [0, 1, 1]
    assert scored.loss == timedelta(hours=(0.5 * 10 + 0 + 0.1 * 10) / 3)
