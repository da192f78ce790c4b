"""Reads and writes a plant's history log, and what was stated when it was replayed."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from hashlib import sha256

from pydantic_core import to_json
from sqlalchemy import Connection, bindparam, func, select

from app.database import upsert
from app.learning.calibration import MOST_CLAIMS
from app.learning.training import MOST_LOTS
from app.model.history import LogEntry
from app.model.learnt import Claim
from app.plants.tables import history_claims, history_entries

_ENTRY, _CLAIM = history_entries.c, history_claims.c
# A row is known by what was reported. What was planned may be added to it later.
_REPORTED = ("order_id", "operation", "resource", "started_at", "ended_at", "product", "quantity")
_PLANNED = ("released_at", "standard_seconds", "promised_for")


def add_entries(connection: Connection, plant_id: str, entries: Sequence[LogEntry]) -> int:
    """Add the rows that are not there yet, and count them. Claims that they outdate are dropped."""
    keyed = {_digest(entry): entry for entry in entries}
    if not keyed:
        return 0
    rows = [
        dict(zip(_REPORTED + _PLANNED, _reported(e) + _planned(e), strict=True), digest=digest)
        for digest, e in keyed.items()
    ]
    insert = upsert(connection, history_entries).on_conflict_do_nothing().returning(_ENTRY.digest)
    new = set(connection.scalars(insert, [row | {"plant_id": plant_id} for row in rows]))
    known = {digest: e for digest, e in keyed.items() if digest not in new and any(_planned(e))}
    if changed := [*(keyed[digest] for digest in new), *_add_plans(connection, plant_id, known)]:
        # A claim rests on all that had happened by then, and on its order's own operations.
        since = min(min(e.start, e.released or e.start) for e in changed)
        own = _CLAIM.plant_id == plant_id
        made = connection.execute(select(_CLAIM.order_id, _CLAIM.made_at).where(own))
        orders = {entry.order for entry in changed}
        stale = [name for name, made_at in made if made_at >= since or name in orders]
        connection.execute(history_claims.delete().where(own, _CLAIM.order_id.in_(stale)))
    return len(new)


def _add_plans(
    connection: Connection, plant_id: str, known: Mapping[str, LogEntry]
) -> list[LogEntry]:
    """Give stored rows their release, standard and promise. Return the rows that this changes."""
    if not known:
        return []
    own, updates = _ENTRY.plant_id == plant_id, []
    for digest, *stored in connection.execute(select(_ENTRY.digest, *_ENTRY[_PLANNED]).where(own)):
        if digest in known:
            pairs = zip(_planned(known[digest]), stored, strict=True)
            if (merged := [old if given is None else given for given, old in pairs]) != stored:
                updates.append(dict(zip(_PLANNED, merged, strict=True), known_as=digest))
    if updates:
        update = history_entries.update().where(own, _ENTRY.digest == bindparam("known_as"))
        connection.execute(update, updates)
    return [known[str(each["known_as"])] for each in updates]


def read_log(connection: Connection, plant_id: str, orders: int = MOST_LOTS) -> list[LogEntry]:
    """Return the rows of so many of the log's latest orders."""
    own = _ENTRY.plant_id == plant_id
    latest = select(_ENTRY.order_id).where(own).group_by(_ENTRY.order_id)
    latest = latest.order_by(func.min(_ENTRY.started_at).desc(), _ENTRY.order_id).limit(orders)
    query = select(*_ENTRY[_REPORTED + _PLANNED])
    query = query.where(own, _ENTRY.order_id.in_(latest.correlate(None)))
    return [LogEntry(*row) for row in connection.execute(query)]


def count_entries(connection: Connection, plant_id: str) -> int:
    return connection.scalar(select(func.count()).where(_ENTRY.plant_id == plant_id)) or 0


def delete_history(connection: Connection, plant_id: str) -> None:
    for table in (history_entries, history_claims):
        connection.execute(table.delete().filter_by(plant_id=plant_id))


def read_claims(
    connection: Connection, plant_id: str, version: int | None = None
) -> dict[str, Claim]:
    """Return the claims by order: all, or those made with this version of the master data."""
    query = select(_CLAIM.order_id, _CLAIM.claim).where(_CLAIM.plant_id == plant_id)
    if version is not None:
        query = query.where(_CLAIM.plant_version == version)
    return {name: Claim.model_validate_json(text) for name, text in connection.execute(query)}


def save_claims(
    connection: Connection, plant_id: str, version: int, claims: Mapping[str, Claim]
) -> None:
    """Store these, and drop those of other versions and those too old to count."""
    own = _CLAIM.plant_id == plant_id
    connection.execute(history_claims.delete().where(own, _CLAIM.plant_version != version))
    common = {"plant_id": plant_id, "plant_version": version}
    rows = [
        {**common, "order_id": name, "made_at": claim.start, "claim": claim.model_dump_json()}
        for name, claim in claims.items()
    ]
    connection.execute(upsert(connection, history_claims).on_conflict_do_nothing(), rows)
    kept = select(_CLAIM.order_id).where(own).order_by(_CLAIM.made_at.desc()).limit(MOST_CLAIMS)
    connection.execute(
        history_claims.delete().where(own, _CLAIM.order_id.not_in(kept.correlate(None)))
    )


def _digest(entry: LogEntry) -> str:
    return sha256(to_json(list(_reported(entry)))).hexdigest()[:32]


def _reported(e: LogEntry) -> tuple[object, ...]:
    start, end = e.start.astimezone(UTC), e.end.astimezone(UTC)
    return e.order, e.operation, e.resource, start, end, e.product, e.quantity and float(e.quantity)


def _planned(entry: LogEntry) -> tuple[datetime | float | None, ...]:
    return entry.released, entry.standard, entry.promised
