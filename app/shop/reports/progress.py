"""From the tracks of a line's operations to what is left of it, and what the planner is told."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from app.learning.lots import Reported, Spell
from app.model.orders import OperationState
from app.model.result import QuoteWarning
from app.shop.reports.matching import LineVersion
from app.shop.reports.reading import Reading
from app.shop.reports.tracks import Track

PROGRESS_WARNINGS = ("out_of_sequence", "short_quantity")
# Counts may be weights or lengths, whose sums are rounded.
_ROUNDING = 1 - 1e-9


class LineProgress(NamedTuple):
    reported: dict[str, Reported]
    """By operation id, for the simulation and for learning. What has no entry is all to do."""
    operations: list[OperationState]
    finished: datetime | None
    warnings: list[QuoteWarning]


def line_progress(reading: Reading, line: LineVersion) -> LineProgress:
    """Return the progress of a line that is now as `line` says."""
    _finish_what_has_no_pieces_left(reading, line.quantity)
    repeated = _to_repeat(reading)
    reported, states = {}, []
    for k, (operation, track) in enumerate(zip(reading.operations, reading.tracks, strict=True)):
        entry = _entry(track, line.quantity, _lost_before(reading, k))
        if entry and k in repeated:
            entry = _again(entry, repeated[k])
        if entry:
            reported[operation.id] = entry
        if track.first_heard:
            states.append(_state(operation.id, track, entry or Reported()))
    ends = [entry.finished for entry in reported.values() if entry.finished]
    finished = None
    if len(ends) == len(reading.operations):
        finished = max(t.overtaken or end for t, end in zip(reading.tracks, ends, strict=True))
    warnings = [*_out_of_sequence(reading, line), *_short_quantity(reading, line)]
    return LineProgress(reported, states, finished, warnings)


def _finish_what_has_no_pieces_left(reading: Reading, quantity: float) -> None:
    """Finish work that stopped short, if the rest was scrapped or is no longer wanted."""
    for k, track in enumerate(reading.tracks):
        if track.finished or not (track.paused and track.good is not None):
            continue
        earlier = [reading.tracks[p] for p in reading.order.before_finish(k)]
        is_enough = track.good >= quantity and (track.caught_up or quantity < track.lot_size)
        is_all = track.caught_up and all(each.is_over(quantity) for each in earlier)
        if is_enough or (is_all and track.counted >= _supply(reading, k, quantity)):
            track.finished, track.covered = track.paused, quantity
            track.finished_by = "report" if track.caught_up else "later work"
        if is_enough:
            for each in (each for each in earlier if not each.is_over(quantity)):
                each.imply_finish(max(track.paused, each.last_heard or track.paused), quantity)


def _to_repeat(reading: Reading) -> dict[int, datetime]:
    """Return the finished operations that pieces in rework will pass again, and since when."""
    return {
        later: track.reopened
        for k, track in enumerate(reading.tracks)
        if track.reopened and not track.finished
        for later in reading.order.after(k)
        if (finished := reading.tracks[later].finished) and finished <= track.reopened
    }


def _entry(track: Track, quantity: float, lost_before: float) -> Reported | None:
    if track.is_over(quantity):
        implied = track.finished_by != "report"
        good, spells = None if implied else track.good, _spells(track, track.finished)
        return Reported(
            track.started, track.finished, good, track.resource, spells, implied=implied
        )
    if not (track.covered or track.is_begun or track.good):
        return None
    done = 0 if track.good is None else track.counted + lost_before
    if done > max(quantity, track.lot_size):  # The floor is making up for its scrap.
        done = track.good or 0
    began = track.began or track.finished
    stopped = None if track.is_running else track.finished or track.paused or track.last_heard
    spells = _spells(track, stopped)
    if began and stopped and not spells:
        spells = [Spell(began, began, track.resource)]  # Without one, it would seem to go on.
    elif track.is_running and track.last_heard and spells and not track.is_clocked_on:
        spells.append(Spell(track.last_heard, None, track.resource))
    return Reported(
        started=began,
        quantity_done=min(max(done, track.covered), quantity) or None,
        resource=track.resource,
        spells=spells,
        paused=not track.is_running,
        until=track.until,
        reopened=track.reopened,
    )


def _spells(track: Track, stopped: datetime | None) -> list[Spell]:
    return [
        Spell(start, end or (stopped and max(start, stopped)), resource or track.resource)
        for start, end, resource in track.spells
    ]


def _again(entry: Reported, since: datetime) -> Reported | None:
    if not entry.spells:
        return None
    return replace(
        entry, finished=None, implied=False, quantity_done=None, paused=True, reopened=since
    )


def _state(name: str, track: Track, entry: Reported) -> OperationState:
    count = track.last_count
    if not entry.finished and track.good is None and track.covered:
        count = entry.quantity_done and entry.quantity_done * track.output
    return OperationState(
        id=name,
        resource=track.resource,
        started=track.started if entry.finished or track.finished else track.began,
        finished=entry.finished,
        quantity_done=count,
        quantity_scrapped=track.last_scrap,
        paused=not (entry.finished or entry.running),
        paused_until=entry.until,
        reopened=entry.reopened or track.reopened,
        implied=entry.implied,
    )


def _lost_before(reading: Reading, position: int) -> float:
    return sum(reading.tracks[k].scrapped for k in reading.order.before_finish(position))


def _supply(reading: Reading, position: int, quantity: float) -> float:
    outputs = _outputs(reading, quantity)
    return _ROUNDING * min(outputs[k] for k in reading.order.before_finish(position) or [position])


def _outputs(reading: Reading, quantity: float) -> list[float]:
    """Return the good pieces that each operation will have passed on in the end."""
    outputs: list[float] = []
    for track, links in zip(reading.tracks, reading.order.predecessors, strict=True):
        supplies = [outputs[p] for p, kind, _ in links if kind[0] == "F"]
        supply = min(supplies, default=max(quantity, track.lot_size))
        if track.finished_by == "report" and track.good is not None:
            to_come = 0 if track.is_over(quantity) else quantity - track.handled
            outputs.append(track.good + max(to_come, 0))
        else:
            outputs.append(max(supply - track.scrapped, track.good or 0))
    return outputs


def good_pieces(reading: Reading, line: LineVersion) -> float:
    """Return what a line yields in the end, by the floor's counts so far."""
    if reading.delivered is not None and all(t.is_over(line.quantity) for t in reading.tracks):
        return reading.delivered
    outputs = _outputs(reading, line.quantity)
    return min(outputs[k] for k in reading.order.last)


def _short_quantity(reading: Reading, line: LineVersion) -> Iterator[QuoteWarning]:
    if (good := good_pieces(reading, line)) < _ROUNDING * line.quantity:
        detail = (
            f"by the floor's counts, line '{line.id}' yields {good:.12g} of its "
            f"{line.quantity:.12g} pieces; its dates do not include making the rest"
        )
        yield QuoteWarning(code="short_quantity", detail=detail)


def _out_of_sequence(reading: Reading, line: LineVersion) -> Iterator[QuoteWarning]:
    for k, track in enumerate(reading.tracks):
        if not (report := track.doubted):
            continue
        earlier = reading.order.before_finish(k)
        if report.type == "finished" or any(not reading.tracks[p].finished for p in earlier):
            detail = (
                f"'{reading.operations[k].id}' of line '{line.id}' was reported '{report.type}' at "
                f"{report.at.isoformat()}, before the work ahead of it can have been done, so "
                "both are still planned; report the missing work, or withdraw that report"
            )
            yield QuoteWarning(code="out_of_sequence", detail=detail)
