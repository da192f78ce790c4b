"""Joins the readers and writers of files to what is stored."""

from collections.abc import Iterator

from app.database import Database, now
from app.files.schemas import HistoryExportQuery, OrdersQuery, ReportsQuery
from app.formats.b2mml.elements import is_xml
from app.formats.b2mml.performances import read_performance
from app.formats.b2mml.schedules import read_schedule
from app.formats.exports import PastQuote
from app.formats.history import History, history_in
from app.formats.imported import Imported
from app.formats.options import LogOptions, ReadOptions
from app.formats.orders import read_orders
from app.formats.tables.grid import Sheet
from app.model.errors import Fault, InvalidInputError
from app.model.orders import Order, OrderState
from app.model.plant import Plant
from app.model.reports import Report
from app.plants.master_data.repository import read_plant
from app.plants.orders.repository import open_orders, orders_by_id
from app.quotes.history import HistoryQuery, list_quotes
from app.quotes.reading import read_quote
from app.shop.reports.matching import CLOCK_SKEW

_PAGE_SIZE = 200


def past_quotes(database: Database, filters: HistoryExportQuery) -> Iterator[PastQuote]:
    """Newest first. Each page has its own transaction, so that none is open while we write."""
    query = HistoryQuery.model_construct(**filters.model_dump(exclude={"format"}), limit=_PAGE_SIZE)
    while True:
        with database.read() as connection:
            page = list_quotes(connection, query)
            stored = [read_quote(connection, summary.id) for summary in page.items]
        for quote in stored:
            yield PastQuote(
                id=quote.summary.id,
                reference=quote.summary.reference,
                status=quote.summary.status,
                created_at=quote.summary.created_at,
                result=quote.result(),
                finished={outcome.milestone: outcome.finished for outcome in quote.outcomes},
            )
        if page.next_cursor is None:
            return
        query.cursor = page.next_cursor


def orders_in(file: bytes, query: OrdersQuery, plant: Plant) -> Imported[Order]:
    if not is_xml(file):
        return read_orders(file, query, query.status)
    if stray := [name for name in ReadOptions.model_fields if getattr(query, name)]:
        detail = "is an option for tables, but the file is XML"
        raise InvalidInputError([Fault(f"/query/{name}", f"{name} {detail}") for name in stray])
    return read_schedule(file, plant, query.status, query.operation_element)


def log_in(sheets: list[Sheet], options: LogOptions) -> History:
    return history_in(sheets, options, now() + CLOCK_SKEW)


def promised_turns(database: Database, plant: str, sent: list[Order]) -> dict[str, int]:
    """Return the turn of each of these orders that is promised. It rises with new dates."""
    with database.read() as connection:
        held = orders_by_id(connection, plant, [order.id for order in sent])
    return {name: order.turn for name, order in held.items() if order.promised}


def reports_in(
    file: bytes, query: ReportsQuery, database: Database, plant: str
) -> Imported[Report]:
    def lines_of(order_id: str) -> list[str]:
        with database.read() as connection:
            held = orders_by_id(connection, plant, [order_id])
        return [line.id for order in held.values() for line in order.lines]

    return read_performance(file, lines_of, query.operation_element)


def promised_orders(database: Database, plant: str) -> list[OrderState]:
    with database.read() as connection:
        read_plant(connection, plant)  # An unknown plant is not one without promises.
        orders = open_orders(connection, plant)
    return sorted((order for order in orders if order.promised), key=lambda order: order.id)
