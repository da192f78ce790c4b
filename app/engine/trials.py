"""Tries changes to a floor that reacts on one layout, all with the same random numbers."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from app.engine.corrections import corrected_rows
from app.engine.garbage import without_collecting
from app.engine.kernel.records import Array
from app.engine.layout import lay_out
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import price
from app.engine.pricing.finishes import Finishes
from app.engine.reacting.course import Course, typical_course
from app.engine.reacting.ranks import Changes, Ranking
from app.engine.reacting.running import awaiting, check_reached, react
from app.engine.results import result_of
from app.engine.simulation import Sample
from app.model.network import build_network, with_milestones
from app.model.request import DEFAULT_SCENARIOS, QuoteRequest
from app.model.result import QuoteResult


class Trials:
    """Keys are job ids, times are in units after the start, and steps are in listed order.

    Raises InvalidInputError if the request has no meaning. One thread may use it at a time.
    """

    def __init__(self, request: QuoteRequest, threads: int = 1) -> None:
        if not request.schedule.reacts or request.precision:
            raise ValueError("trials need a floor that reacts, and a number of scenarios")
        self._request, self._threads = request, threads
        with without_collecting():
            self._layout = lay_out(build_network(request))
        self._ranking = Ranking(self._layout)

    def with_orders_from(self, offset: float) -> Self:
        """Return trials on the same layout, in which no order to come arrives before `offset`."""
        other, floor = copy(self), self._layout.floor
        assert floor is not None
        settings = floor.settings.copy()
        settings["first_order"] = max(offset, 0.0)
        other._layout = replace(self._layout, floor=floor._replace(settings=settings))
        other._ranking = Ranking(other._layout)
        return other

    def finishes(
        self,
        *,
        without: Collection[str] = (),
        finish_by: Mapping[str, float | None] = {},
        release: Mapping[str, float] = {},
        rush: Mapping[str, bool] = {},
        yields_until: Mapping[str, float | None] = {},
        goals: Sequence[int] | None = None,
        scenarios: int | None = None,
    ) -> Array:
        """Return the uncorrected finishes, goals x scenarios, with infinity where there is none.

        `goals` are indices of milestones, and a scenario ends as soon as they are decided. Fewer
        `scenarios` are the first of more. If nothing is random there is one.
        """
        layout, seed, known = self._layout, self._request.seed, self._layout.network.goals
        sample = Sample.of(layout, seed, scenarios or self._request.scenarios or DEFAULT_SCENARIOS)
        floor = self._ranking.floor(Changes(without, finish_by, release, rush, yields_until))
        floor = awaiting(floor, known if goals is None else [known[goal] for goal in goals])
        return react(layout, floor, seed, range(sample.size), self._threads)

    def latest_starts(self, finish_by: Mapping[str, float | None] = {}) -> Array:
        """Return each step's latest start: NaN if it is finished, or no `finish_by` bounds it."""
        return self._of_listed(self._ranking.latest_starts(Changes(finish_by=finish_by)))

    def priorities(
        self,
        finish_by: Mapping[str, float | None] = {},
        yields_until: Mapping[str, float | None] = {},
    ) -> Array:
        """Return the time that each step ranks by under `priority`, or NaN as `latest_starts`."""
        changes = Changes(finish_by=finish_by, yields_until=yields_until)
        return self._of_listed(self._ranking.priorities(changes))

    def ranks(self) -> Array:
        """Return each step's rank. A machine takes the lowest, and of equals the first listed."""
        return np.asarray(self._ranking.floor(Changes()).tasks["rank"])

    def typical(
        self,
        *,
        without: Collection[str] = (),
        finish_by: Mapping[str, float | None] = {},
        release: Mapping[str, float] = {},
        rush: Mapping[str, bool] = {},
        yields_until: Mapping[str, float | None] = {},
    ) -> Course:
        """Return the course of events on mean times, without orders to come."""
        floor = self._ranking.floor(Changes(without, finish_by, release, rush, yields_until))
        return typical_course(self._layout, floor)

    def result(self, request: QuoteRequest, finishes: Array) -> QuoteResult:
        """Return what `quote(request)` gives, or raise what it raises, without simulating.

        `request` has the trial's jobs and seed, but may have other milestones and another target.
        `finishes` has an uncorrected row for each of its milestones.
        """
        layout = replace(self._layout, network=with_milestones(self._layout.network, request))
        goals = layout.network.goals
        sample = Sample.of(layout, request.seed, request.scenarios or DEFAULT_SCENARIOS)
        if finishes.shape != (len(goals), sample.size):
            raise ValueError(f"{len(goals)} x {sample.size} finishes are due, not {finishes.shape}")
        check_reached(layout, goals, finishes)
        values, tolerance = corrected_rows(finishes.copy(), goals), layout.shop.clocks.tolerance
        given = Finishes(lambda rows: values[rows], len(goals), sample, tolerance)
        return result_of(layout, price(given, Bounds.of(goals), request), sample.size)

    def _of_listed(self, times: Array) -> Array:
        return np.where(np.isinf(times), np.nan, times)[: self._layout.network.listed_steps]
