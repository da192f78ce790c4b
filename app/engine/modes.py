"""Lays out the ways to do each step. Many steps share a mode, so each is looked at once."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from app.engine.calendars import Calendars
from app.engine.kernel.records import MODE, Array
from app.engine.tables import spans
from app.engine.times import StepTimes
from app.model.network import Mode, Network, Step

_TERM_FIELDS = ("run_from", "setup_from", "wait_from", "terms_to")


class Modes(NamedTuple):
    table: Array
    # What each row stands for. A step that has started has only its own.
    meant: list[Mode]
    holds: Array
    exposures: Array


def lay_out_modes(network: Network, calendars: Calendars, times: StepTimes) -> Modes:
    by_step = [step.modes if step.started is None else [_taken(step)] for step in network.steps]
    modes, counts = list(chain.from_iterable(by_step)), list(map(len, by_step))
    distinct = list({id(mode): mode for mode in modes}.values())
    numbers = {id(mode): number for number, mode in enumerate(distinct)}
    kinds = np.array([numbers[id(mode)] for mode in modes])
    table = np.zeros(len(modes), MODE)
    table["step"] = np.repeat(np.arange(len(by_step)), counts)
    clocks = np.array([calendars.number_and_scale(mode.calendars) for mode in distinct])
    table["calendar"], table["scale"] = clocks[kinds].T
    holds = [mode.holds for mode in modes]
    table["holds_from"], table["holds_to"] = spans(list(map(len, holds)))
    rows, risks = _exposures(network, counts)
    table["risks_from"], table["risks_to"] = spans(np.bincount(rows, minlength=len(modes)))
    bounds = times.add(table["step"], distinct, kinds)
    for field, column in zip(_TERM_FIELDS, bounds, strict=True):
        table[field] = column
    return Modes(table, modes, np.fromiter(chain.from_iterable(holds), np.int64), risks)


def _taken(step: Step) -> Mode:
    mode = step.modes[step.given_mode or 0]
    return mode if step.finished is None else mode._replace(holds=(), calendars=())


def _exposures(network: Network, counts: list[int]) -> tuple[Array, Array]:
    """Return rows of modes, rising, and the risk that touches each: factors before delays."""
    risks, firsts = network.schedule.risks, spans(counts)[0].tolist()
    rows, touching = [], []
    for r in sorted(range(len(risks)), key=lambda r: risks[r].factor is None):
        for index, mode in network.exposures[r]:
            step = network.steps[index]
            is_open = step.finished is None or risks[r].affects == "wait"
            if step.started is None or (is_open and mode == step.given_mode):
                rows.append(firsts[index] + (mode if step.started is None else 0))
                touching.append(r)
    rising = np.argsort(rows, kind="stable")
    return np.array(rows, np.int64)[rising], np.array(touching, np.int64)[rising]
