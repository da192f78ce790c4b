"""Works out what a plant lacks, from what it holds and what it should hold.

The plant itself is the only record of what was sent. A connector that is killed therefore finds
exactly the differences that were left.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from zlib import crc32

from pydantic import ValidationError

from app.connectors.calling import Document
from app.errors import SetupError
from app.model.plant import Plant

# An order's `revision` is the time of its post, which makes it rise, and below that a checksum.
_CHECKSUMS = 1 << 30
_REPORT_FIELDS = ("type", "order", "line", "operation", "resource", "quantity_done")
_SECOND = timedelta(seconds=1)


def moment(text: str) -> datetime:
    return datetime.fromisoformat(text).astimezone(UTC)


def in_utc(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def checksum(document: object) -> int:
    return crc32(json.dumps(document, sort_keys=True).encode()) % _CHECKSUMS


def is_held(order: Document, held: Document | None) -> bool:
    """Whether the plant has this order as it is."""
    revision = held["revision"] if held else None
    return revision is not None and revision % _CHECKSUMS == checksum(order)


def revised(order: Document, held: Document | None, now: datetime) -> Document:
    """Return the order with a revision above any before it, by which `is_held` knows it."""
    last = ((held and held["revision"]) or 0) // _CHECKSUMS
    count = max(int(now.timestamp()), last + 1)
    return order | {"revision": count * _CHECKSUMS + checksum(order)}


def wants_confirming(order: Document, held: Document) -> bool:
    """Whether a new offer is a date that the ERP itself names. Nothing else moves a promise."""
    named = order.get("promised") or order.get("requested")
    if held["pending"] or not (named and held["needs_confirmation"]):
        return False
    offered, promised = (moment(held[kind]["due_date"]) for kind in ("quoted", "promised"))
    return offered == moment(named) != promised


def new_master_data(mapped: Document, held: Document | None) -> Document | None:
    """Return the master data to put, or None if the plant has them.

    The plant keeps what the ERP does not know of: its target, a resource's `machines`, and the
    parts that open orders may still need.
    """
    if held is None:
        return mapped
    if held["time_unit"] != mapped["time_unit"] and held.get("contingency_budget") is not None:
        unit = mapped["time_unit"]
        raise SetupError(f"the plant must count in {unit}; state its contingency_budget in those")
    merged = held | mapped
    for kind in ("resources", "calendars", "products"):
        parts = {part["id"]: part for part in held.get(kind, ())}
        for part in mapped[kind]:
            parts[part["id"]] = parts.get(part["id"], {}) | part if kind == "resources" else part
        merged[kind] = list(parts.values())
    try:
        return None if Plant.model_validate(merged) == Plant.model_validate(held) else merged
    except ValidationError:
        return merged  # The service says what is wrong, and a later release may know the field.


def is_same_list(wanted: Sequence[Document], held: Sequence[Document]) -> bool:
    """Whether stock or receipts are the same, in any order."""

    def lines(documents: Sequence[Document]) -> list[str]:
        kept = (document for document in documents if document["quantity"])
        return sorted(
            json.dumps({name: _plain(name, value) for name, value in sorted(line.items()) if value})
            for line in kept
        )

    return lines(wanted) == lines(held)


def new_reports(
    wanted: Iterable[Document], held: Sequence[Document], subjects: Collection[str]
) -> Iterator[Document]:
    """Yield the reports that the plant lacks, then withdrawals of those that are no longer true.

    Only reports on `subjects`, which are orders and resources, are withdrawn. Counts never are.
    """
    stored = {_identity(report): report for report in held}
    standing = set()
    for report in wanted:
        # A withdrawn report stays so. One that is true again comes a second later.
        while stored.get(identity := _identity(report), {}).get("withdrawn"):
            report = report | {"at": in_utc(moment(report["at"]) + _SECOND)}
        if identity not in stored and identity not in standing:
            yield report
        standing.add(identity)
    for identity, report in stored.items():
        is_ours = (report["order"] or report["resource"]) in subjects and not _is_count(report)
        if is_ours and identity not in standing and not report["withdrawn"]:
            copy = {name: value for name, value in report.items() if name != "received_at"}
            yield copy | {"withdrawn": True}


def new_counts(wanted: Iterable[Document], held: Sequence[Document]) -> Iterator[Document]:
    """Yield the counts that differ from their operation's latest. `held` is latest first."""
    latest: dict[tuple[str, str], Document] = {}
    for report in filter(_is_count, held):
        latest.setdefault((report["order"], report["operation"]), report)
    for report in wanted:
        last = latest.get((report["order"], report["operation"]))
        if report["quantity_done"] != (last["quantity_done"] if last else 0):
            earliest = moment(last["at"]) + _SECOND if last else moment(report["at"])
            yield report | {"at": in_utc(max(moment(report["at"]), earliest))}


def _is_count(report: Mapping[str, object]) -> bool:
    return report["type"] != "finished" and report["quantity_done"] is not None


def _identity(report: Document) -> tuple[object, ...]:
    times = (report.get(name) and moment(report[name]) for name in ("at", "until"))
    return (*(report.get(name) for name in _REPORT_FIELDS), *times)


def _plain(name: str, value: str | float) -> str:
    if not isinstance(value, str):
        return f"{value:.9g}"
    return in_utc(moment(value)) if name in ("expected", "received") else value
