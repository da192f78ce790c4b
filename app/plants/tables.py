from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
    false,
    true,
)

from app.database import Moment, Serial, metadata
from app.quotes.tables import quotes

plants = Table(
    "plants",
    metadata,
    Column("id", Text, primary_key=True),
    Column("version", Integer, nullable=False),
    # The last turn that was given to an order.
    Column("turn", BigInteger, nullable=False, default=0),
    # Counts the offers that took capacity. One is stored only if it has seen all before it.
    Column("offers", BigInteger, nullable=False, server_default="0"),
    # The `Arrivals` that its offers assume while it has learnt none.
    Column("stand_ins", Text, nullable=False, server_default="null"),
    # The outages whose end has not been reported, as a list of `OpenOutage`.
    Column("outages", JSON, nullable=False, default=list),
    # Its latest stops and setups, as two lists.
    Column("traces", JSON),
    # Each `_inputs` counts the changes that bear on a result; `_seen` is the count that it has.
    Column("forecast_inputs", BigInteger, nullable=False, default=0),
    Column("forecast_seen", BigInteger, nullable=False, default=0),
    Column("forecast_at", Moment),
    Column("learning_inputs", BigInteger, nullable=False, default=0),
    Column("learning_seen", BigInteger, nullable=False, default=0),
    Column("learnt_at", Moment),
    Column("learnt", Text, nullable=False, default="{}"),
    Column("calibration", Text, nullable=False, default="{}"),
    # The parts of its master data as they were last taken from a log.
    Column("derived", JSON),
)

plant_versions = Table(
    "plant_versions",
    metadata,
    Column("plant_id", ForeignKey(plants.c.id), primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("created_at", Moment, nullable=False),
    Column("digest", Text, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

plant_quotes = Table(
    "plant_quotes",
    metadata,
    Column("quote_id", ForeignKey(quotes.c.id), primary_key=True),
    Column("plant_id", ForeignKey(plants.c.id), nullable=False),
    Column("plant_version", Integer, nullable=False),
    Index(None, "plant_id", "quote_id"),
)

# `record` is the order. The columns before it are copies, to find orders by.
orders = Table(
    "orders",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("plant_id", ForeignKey(plants.c.id), nullable=False),
    Column("id", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("at_risk", Boolean, nullable=False),
    Column("expires_at", Moment, index=True),
    Column("unquoted_since", Moment, index=True),
    Column("quote_id", ForeignKey(quotes.c.id), index=True),
    Column("promised_by", Text),
    Column("customer", Text),
    # Its id, customer and products without case, which SQLite could ignore for ASCII alone.
    Column("search_text", Text, nullable=False, server_default=""),
    Column("record", Text, nullable=False),
    UniqueConstraint("plant_id", "id"),
    Index(None, "plant_id", "number"),
    Index(None, "plant_id", "status", "number"),
)

# Here and below the key is a digest of the content, so that what is sent twice is kept once.
reports = Table(
    "reports",
    metadata,
    Column("plant_id", ForeignKey(plants.c.id), primary_key=True),
    Column("digest", Text, primary_key=True),
    Column("type", Text, nullable=False),
    Column("at", Moment, nullable=False),
    Column("order_id", Text),
    Column("line", Text),
    Column("operation", Text),
    Column("resource", Text),
    Column("quantity_done", Double),
    Column("until", Moment),
    Column("received_at", Moment, nullable=False),
    Column("quantity_scrapped", Double),
    Column("machines", Integer),
    Column("withdrawn", Boolean, nullable=False, server_default=false()),
    Column("legacy", Boolean, nullable=False, server_default=true()),
    Index(None, "plant_id", "order_id"),
    Index(None, "plant_id", "at", "digest"),
)

history_entries = Table(
    "history_entries",
    metadata,
    Column("plant_id", ForeignKey(plants.c.id), primary_key=True),
    Column("digest", Text, primary_key=True),
    Column("order_id", Text, nullable=False),
    Column("operation", Text, nullable=False),
    Column("resource", Text),
    Column("started_at", Moment, nullable=False),
    Column("ended_at", Moment, nullable=False),
    Column("product", Text),
    Column("quantity", Double),
    Column("released_at", Moment),
    Column("standard_seconds", Double),
    Column("promised_for", Moment),
    Index(None, "plant_id", "order_id", "started_at"),
)

# What the plant would have said of the log's orders when they came in.
history_claims = Table(
    "history_claims",
    metadata,
    Column("plant_id", ForeignKey(plants.c.id), primary_key=True),
    Column("order_id", Text, primary_key=True),
    Column("plant_version", Integer, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("claim", Text, nullable=False),
)

# A plant has a row once it has materials. The lists are JSON.
inventories = Table(
    "inventories",
    metadata,
    Column("plant_id", ForeignKey(plants.c.id), primary_key=True),
    # Counts its changes and those of the two tables below, so that a reader can tell a torn view.
    Column("version", BigInteger, nullable=False, default=1),
    Column("counted_at", Moment, nullable=False),
    Column("stock", Text, nullable=False, default="{}"),
    # As they were sent; then, as lists of `Receipt`, the open ones and the remembered ones.
    Column("receipts", Text, nullable=False, default="[]"),
    Column("expected", Text, nullable=False, default="[]"),
    Column("delivered", Text, nullable=False, default="[]"),
)

# What orders have taken from stock, below zero, or put into it.
stock_moves = Table(
    "stock_moves",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("plant_id", ForeignKey(plants.c.id), nullable=False),
    Column("order_id", Text, nullable=False),
    Column("product", Text, nullable=False),
    Column("quantity", Double, nullable=False),
    Column("at", Moment, nullable=False),
    Index(None, "plant_id", "order_id"),
    Index(None, "plant_id", "at"),
)

# The other orders that the lines of open orders wait for.
awaited_orders = Table(
    "awaited_orders",
    metadata,
    Column("plant_id", ForeignKey(plants.c.id), primary_key=True),
    Column("order_id", Text, primary_key=True),
    Column("awaited_id", Text, primary_key=True),
)
