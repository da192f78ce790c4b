"""Ranks the steps by the floor's rule, for the jobs as listed or as a trial changes them.

A latest start is counted back from `finish_by` along the links, on the mean times of each
operation's own resource: work and `wait_before` in working time, waits and lags in elapsed time,
and transfer batches overlapping. Work that another job waits for takes over that job's need if it
is earlier. Before the start, beyond two years, and after the last overtime of a calendar without
shifts, a calendar counts as open for the share that it has in its first eight weeks.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from app.engine.kernel.records import NONE, Array
from app.engine.layout import Layout
from app.engine.reacting.floor import sum_of_means
from app.engine.reacting.kernel.latest import MEANS, USUAL, count_back
from app.engine.reacting.kernel.records import (
    BLOCKED,
    BY_ARRIVAL,
    FIRST_RANK,
    RUSH,
    UNHINDERED,
    Floor,
)
from app.engine.tables import copy_of

# Latest starts follow the calendars this far, so that a date decades away lays out no decades.
_COUNTED_SECONDS = 2 * 366 * 86400


@dataclass(frozen=True)
class Changes:
    """How a trial differs from the schedule, by job id. Times are in units after the start."""

    without: Collection[str] = ()
    finish_by: Mapping[str, float | None] = field(default_factory=dict)
    release: Mapping[str, float] = field(default_factory=dict)
    rush: Mapping[str, bool] = field(default_factory=dict)
    yields_until: Mapping[str, float | None] = field(default_factory=dict)


class Ranking:
    """Keeps what every trial on one layout shares."""

    def __init__(self, layout: Layout) -> None:
        assert layout.floor is not None
        self._layout, self._floor = layout, layout.floor
        network, shop = layout.network, layout.shop
        self._numbers, self._jobs = network.names.jobs, self._floor.tasks["job"]
        self._finish_by = np.array(network.finish_by, np.float64)
        self._yields_until = np.array(network.yields_until, np.float64)
        self._rush = np.array([job.rush for job in network.jobs])
        self._is_finished = np.array([step.finished is not None for step in network.steps])
        self._backwards = np.array(network.order[::-1])
        self._means = _means(layout, self._floor)
        own = shop.modes.take(shop.steps["modes_from"])
        self._holds_nothing = own["holds_from"] == own["holds_to"]
        self._usual = np.zeros(len(shop.clocks.calendars), USUAL)
        self._usual["share"] = layout.calendars.usual_shares()
        counted = _COUNTED_SECONDS / network.timeline.unit_seconds
        self._usual["until"] = np.minimum(layout.calendars.ends(), counted)

    def floor(self, changes: Changes) -> Floor:
        """Return the layout's floor with these changes, and with its ranks."""
        floor, left_out = self._floor, self._left_out(changes)
        tasks = copy_of(floor.tasks)
        rush = self._changed(self._rush, changes.rush)[self._jobs]
        ranks = np.where(rush, RUSH, self._ranks(changes))
        tasks["rank"] = np.where(self._holds_nothing, UNHINDERED, ranks)
        for name, release in changes.release.items():
            job = floor.jobs[self._numbers[name]]
            for index in range(job["steps_from"], job["steps_to"]):
                if self._layout.network.steps[index].started is None:
                    tasks["release"][index] = max(release, 0.0)
        tasks["pending"][left_out] = BLOCKED
        return floor._replace(tasks=tasks, begun=self._begun(left_out))

    def latest_starts(self, changes: Changes) -> Array:
        """By step. It is infinite without a `finish_by` to count back from, and if finished."""
        layout, counts = self._layout, ~(self._left_out(changes) | self._is_finished)
        ends = self._changed(self._finish_by, changes.finish_by)[self._jobs]
        latest, starts = np.full(layout.shop.row_count, np.inf), np.full(len(ends), np.inf)
        np.copyto(latest[: len(ends)], ends, where=~np.isnan(ends))
        furthest = np.max(ends, where=~np.isnan(ends), initial=0)
        layout.calendars.reach(min(furthest, self._usual["until"].max()))
        shop = layout.shop._replace(clocks=layout.calendars.clocks())
        order = self._backwards[counts[self._backwards]]
        count_back(shop, order, self._means, self._usual, latest, starts)
        return starts

    def priorities(self, changes: Changes) -> Array:
        """By step: its latest start, or the time until which its job yields if that is later."""
        yields_until = self._changed(self._yields_until, changes.yields_until)[self._jobs]
        return np.asarray(np.fmax(self.latest_starts(changes), yields_until))

    def _ranks(self, changes: Changes) -> Array | int:
        rule = self._layout.network.schedule.dispatch
        if rule == "arrival":
            return BY_ARRIVAL
        keys = self._means["work"] if rule == "shortest" else self.priorities(changes)
        rising = np.argsort(keys)
        ranks, ranked = np.empty(len(keys), np.int64), keys[rising]
        # Sums that differ only by rounding tie.
        is_later = ranked[1:] > ranked[:-1] + self._layout.shop.clocks.tolerance
        ranks[rising] = FIRST_RANK + np.append(0, np.cumsum(is_later))
        return ranks

    def _begun(self, left_out: Array) -> Array:
        """Running work that waits for work left out is never done, so it goes too."""
        begun, steps = self._floor.begun, self._layout.network.steps
        if left_out[begun].any():
            left_out = left_out.copy()
            for index in begun.tolist():
                left_out[index] |= any(left_out[p.source] for p in steps[index].precedences)
        return np.asarray(begun[~left_out[begun]])

    def _left_out(self, changes: Changes) -> Array:
        """By step."""
        by_job = self._changed(
            np.zeros(len(self._rush), bool), dict.fromkeys(changes.without, True)
        )
        return np.asarray(by_job[self._jobs])

    def _changed(self, by_job: Array, changes: Mapping[str, float | None]) -> Array:
        changed = by_job.copy()
        changed[[self._numbers[name] for name in changes]] = list(changes.values())
        return changed


def _means(layout: Layout, floor: Floor) -> Array:
    """By step, on its own resource."""
    shop = layout.shop
    own, terms = shop.steps["modes_from"], shop.distributions.terms["mean"]
    means, scale = np.zeros(len(own), MEANS), shop.modes["scale"][own]
    means["run"] = sum_of_means(shop, "run_from", "setup_from")[own] * scale
    means["work"] = sum_of_means(shop, "run_from", "wait_from")[own] * scale
    means["wait"] = sum_of_means(shop, "wait_from", "terms_to")[own]
    waits, factors = floor.tasks["before_term"], floor.jobs["factor_term"][floor.tasks["job"]]
    factor = np.where(factors == NONE, 1.0, terms[factors])
    means["wait_before"] = np.where(waits == NONE, 0.0, terms[waits]) * factor * scale
    return means
