"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from datetime import datetime
from typing import NamedTuple

from app.plants.state import Backlog
from app.shop.forecasts.risk import Forecasts, is_news


class News(NamedTuple):
    edition: tuple[int, bool, datetime | None]
    """Of the order that was forecast."""
    forecasts: Forecasts


def work_out_forecasts(backlog: Backlog) -> dict[str, News]:
    """Return the forecasts that have moved, by order."""
    from app.shop.forecasts.making import forecast

    orders = backlog.orders()
    found = forecast(backlog.state, orders)
    return {
        order.id: News(order.edition, found[order.id])
        for order in orders
        if order.id in found and is_news(order, found[order.id])
    }


def work_out_load(backlog: Backlog, days: int) -> bytes:
    from app.shop.load import load_by_resource

    return load_by_resource(backlog.state, backlog.orders(), days).model_dump_json().encode()
