"""Priorities for open order lines, and requests that are stored as differences"""

import json
import re
from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_ORDERS = sa.table(
    "orders",
    sa.column("number"),
    sa.column("status"),
    sa.column("record", sa.Text),
    sa.column("quote_id"),
    sa.column("unquoted_since", sa.DateTime(timezone=True)),
)
_PLANTS = sa.text(
    "SELECT id, learnt, body FROM plants JOIN plant_versions AS v"
    " ON v.plant_id = plants.id AND v.version = plants.version"
)
_SECONDS = {"minutes": 60, "hours": 3600, "days": 86400}
_FIXED_TIME = re.compile(r'"(setup|duration|per_unit)":[0-9]')
# Fixed times now vary by 30%, which makes a date without margin late by 12% of its lead time.
_NEW_LATENESS = 0.15


def upgrade() -> None:
    op.add_column(
        "plants", sa.Column("stand_ins", sa.Text(), nullable=False, server_default="null")
    )
    op.add_column("plants", sa.Column("offers", sa.BigInteger, nullable=False, server_default="0"))
    op.create_table(
        "request_bases",
        sa.Column("quote_id", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("plant", sa.Text(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["quote_id"], ["quotes.id"], name=op.f("fk_request_bases_quote_id")
        ),
        sa.PrimaryKeyConstraint("quote_id", name=op.f("pk_request_bases")),
    )
    op.create_index(op.f("ix_request_bases_plant_quote_id"), "request_bases", ["plant", "quote_id"])
    op.create_table(
        "packed_requests",
        sa.Column("quote_id", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("base", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("difference", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["base"], ["request_bases.quote_id"], name=op.f("fk_packed_requests_base")
        ),
        sa.ForeignKeyConstraint(
            ["quote_id"], ["quotes.id"], name=op.f("fk_packed_requests_quote_id")
        ),
        sa.PrimaryKeyConstraint("quote_id", name=op.f("pk_packed_requests")),
    )
    connection = op.get_bind()
    is_live = _ORDERS.c.status.in_(["inquiry", "quoted", "confirmed"])
    live = connection.execute(sa.select(*_ORDERS.c["number", "record"]).where(is_live))
    orders = {number: json.loads(text) for number, text in live}
    for plant, learnt, body in connection.execute(_PLANTS).all():
        own = [order for order in orders.values() if order["plant"] == plant]
        if not json.loads(learnt).get("observations"):
            _allow_for_spread(own, _SECONDS[json.loads(bytes(body)).get("time_unit", "hours")])
    for number, order in orders.items():
        row = _upgraded(order)
        connection.execute(_ORDERS.update().where(_ORDERS.c.number == number).values(row))
    op.execute("UPDATE plants SET forecast_inputs = forecast_inputs + 1")


def _allow_for_spread(orders: list[dict], unit_seconds: int) -> None:
    """Keep the spread that fixed times now get from putting their dates at risk by itself."""
    if not any(_FIXED_TIME.search(line["routing"]) for order in orders for line in order["lines"]):
        return
    for part in (part for order in orders for part in (order, *order["lines"])):
        if (forecast := part.get("forecast")) and not part.get("at_risk"):
            now, p50, p90 = (datetime.fromisoformat(forecast[n]) for n in ("made_at", "p50", "p90"))
            unforeseen = (p50 - now) * _NEW_LATENESS - (p90 - p50)
            part["grace"] = max(part.get("grace", 0), unforeseen.total_seconds() / unit_seconds)


def _upgraded(order: dict) -> dict:
    order["ignores_promise"] = order.pop("afresh", False)
    order["turn"] = max(line.get("turn", 0) for line in order["lines"])
    for line in order["lines"]:
        line["previous_demand"] = line.pop("former", None)
        if forecast := line.get("forecast"):
            _rank(line, forecast)
        elif given := line.get("promised"):
            line["finish_by"] = given["due_date"]
    row = {}
    if order.get("pending"):  # Its quote may be queued, but quotes no longer date orders.
        order.pop("quote", None)
        row = {
            "quote_id": None,
            "unquoted_since": datetime.fromisoformat(order["changed_at"]).astimezone(UTC),
        }
    return row | {"record": json.dumps(order, ensure_ascii=False, separators=(",", ":"))}


def _rank(line: dict, forecast: dict) -> None:
    """Rank a line by its expected finish, which keeps its place, or later if it has slack."""
    p50, p90 = (datetime.fromisoformat(forecast[level]) for level in ("p50", "p90"))
    due = datetime.fromisoformat((line.get("promised") or line["quoted"])["due_date"])
    line["finish_by"] = max(p50, due - 2 * (p90 - p50)).isoformat()
    line["arrivals_from"] = forecast["p90"]  # Its date allowed for no orders to come.
