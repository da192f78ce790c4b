"""Lists the reports that were not believed, and why."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from app.learning.activity import Activity, Idle
from app.learning.believing import CROWDED
from app.learning.lots import Lot
from app.model.learnt import Doubt, SetAside

MOST_LISTED = 200

_Found = tuple[Lot, str | None, Doubt, str]


def set_aside(
    lots: Sequence[Lot], timed: Sequence[Activity], waits: Sequence[Idle], misdated: Sequence[Lot]
) -> list[SetAside]:
    """Return the latest of them, newest first."""
    found = sorted(_found(lots, timed, waits, misdated), key=_moment, reverse=True)[:MOST_LISTED]
    return [
        SetAside(order=lot.id, operation=name, at=_moment(each), reason=reason, detail=detail)
        for each in found
        for lot, name, reason, detail in [each]
    ]


def _found(
    lots: Sequence[Lot], timed: Sequence[Activity], waits: Sequence[Idle], misdated: Sequence[Lot]
) -> Iterator[_Found]:
    for lot in misdated:
        yield lot, None, "wrong_date", "it spans far longer than any other; check its years"
    for each in timed:
        lot, reported, work = lots[each.lot], each.reported, each.work
        if each.doubt == "clicked_through":
            detail = f"it was clocked on for only {_length(reported)}"
            yield lot, each.name, "clicked_through", detail
        elif each.doubt == "too_long":
            detail = f"it was clocked on for {_length(reported)}, and {_length(work)} are usual"
            yield lot, each.name, "too_long", detail
        elif not each.doubt and work < CROWDED * reported:
            detail = f"of its {_length(reported)} on the clock, {_length(work)} count as work"
            yield lot, each.name, "partly_work", detail
    for idle in waits:
        waited = _length(idle.waited * idle.activity.clock.unit_seconds)
        detail = f"it waited {waited}, far longer than others; only a part of that counts"
        yield lots[idle.activity.lot], idle.activity.name, "long_wait", detail


def _moment(found: _Found) -> datetime:
    lot, name, *_ = found
    report = lot.reported.get(name or "")
    moment = (report and report.started) or lot.entered
    assert moment, "only lots that have entered the plant are learnt from"
    return moment


def _length(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.1f} hours"
