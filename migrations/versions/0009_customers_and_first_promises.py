"""Customers of orders, and first promises as the change feed recorded them"""

import json
from collections import defaultdict
from datetime import UTC, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_MOMENT, _QUOTE_ID = sa.DateTime(timezone=True), sa.Uuid(as_uuid=False)
_ORDERS = sa.table("orders", *map(sa.column, ("number", "plant_id", "record", "search_text")))
_CHANGES = sa.table(
    "changes", *map(sa.column, ("number", "type", "subject")), sa.column("data", sa.JSON)
)
_DOCUMENTS = sa.table(
    "quote_documents",
    sa.column("quote_id", _QUOTE_ID),
    sa.column("kind"),
    sa.column("body", sa.LargeBinary),
)
_OUTCOMES = sa.table(
    "outcomes",
    sa.column("quote_id", _QUOTE_ID),
    *(sa.column(name, _MOMENT) for name in ("finished_at", "first_due_at")),
    *map(sa.column, ("milestone", "time_zone", "month", "first_probability")),
)
_OF_A_DATE = ("due_date", "ship_date", "on_time_probability", "contingency")


def upgrade() -> None:
    op.add_column("orders", sa.Column("customer", sa.Text()))
    op.add_column("orders", sa.Column("search_text", sa.Text(), nullable=False, server_default=""))
    op.add_column("outcomes", sa.Column("month", sa.Text(), nullable=False, server_default=""))
    op.add_column("outcomes", sa.Column("customer", sa.Text()))
    op.add_column("outcomes", sa.Column("first_due_at", _MOMENT))
    op.add_column("outcomes", sa.Column("first_probability", sa.Double()))
    _add_months(op.get_bind())
    _add_first_promises(op.get_bind())


def _add_months(connection: sa.Connection) -> None:
    query = sa.select(*_OUTCOMES.c["quote_id", "milestone", "finished_at", "time_zone"])
    for quote, milestone, finished, zone in connection.execute(query).all():
        local = finished.replace(tzinfo=finished.tzinfo or UTC).astimezone(ZoneInfo(zone))
        connection.execute(_outcome(quote, milestone).values(month=f"{local:%Y-%m}"))


def _add_first_promises(connection: sa.Connection) -> None:
    @lru_cache(maxsize=8)
    def dates_of(quote: str) -> dict[str, dict]:
        query = sa.select(_DOCUMENTS.c.body).filter_by(quote_id=quote, kind="result")
        milestones = json.loads(connection.scalar(query) or "{}").get("milestones", ())
        return {
            each["id"]: {name: each[name] for name in _OF_A_DATE}
            | {"quote": quote, "milestone": each["id"]}
            for each in milestones
        }

    confirmations = defaultdict(list)
    told = sa.select(*_CHANGES.c["subject", "data"]).filter_by(type="order.confirmed")
    for name, data in connection.execute(told.order_by(_CHANGES.c.number)).all():
        confirmations[data["plant"], name].append((data.get("quote"), data.get("promised")))
    for number, plant in connection.execute(sa.select(*_ORDERS.c["number", "plant_id"])).all():
        own = _ORDERS.c.number == number
        order = json.loads(connection.scalar(sa.select(_ORDERS.c.record).where(own)))
        confirmed = confirmations[plant, order["id"]]
        wholes = (promised for _, promised in confirmed if promised)
        _take_first(connection, order, next(wholes, None))
        for line in order["lines"]:
            # The feed has the whole order's date alone. A line's is in the confirmed quote.
            name = f"{order['id']}#{line['id']}"
            found = (dates_of(quote).get(name) for quote, _ in confirmed if quote)
            _take_first(connection, line, next(filter(None, found), None))
        names = [order["id"], *(line.get("product") or "" for line in order["lines"])]
        record = json.dumps(order, ensure_ascii=False, separators=(",", ":"))
        row = {"record": record, "search_text": "\n".join(names).casefold()}
        connection.execute(_ORDERS.update().where(own).values(row))


def _take_first(connection: sa.Connection, part: dict, first: dict | None) -> None:
    latest = part.get("promised")
    if first := first or latest:
        part["first_promised"] = first
    if first and latest and first["due_date"] != latest["due_date"]:
        due = datetime.fromisoformat(first["due_date"]).astimezone(UTC)
        row = {"first_due_at": due, "first_probability": first["on_time_probability"]}
        connection.execute(_outcome(latest["quote"], latest["milestone"]).values(row))


def _outcome(quote: str, milestone: str) -> sa.Update:
    return _OUTCOMES.update().filter_by(quote_id=quote, milestone=milestone)
