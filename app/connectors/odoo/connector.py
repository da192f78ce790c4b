"""One round of the connector: read Odoo, bring the plant in line, and write the dates back."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from app.connectors import feeding
from app.connectors.calling import Document, NotNowError
from app.connectors.checking import Checks
from app.connectors.differences import checksum, moment
from app.connectors.odoo import dates
from app.connectors.odoo.api import Odoo
from app.connectors.odoo.mapping import names
from app.connectors.odoo.mapping.drawing import draw
from app.connectors.odoo.mapping.history import history_of
from app.connectors.odoo.mapping.records import Records, UnmappableError, iso, year_before
from app.connectors.odoo.mirror import Mirror
from app.connectors.odoo.past import read_past
from app.connectors.odoo.tables import Table, tables
from app.connectors.odoo.writing import write
from app.connectors.picture import Picture
from app.connectors.plant_client import PlantClient

log = logging.getLogger(__name__)

# The clock alone can change the picture: a planned stop begins, or a vendor's offer ends.
_DRAW_EVERY = timedelta(minutes=5)
_MOST_READINGS = 3
# While it keeps running, a long list of quotations must not hold up the floor's news.
_CHECK_SECONDS = 5


class Connector:
    """A round raises NotNowError if a side is down. The next one carries on from what is stored."""

    def __init__(self, odoo: Odoo, plant: PlantClient) -> None:
        self._odoo, self._plant = odoo, plant
        self._mirror, self._checks = Mirror(odoo), Checks(plant)
        self._fed: tuple[Records, Picture] | None = None
        """What the plant was last brought in line with."""
        self._told: set[str] = set()

    def run_round(self, *, to_the_end: bool) -> None:
        """With `to_the_end`, date every quotation, however long that takes."""
        summary = self._plant.get("/summary")
        held = self._held_orders()
        wanted = _tables(held, self._odoo.now)
        fed, self._fed = self._fed, None
        if self._mirror.refresh(wanted) or not fed or self._odoo.now - fed[0].now > _DRAW_EVERY:
            records, picture, has_news = self._feed(wanted, held)
        else:
            (records, picture), has_news = fed, False
        unseen = dates.never_shown(records, picture, held)

        has_news = has_news or summary["forecast_pending"]
        if has_news or any(order["pending"] for order in held.values()):
            held = feeding.settled_orders(self._plant, with_forecasts=True)
            summary = self._plant.get("/summary")
        if feeding.renew_promises(self._plant, picture, held, unseen):
            held, has_news = feeding.settled_orders(self._plant, with_forecasts=True), True
        state = _state(picture, summary)
        self._checks.renew(picture.checks, state, None if to_the_end else _CHECK_SECONDS)
        answers = self._checks.answers
        write(self._odoo, dates.news(records, picture, held, answers, has_news), self._tell)

        refusals = {name: answer.refusal for name, answer in answers.items()}
        refusals |= {name: o["error"]["detail"] for name, o in held.items() if o["error"]}
        failed = (
            f"{name} gets no date: {why}; correct that" for name, why in refusals.items() if why
        )
        for message in (*picture.messages, *failed):
            self._tell(message)
        self._fed = records, picture

    def _feed(
        self, wanted: Mapping[str, Table], held: dict[str, Document]
    ) -> tuple[Records, Picture, bool]:
        """Bring the plant in line with Odoo. The last value says whether it lacked anything."""
        master_data = self._plant.get("")
        reports = feeding.read_reports(self._plant, self._earliest_work())
        known = names.Names(_ids(master_data, held, reports))
        # Tables are read one after the other. Before acting, make sure that they fit together.
        for reading in range(1, _MOST_READINGS + 1):
            records = Records(dict(self._mirror.rows), known, self._odoo.now)
            try:
                picture = draw(records)
            except UnmappableError as error:  # No order is at fault, so two tables did not fit.
                raise NotNowError(f"Odoo changed while it was read: {error}") from None
            changes = feeding.find_changes(
                self._plant, picture, master_data, held, reports, datetime.now(UTC)
            )
            if not changes or reading == _MOST_READINGS or not self._mirror.refresh(wanted):
                break
        # An order's end is written while the plant still has it open, which is the reminder.
        write(self._odoo, dates.endings(records, picture, held), self._tell)
        history = self._history(records) if not held and self._is_first_run() else []
        if changes or history:
            feeding.send_changes(self._plant, changes, history, self._tell)
            log.info(
                "Sent orders: %d, cancellations: %d, reports: %d, rows of history: %d.",
                *(len(changes.orders), len(changes.cancelled), len(changes.reports), len(history)),
            )
        return records, picture, bool(changes or history)

    def _held_orders(self) -> dict[str, Document]:
        orders = feeding.read_orders(self._plant)
        return {name: order for name, order in orders.items() if names.record_of(name)}

    def _earliest_work(self) -> datetime:
        """Return a moment before all that can have been reported of the orders in hand."""
        rows = self._mirror.rows
        times = [
            *(row["create_date"] for row in rows["sales"].values() if row["state"] == "sale"),
            *(row["create_date"] for row in rows["productions"].values()),
            *(row["date_start"] for row in rows["productions"].values()),
            *(row["date_start"] for row in rows["work_orders"].values()),
            *(row["date_start"] for row in rows["times"].values() if row["workorder_id"]),
        ]
        earliest = min(map(moment, map(iso, filter(None, times))), default=self._odoo.now)
        return earliest - timedelta(days=7)

    def _is_first_run(self) -> bool:
        """History goes in before the first order, so a plant with neither may still lack it."""
        orders, learnt = self._plant.get("/orders", limit=1), self._plant.get("/learning")
        return not (orders and (orders["items"] or learnt["lots"]))

    def _history(self, records: Records) -> list[Document]:
        past = read_past(self._odoo, year_before(records.now))
        return history_of(Records({**self._mirror.rows, **past}, records.names, records.now))

    def _tell(self, message: str) -> None:
        """Say each thing once, however many rounds find it."""
        if message not in self._told:
            self._told.add(message)
            log.warning("%s.", " ".join(message.split()))


def _tables(held: Iterable[str], now: datetime) -> dict[str, Table]:
    records = list(filter(None, map(names.record_of, held)))
    sales = [number for kind, number in records if kind == names.SALE]
    productions = [number for kind, number in records if kind == names.PRODUCTION]
    return tables(sales, productions, year_before(now))


def _ids(
    master_data: Document | None, orders: Mapping[str, Document], reports: Sequence[Document]
) -> Iterator[str]:
    """Yield the ids that the plant knows. Of two for one record, the later counts."""
    for report in reversed(reports):
        yield from filter(None, (report["order"], report["operation"]))
    plant = master_data or {}
    for part in (*plant.get("resources", ()), *plant.get("products", ())):
        yield part["id"]
        yield from (operation["id"] for operation in part.get("operations", ()))
    yield from orders


def _state(picture: Picture, summary: Document) -> int:
    """Return a checksum of all that a quotation's date depends on."""
    counts = [count["quantity_done"] for count in picture.counts]
    reports = [r for r in picture.reports if r.get("order") not in picture.finished]
    return checksum(
        [summary["updated_at"], picture.stock, picture.receipts, picture.orders, reports, counts]
    )
