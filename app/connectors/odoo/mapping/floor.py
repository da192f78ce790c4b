"""Maps Odoo's time tracking to reports: on work orders, and on blocked work centres."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import routings
from app.connectors.odoo.mapping.records import Records, iso
from app.connectors.odoo.mapping.work_orders import is_needed, pieces_of, share_to_do
from app.connectors.odoo.tables import WORKING

# Sorts after any time, and so stands for an end that has not come.
_OPEN = "open"
_SAME_TRANSACTION_SECONDS, _ROUNDING_SECONDS = 60, 3


def timed_rows(records: Records, work_order: Row) -> list[Row]:
    """Return the rows of time that somebody clocked or entered for a work order.

    On closing one that has none, Odoo invents exactly its expected duration, ending at that moment.
    """
    rows = records.where("times", "workorder_id", work_order["id"])
    rows = [row for row in rows if row["loss_type"] in WORKING]
    if work_order["state"] != "done" or not rows or not all(row["date_end"] for row in rows):
        return rows
    timed = sum(_seconds(row["date_start"], row["date_end"]) for row in rows)
    is_expected = abs(timed - work_order["duration_expected"] * 60) < _ROUNDING_SECONDS
    closed = work_order["date_finished"]
    ends_when_made = any(
        abs(_seconds(row["date_end"], moment)) < _SAME_TRANSACTION_SECONDS
        for row in rows
        for moment in (row["create_date"], closed == work_order["date_start"] and closed)
        if moment
    )
    return [] if is_expected and ends_when_made else rows


def spells(rows: Iterable[Row]) -> list[tuple[str, str]]:
    """Return the stretches that rows cover. Those of several workers overlap, or touch."""
    found: list[tuple[str, str]] = []
    for start, end in sorted((row["date_start"], row["date_end"] or _OPEN) for row in rows):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        elif start <= end:
            found.append((start, end))
    return found


def work_reports(
    records: Records, production: Row, order: str
) -> tuple[list[Document], list[Document]]:
    """Return all that has happened to an order's operations, and their latest counts."""
    work_orders = records.where("work_orders", "production_id", production["id"])
    ids, now = routings.work_order_ids(records, work_orders), _now(records)
    reports, counts = [], []
    for row in work_orders:
        if not is_needed(production, row):
            continue
        about = {"order": order, "operation": ids[row["id"]]}
        if row["state"] in ("progress", "done") or row["qty_produced"]:
            about["resource"] = records.resource_id(row["workcenter_id"])
        events = list(_events(row, spells(timed_rows(records, row)), now))
        reports += [{"type": kind, "at": iso(at), **about} for kind, at in events]
        if row["state"] != "done":
            kind, last = events[-1] if events else ("paused", "")
            done = pieces_of(records, production, row["qty_produced"]) / share_to_do(
                production, row
            )
            at = iso(min(max(row["write_date"], last), now))
            kind = "progress" if kind == "started" else "paused"
            counts.append({"type": kind, "at": at, **about, "quantity_done": done})
    began = production["date_start"]
    if not work_orders and production["state"] in ("progress", "to_close") and began <= now:
        about = {"order": order, "operation": routings.WITHOUT_WORK_CENTRE}
        reports.append({"type": "started", "at": iso(began), **about})
    return reports, counts


def outage_reports(records: Records, centres: Iterable[int]) -> Iterator[Document]:
    """Yield when each work centre was blocked and unblocked."""
    now = _now(records)
    for centre in centres:
        rows = records.where("times", "workcenter_id", centre)
        about = {"resource": records.resource_id(centre)}
        for start, end in spells(row for row in rows if row["loss_type"] not in WORKING):
            if start <= now and start < end:
                until = {"until": iso(end)} if now < end != _OPEN else {}
                yield {"type": "down", "at": iso(start), **about, **until}
                if end <= now:
                    yield {"type": "up", "at": iso(end), **about}


def _events(
    work_order: Row, worked: Sequence[tuple[str, str]], now: str
) -> Iterator[tuple[str, str]]:
    is_done = work_order["state"] == "done"
    worked = [(start, end) for start, end in worked if start <= now]
    if (
        not worked
        and work_order["state"] == "progress"
        and (work_order["date_start"] or _OPEN) <= now
    ):
        worked = [(work_order["date_start"], _OPEN)]
    # The work ended when the clock was stopped, however much later somebody marked it as done.
    finish = (
        worked[-1][1] if worked and worked[-1][1] <= now else work_order["date_finished"] or _OPEN
    )
    finish = finish if finish <= now else min(work_order["write_date"], now)
    for start, end in worked:
        yield "started", start
        if end <= now and not (is_done and end >= finish):
            yield "paused", end
    if is_done:
        yield "finished", max([finish, *(start for start, _ in worked)])


def _now(records: Records) -> str:
    return f"{records.now:%Y-%m-%d %H:%M:%S}"


def _seconds(start: str, end: str) -> float:
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds()
