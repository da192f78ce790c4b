"""Turns the times of each step into terms, allowing for what is already done."""

from app.engine.calendars import TOLERANCE_SECONDS, Calendars
from app.engine.remaining import Part, remaining_run
from app.engine.streams import Use, stream
from app.engine.terms import Bins, Terms
from app.model.durations import Duration
from app.model.errors import some_of
from app.model.network import Network
from app.model.network.parts import Mode, Step
from app.model.result import QuoteWarning


class StepTimes:
    def __init__(self, network: Network, calendars: Calendars, terms: Terms) -> None:
        self._calendars = calendars
        self._terms = terms
        self._tolerance = TOLERANCE_SECONDS / network.timeline.unit_seconds
        self._overdue: list[str] = []
        # By running step: the pieces that it has done, or is reckoned to have.
        self.done: dict[int, float] = {}

    def add(self, index: int, step: Step, mode: Mode) -> tuple[int, int, int, int]:
        """Returns where its run, setup and wait begin among the terms, and where they end."""
        terms = self._terms
        run_from = terms.count
        if step.started is None:
            self._add_run(index, mode, step.job.quantity, 1.0)
        elif step.running:
            self._add_rest_of_run(index, step, mode)
        if terms.count == run_from:
            terms.add(0.0, 0)
        setup_from = terms.count
        if mode.setup and step.started is None:
            terms.add(mode.setup, stream(index, Use.SETUP))
        wait_from = terms.count
        if mode.wait and (wait := self._wait_left(step, mode)):
            terms.add(wait, stream(index, Use.WAIT))
        return run_from, setup_from, wait_from, terms.count

    def warnings(self) -> list[QuoteWarning]:
        if not self._overdue:
            return []
        detail = (
            f"Work on {some_of(self._overdue)} has run longer than its duration allows, and is "
            "counted as ending now. Report quantity_done, or give a longer duration."
        )
        return [QuoteWarning(code="overdue_operation", detail=detail)]

    def _wait_left(self, step: Step, mode: Mode) -> Duration | Bins | None:
        """An operation that only waits, as at a subcontractor, has done so since it started."""
        if not (step.running and mode.wait) or mode.setup or mode.duration or mode.per_unit:
            return mode.wait
        assert step.started is not None
        return self._rest_of(step, [(mode.wait, 1.0)], -step.started)

    def _rest_of(self, step: Step, parts: list[Part], lasted: float) -> Duration | Bins | None:
        rest = remaining_run(parts, lasted)
        if rest is None and parts and remaining_run(parts, lasted - self._tolerance) is None:
            self._overdue.append(step.name)
        return rest

    def _add_run(self, index: int, mode: Mode, quantity: float, share: float) -> None:
        if mode.duration:
            self._terms.add(mode.duration, stream(index, Use.DURATION), share)
        if mode.per_unit:
            self._terms.add(mode.per_unit, stream(index, Use.PER_UNIT), quantity * share)

    def _add_rest_of_run(self, index: int, step: Step, mode: Mode) -> None:
        assert step.operation.progress is not None
        assert step.started is not None
        quantity, done = step.job.quantity, step.operation.progress.quantity_done
        if done is not None:
            self.done[index] = done
            if done < quantity:
                self._add_run(index, mode, quantity, (quantity - done) / quantity)
            return
        parts = [(d, n) for d, n in ((mode.duration, 1.0), (mode.per_unit, quantity)) if d]
        lasted = self._calendars.work_since(mode.calendars, step.started)
        rest = self._rest_of(step, parts, lasted)
        if rest is None:
            self.done[index] = quantity
        else:
            left = self._terms.sum_of_means(self._terms.add(rest, stream(index, Use.DURATION)))
            self.done[index] = quantity * lasted / (lasted + left) if left else quantity
