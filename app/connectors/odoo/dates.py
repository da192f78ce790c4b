"""Works out the four fields that each of Odoo's orders should show, and which of them to write."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from app.connectors.calling import Document
from app.connectors.checking import Answer
from app.connectors.differences import moment
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import names
from app.connectors.odoo.mapping.records import Records, iso
from app.connectors.odoo.set_up import AT_RISK, DATE, FORECAST, PROBABILITY, PRODUCTION, SALE
from app.connectors.odoo.tables import QUOTATION_STATES
from app.connectors.picture import Picture

# Forecasts drift with the clock and with chance. Without news, Odoo hears only of a real move.
_DRIFT, _DRIFT_SHARE_OF_TIME_LEFT, _PROBABILITY_DRIFT = timedelta(minutes=30), 0.01, 0.05
_SAME_TIME, _SAME_PROBABILITY = timedelta(minutes=2), 0.01
_KINDS = ((SALE, names.SALE, "sales"), (PRODUCTION, names.PRODUCTION, "productions"))


class Dates(NamedTuple):
    date: datetime | None = None
    forecast: datetime | None = None
    probability: float = 0
    at_risk: bool = False

    @classmethod
    def shown_on(cls, row: Row) -> "Dates":
        date, forecast = (
            moment(iso(row[name])) if row[name] else None for name in (DATE, FORECAST)
        )
        return cls(date, forecast, row[PROBABILITY], row[AT_RISK])

    @property
    def values(self) -> Row:
        """As Odoo takes them."""
        date, forecast = (
            f"{t:%Y-%m-%d %H:%M:%S}" if t else False for t in (self.date, self.forecast)
        )
        return {
            DATE: date,
            FORECAST: forecast,
            PROBABILITY: self.probability,
            AT_RISK: self.at_risk,
        }


class Write(NamedTuple):
    model: str
    row: Row
    dates: Dates


def endings(records: Records, picture: Picture, held: Mapping[str, Document]) -> Iterator[Write]:
    """Yield the orders that have been finished: when, and whether that kept their promise."""
    for model, row, name in _orders(records):
        if name not in picture.finished:
            continue
        shown, finish = Dates.shown_on(row), _time(picture.finished[name])
        if order := held.get(name):
            date = _time(order["promised"]["due_date"]) if order["promised"] else finish
        elif shown.date and shown.forecast:  # Its end has been written before.
            date, finish = shown.date, shown.forecast
        elif row["state"] != "done":  # It was ready as soon as it was confirmed.
            date = finish
        else:
            continue
        date = _time(iso(row["commitment_date"])) if row.get("commitment_date") else date
        if (dates := Dates(date, finish, float(finish <= date))) != shown:
            yield Write(model, row, dates)


def news(
    records: Records,
    picture: Picture,
    held: Mapping[str, Document],
    answers: Mapping[str, Answer],
    after_news: bool,
) -> Iterator[Write]:
    """Yield the unfinished orders whose fields are no longer true."""
    for model, row, name in _orders(records):
        shown, order = Dates.shown_on(row), held.get(name)
        if row["state"] == "cancel":
            dates = Dates()
        elif name in picture.undated:
            dates = _without_forecast(shown, picture.orders.get(name, {})) if order else Dates()
        elif name in picture.orders and order:
            dates = _of_promise(order)
        elif name in answers:
            due = answers[name].due_date
            dates = Dates(_time(due), None, round(answers[name].probability, 3)) if due else Dates()
        elif row["state"] in QUOTATION_STATES and name not in picture.checks:
            dates = Dates()
        else:
            continue
        if not _is_same(shown, dates) and (after_news or not _is_drift(shown, dates, records.now)):
            yield Write(model, row, dates)


def never_shown(records: Records, picture: Picture, held: Mapping[str, Document]) -> set[str]:
    """Return the plant's orders that can now be dated, and whose promise Odoo has never shown."""
    blank = (name for _, row, name in _orders(records) if row[AT_RISK] and not row[DATE])
    return {name for name in blank if name in held and name not in picture.undated}


def _orders(records: Records) -> Iterator[tuple[str, Row, str]]:
    for model, kind, table in _KINDS:
        for number, row in records[table].items():
            yield model, row, records.names.of(kind, number, row["name"])


def _without_forecast(shown: Dates, order: Document) -> Dates:
    """A promise that the customer has stands, but nothing says that it will be kept."""
    if "promised" in order:
        return Dates(_time(order["promised"]), at_risk=True)
    return Dates(shown.date if shown.forecast or shown.at_risk else None, at_risk=True)


def _of_promise(order: Document) -> Dates:
    promise, forecast = order["promised"], order["forecast"]
    if not promise:
        return Dates()
    if not forecast:
        return Dates(_time(promise["due_date"]), at_risk=order["at_risk"])
    probability = round(forecast["on_time_probability"], 3)
    return Dates(_time(promise["due_date"]), _time(forecast["p50"]), probability, order["at_risk"])


def _is_same(shown: Dates, new: Dates) -> bool:
    """A promise is exact. Any other date is an estimate, which is not rewritten for a minute."""
    is_promise = new.forecast or new.at_risk
    return (
        _is_near(shown.date, new.date, timedelta(0) if is_promise else _SAME_TIME)
        and _is_near(shown.forecast, new.forecast, _SAME_TIME)
        and abs(shown.probability - new.probability) <= _SAME_PROBABILITY
        and shown.at_risk == new.at_risk
    )


def _is_drift(shown: Dates, new: Dates, now: datetime) -> bool:
    """Whether a promise's forecast differs only by what time and chance do to it."""
    if not new.forecast or (shown.date, shown.at_risk) != (new.date, new.at_risk):
        return False
    drift = max(_DRIFT, (new.forecast - now) * _DRIFT_SHARE_OF_TIME_LEFT)
    is_as_likely = abs(shown.probability - new.probability) <= _PROBABILITY_DRIFT
    return is_as_likely and _is_near(shown.forecast, new.forecast, drift)


def _is_near(old: datetime | None, new: datetime | None, most: timedelta) -> bool:
    return abs(new - old) <= most if old and new else old == new


def _time(text: str) -> datetime:
    return moment(text).replace(microsecond=0)
