"""Lays a network out as the kernel's arrays."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from app.engine.calendars import Calendars
from app.engine.kernel.records import LINK, MARK, NONE, RISK, STEP, TO_START, Array, Shop
from app.engine.links import Links
from app.engine.machines import lay_out_machines
from app.engine.modes import lay_out_modes
from app.engine.reacting.floor import add_reacting_terms, lay_out_floor
from app.engine.reacting.kernel.records import Floor
from app.engine.streams import LEVEL, USES, Owners, Use, stream
from app.engine.tables import spans
from app.engine.terms import Terms, give_dimensions
from app.engine.times import StepTimes
from app.model.network import Network
from app.model.network.parts import Mode
from app.model.result import QuoteWarning

# A step on a floor that reacts takes about as long as so many in a fixed order.
_COST_OF_REACTING = 20


@dataclass
class Layout:
    network: Network
    shop: Shop
    # What each of the shop's modes stands for. A step that has started has only its own.
    modes: list[Mode]
    calendars: Calendars
    warnings: list[QuoteWarning]
    # Only where the floor reacts.
    floor: Floor | None

    @property
    def steps_per_scenario(self) -> int:
        """What a scenario costs at most, in steps of a fixed order."""
        if self.floor is None:
            return len(self.shop.steps)
        settings = self.floor.settings[0]
        to_come = int(settings["count"] * settings["width"])
        return _COST_OF_REACTING * (self.network.listed_steps + to_come)

    def with_shop(self, shop: Shop) -> "Layout":
        return replace(self, shop=shop)

    def without_orders(self) -> "Layout":
        """Return the same layout, but with no orders to come."""
        return replace(self, floor=self.floor and self.floor.without_orders())

    def reach(self, offset: float) -> None:
        """Lays the calendars out at least this far."""
        if self.calendars.reach(offset):
            self.shop = self.shop._replace(clocks=self.calendars.clocks())

    def extend(self) -> None:
        """Lays them out further, or raises QuoteFailedError."""
        self.calendars.extend()
        self.shop = self.shop._replace(clocks=self.calendars.clocks())


def lay_out(network: Network) -> Layout:
    terms, calendars, owners = Terms(), Calendars(network), Owners.of(network)
    times = StepTimes(network, calendars, terms, owners)
    modes = lay_out_modes(network, calendars, times)
    machines = lay_out_machines(network, terms, owners)
    links = Links(network, times.done)
    marks = [links.marks_of(index) for index in range(len(network.steps))]
    steps, goals = _steps(network, links, list(map(len, marks)), machines.families)
    steps["key"] = owners.steps
    reacting = add_reacting_terms(network, terms, owners) if network.schedule.reacts else None
    shop = Shop(
        steps=steps,
        modes=modes.table,
        links=np.array(list(chain.from_iterable(links.into)), LINK),
        marks=np.array(list(chain.from_iterable(marks)), MARK),
        goals=goals,
        holds=modes.holds,
        exposures=modes.exposures,
        resources=machines.resources,
        risks=_risks(network, terms, owners),
        changeovers=machines.changeovers,
        families=len(machines.families) + 1,
        initial_families=machines.initial_families,
        up_from=machines.up_from,
        row_count=links.row_count,
        distributions=terms.tabulate(),
        clocks=calendars.clocks(),
    )
    _find_short_paths(shop)
    if reacting is None:
        _rank_streams(shop)
    floor = reacting and lay_out_floor(network, shop, modes.meant, reacting)
    warnings = network.warnings + times.warnings()
    return Layout(network, shop, modes.meant, calendars, warnings, floor)


def _risks(network: Network, terms: Terms, owners: Owners) -> Array:
    rows = []
    for r, risk in zip(owners.risks, network.schedule.risks, strict=True):
        effect = risk.delay if risk.factor is None else risk.factor
        assert effect is not None
        # A certain outcome draws nothing, so listed scenarios stay exact.
        level = LEVEL if 0 < risk.probability < 1 else 0.5
        drawn = terms.add(level, stream(r, Use.CHANCE)), terms.add(effect, stream(r, Use.EFFECT))
        rows.append((*drawn, risk.factor is not None, risk.affects == "wait", risk.probability))
    return np.array(rows, RISK)


def _steps(
    network: Network, links: Links, mark_counts: list[int], families: dict[str, int]
) -> tuple[Array, Array]:
    """The steps, and the goals that each decides."""
    listed = network.steps
    ends = np.array([(index, g) for g, goal in enumerate(network.goals) for index in goal.steps])
    counts = {
        "modes": [len(step.modes) if step.started is None else 1 for step in listed],
        "links": list(map(len, links.into)),
        "marks": mark_counts,
        "goals": np.bincount(ends[:, 0], minlength=len(listed)).tolist(),
    }
    steps = np.zeros(len(listed), STEP)
    for table, count in counts.items():
        steps[f"{table}_from"], steps[f"{table}_to"] = spans(count)
    steps["family"] = [families.get(step.operation.family or "", NONE) for step in listed]
    steps["release"] = [s.release if s.finished is None else s.finished for s in listed]
    if not network.schedule.reacts:
        held = np.array([step.not_before for step in listed])
        np.maximum(steps["release"], held, out=steps["release"], where=held > 0)
    steps["started"] = np.array([step.started for step in listed], np.float64)
    steps["has_started"] = [step.started is not None and not step.queues for step in listed]
    steps["start_row"] = NONE
    steps["start_row"][list(links.start_rows)] = list(links.start_rows.values())
    return steps, ends[np.argsort(ends[:, 0], kind="stable"), 1]


def _find_short_paths(shop: Shop) -> None:
    """Marks what each mode can skip, so that a rule costs nothing where it is not used."""
    steps, modes, links, held = shop.steps, shop.modes, shop.links, shop.resources[shop.holds]

    def none_of(flags: Array, owners: Array, table: str) -> Array:
        before = np.append(0, np.cumsum(flags))
        return np.asarray(before[owners[f"{table}_to"]] == before[owners[f"{table}_from"]])

    has_marks = steps["marks_to"] > steps["marks_from"]
    steps["in_batches"] = has_marks | ~none_of(links["share"] > 0, steps, "links")
    only_follows = none_of((links["kind"] != TO_START) | (links["lag"] != 0), steps, "links")
    simple = only_follows & ~has_marks & (steps["start_row"] == NONE) & (steps["has_started"] == 0)
    risk_free = modes["risks_from"] == modes["risks_to"]
    modes["plain"] = (
        simple[modes["step"]]
        & (modes["wait_from"] == modes["terms_to"])
        & none_of(held["machines"] != 1, modes, "holds")
        & none_of(shop.risks["affects_wait"][shop.exposures], modes, "risks")
    )
    untroubled = none_of((held["has_changeovers"] > 0) | (held["failure_rate"] > 0), modes, "holds")
    modes["bare"] = risk_free & untroubled & (modes["scale"] == 1)


def _rank_streams(shop: Shop) -> None:
    """Risks touch many steps, so they come first. A resource's terms are drawn many times over."""
    terms = shop.distributions.terms
    use = terms["stream"] % USES
    of_steps = (use <= Use.WAIT) | (use == Use.PER_CYCLE)
    importance = np.where(of_steps, terms["sd"], np.where(use >= Use.CHANCE, np.inf, 0.0))
    give_dimensions(terms, importance)
