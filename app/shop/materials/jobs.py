"""Ties the lots of a schedule to the parts, lines, receipts and purchases that they wait for."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TypeVar

from app.learning.lots import Lot
from app.model.errors import QuoteFailedError
from app.model.schedule import IdOrLink, IdOrOperation, Job, Link, Milestone, Operation
from app.shop.jobs.routings import Routings
from app.shop.materials.catalogue import DELIVERY
from app.shop.materials.lots import LineLot
from app.shop.materials.netting import Netting
from app.shop.materials.plans import LinePlan, states_materials
from app.shop.materials.records import AT_THE_END, NO_WORK
from app.shop.materials.supplies import Peg
from app.shop.plant import FARTHEST
from app.shop.state import PlantState

T = TypeVar("T")


class Materials:
    """The netting of some lines, by the names of jobs. Without materials it changes nothing."""

    def __init__(self, state: PlantState, routings: Routings, lots: Sequence[Lot]) -> None:
        lines = [lot for lot in lots if isinstance(lot, LineLot)]
        self._state, self.netting = state, None
        if lines and (state.plant.catalogue.has_components or any(map(_is_involved, lines))):
            self.netting = Netting(state, routings, lines)
        self.plans: Mapping[str, LinePlan] = self.netting.plans if self.netting else {}
        self.line_of = {part: line for line, plan in self.plans.items() for part in plan.parts}
        """By made part."""
        self.orders = {plan.given.order.id: plan.given.order for plan in self.plans.values()}
        # By lot and operation: the jobs that it waits for.
        self._awaited = defaultdict[str, dict[str, dict[str, None]]](dict)
        self.deliveries: dict[str, Peg] = {}
        """The receipts and purchases that are waited for, each with one of its pegs."""
        last, self._farthest = dict[str, float](), FARTHEST.total_seconds() / state.unit_seconds
        for peg in (peg for plan in self.plans.values() for peg in plan.awaited):
            self._awaited[peg.lot].setdefault(peg.operation, {})[peg.supply.job] = None
            if peg.supply.kind in ("receipt", "purchase"):
                self.deliveries[peg.supply.job] = peg
                last[peg.line] = max(peg.supply.mean, last.get(peg.line, 0))
        # By line: when the last delivery comes that it waits for, through other lines too.
        self._last_delivery = dict(last)
        for line in sorted(last.keys() & self._followers.keys(), key=last.__getitem__):
            for other in self.downstream([line]):
                self._last_delivery[other] = max(last[line], last.get(other, 0))

    def lots(self, lot: Lot) -> list[Lot]:
        """Return the lots of a line's made parts, and then its own as it is to be made."""
        plan = self.plans.get(lot.id)
        if plan is None or plan.failure:
            return [lot]
        *parts, own = plan.lots(self._state.plant.catalogue)
        # It has grown since it began, and the pieces that were added have no components yet.
        if stuck := [name for name in self._awaited.get(lot.id, ()) if name in own.reported]:
            paused = {name: replace(own.reported[name], paused=True) for name in stuck}
            own = replace(own, reported={**own.reported, **paused})
        if wait := self._last_delivery.get(lot.id):
            own = replace(own, delivered=self._state.moment(min(wait, self._farthest)))
        return [*parts, own]

    def parts_of(self, line: str) -> dict[str, str]:
        """Return the names of a line's made parts, each with the `line` that reports give it."""
        plan = self.plans.get(line)
        return {name: part.id for name, part in plan.parts.items()} if plan else {}

    def family(self, lot: str) -> list[str]:
        """Return the names of a line and its made parts."""
        return [lot, *self.plans[lot].parts] if lot in self.plans else [lot]

    def with_parts(self, by_line: Mapping[str, T]) -> Mapping[str, T]:
        """Return the mapping in which made parts have what their lines have."""
        if not self.line_of:
            return by_line
        lines = {name: value for name, value in by_line.items() if name in self.plans}
        return lines | {p: value for name, value in lines.items() for p in self.plans[name].parts}

    def left_out(self, lots: Collection[str]) -> set[str]:
        """Return those of these lines that no other waits for, with their made parts."""
        if not self.plans:
            return set(lots)
        gone = self.plans.keys() & lots
        ahead = list(self.plans.keys() - gone) if gone else []
        while ahead:
            needed = self.plans[ahead.pop()].upstream & gone
            gone -= needed
            ahead += needed
        return set(self.with_parts(dict.fromkeys(gone)))

    def downstream(self, lines: Collection[str]) -> set[str]:
        """Return the lines that wait for any of these."""
        found, ahead = set[str](), list(lines)
        while ahead:
            new = self._followers.get(ahead.pop(), set()) - found
            found |= new
            ahead += new
        return found

    def is_untouched_by(self, lots: Collection[str]) -> bool:
        """Whether the other lines would be netted just the same without these."""
        if self.netting is None or not (added := self.plans.keys() & lots):
            return True
        first = min(self.plans[name].shares[0].turn for name in added)
        is_last = all(p.shares[-1].turn < first for n, p in self.plans.items() if n not in added)
        has_swapped = any(self.plans[name].donors for name in added)
        return is_last and not (has_swapped or self.downstream(added) - added)

    def failures(self, of_lots: Mapping[str, QuoteFailedError]) -> dict[str, QuoteFailedError]:
        """Return why lines cannot be made, given the lots that cannot. Their parts are listed."""
        found = {self.line_of.get(name, name): error for name, error in of_lots.items()}
        found |= {name: plan.failure for name, plan in self.plans.items() if plan.failure}
        for name, error in list(found.items()):
            for line in self.downstream([name]) - found.keys():
                detail = f"'{line}' waits for '{name}', but {error.detail}"
                found[line] = QuoteFailedError(error.code, detail)
        return dict(self.with_parts(found))

    def linked(self, jobs: Mapping[str, Job], lot: Callable[[str], Lot]) -> dict[str, Job]:
        """Return the jobs with their links, and after them those of receipts and purchases."""
        if self.netting is None:
            return dict(jobs)
        linked = {name: self._linked(job, lot(name), jobs) for name, job in jobs.items()}
        for name, peg in self.deliveries.items():
            linked[name] = self.netting.sources.job(peg.product, peg.supply)
        return linked

    def completed(self, milestone: Milestone) -> Milestone:
        """Return the milestone of some lots, which also waits for what ships with them."""
        own: Sequence[IdOrOperation] = milestone.after or [milestone.id]
        more = [job for name in own if isinstance(name, str) for job in self._shipped_with(name)]
        return milestone.model_copy(update={"after": [*own, *more]}) if more else milestone

    def _shipped_with(self, lot: str) -> list[str]:
        """Return the jobs that a line is not finished without, beside its own."""
        found, ahead = dict[str, None](), [lot]
        while ahead:
            name = ahead.pop()
            new = [j for j in self._awaited.get(name, {}).get(AT_THE_END, ()) if j not in found]
            found |= dict.fromkeys(new)
            ahead += new
        return list(found)

    def _linked(self, job: Job, lot: Lot, jobs: Mapping[str, Job]) -> Job:
        plan, awaited = self.plans.get(job.id), self._awaited.get(job.id, {})
        operations = NO_WORK if lot.operations is NO_WORK else job.operations
        after = (
            [j for line in plan.after for j in (line, *self._shipped_with(line))] if plan else []
        )
        if not (awaited or after or operations is NO_WORK):
            return job
        operations, is_chain = list(operations), all(each.after is None for each in operations)
        for k, operation in enumerate(operations):
            # With nothing to make, it can wait as a job, and so pass its priority on.
            needed_at = AT_THE_END if lot.operations is NO_WORK else operation.id
            if not (sources := self._sources(awaited.get(needed_at, ()))):
                continue
            if is_chain and not k:
                after += sources
                continue
            earlier: list[IdOrLink] = [operations[k - 1].id] if k else []
            links = earlier if operation.after is None else list(operation.after)
            links += (_link(s, end) for s in sources for end in _ends(jobs.get(s)))
            operations[k] = operation.model_copy(update={"after": links})
        return job.model_copy(update={"operations": operations, "after": after})

    def _sources(self, jobs: Collection[str]) -> list[str]:
        more = (other for job in jobs if job in self.plans for other in self._shipped_with(job))
        return [*jobs, *more]

    @cached_property
    def _followers(self) -> dict[str, set[str]]:
        followers = defaultdict(set)
        for name, plan in self.plans.items():
            for line in plan.upstream:
                followers[line].add(name)
        return followers


def _is_involved(lot: LineLot) -> bool:
    return states_materials(lot.demand) or bool(lot.line.made_parts or lot.line.waits_for)


@lru_cache(maxsize=65536)
def _link(job: str, operation: str) -> Link:
    """One offer's links are mostly those of the last."""
    return Link(job=job, operation=operation)


def _ends(job: Job | None) -> list[str]:
    """Return the operations of a job that may be the last to end. A delivery has one."""
    if job is None:
        return [DELIVERY]
    operations: Sequence[Operation] = job.operations
    is_chain = all(operation.after is None for operation in operations)
    return [operation.id for operation in operations[-1 if is_chain else 0 :]]
