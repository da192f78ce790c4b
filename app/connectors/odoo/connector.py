"""One round of the connector: read Odoo, bring the plant in line, and write the dates back."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from app.connectors import feeding
from app.connectors.calling import Document
from app.connectors.checking import Checks
from app.connectors.differences import checksum, moment
from app.connectors.odoo import dates
from app.connectors.odoo.api import Odoo, RejectedError
from app.connectors.odoo.mapping import names
from app.connectors.odoo.mapping.drawing import draw
from app.connectors.odoo.mapping.history import history_of
from app.connectors.odoo.mapping.records import Records, iso, year_before
from app.connectors.odoo.mirror import Mirror
from app.connectors.odoo.past import read_past
from app.connectors.odoo.set_up import PRODUCTION, SALE
from app.connectors.odoo.tables import Table, tables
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
        held = self._held_orders(feeding.read_orders(self._plant))
        wanted = self._tables(held)
        fed, self._fed = self._fed, None
        if self._mirror.refresh(wanted) or not fed or self._odoo.now - fed[0].now > _DRAW_EVERY:
            records, picture, has_news = self._feed(wanted, held)
        else:
            (records, picture), has_news = fed, False
        unseen = dates.never_shown(records, picture, held)

        if (
            has_news
            or self._plant.get("/summary")["forecast_pending"]
            or any(o["pending"] for o in held.values())
        ):
            held = feeding.settled_orders(self._plant, with_forecasts=True)
        else:
            held = feeding.read_orders(self._plant)
        if feeding.renew_promises(self._plant, picture, held, unseen):
            held, has_news = feeding.settled_orders(self._plant, with_forecasts=True), True
        self._checks.renew(picture.checks, _state(picture), None if to_the_end else _CHECK_SECONDS)
        answers = self._checks.answers
        self._write(dates.news(records, picture, held, answers, has_news))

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
            picture = draw(records)
            changes = feeding.find_changes(
                self._plant, picture, master_data, held, reports, datetime.now(UTC)
            )
            if not changes or reading == _MOST_READINGS or not self._mirror.refresh(wanted):
                break
        # An order's end is written while the plant still has it open, which is the reminder.
        self._write(dates.endings(records, picture, held))
        if changes:
            history = self._history(records) if self._is_first_run(held) else []
            feeding.send_changes(self._plant, changes, history, self._tell)
            log.info(
                "Sent %d orders, %d cancellations, %d reports and %d rows of history.",
                *(len(changes.orders), len(changes.cancelled), len(changes.reports), len(history)),
            )
        return records, picture, bool(changes)

    def _held_orders(self, orders: Mapping[str, Document]) -> dict[str, Document]:
        return {name: order for name, order in orders.items() if names.record_of(name)}

    def _tables(self, held: Iterable[str]) -> dict[str, Table]:
        records = list(filter(None, map(names.record_of, held)))
        sales, productions = (
            [n for kind, n in records if kind == k] for k in (names.SALE, names.PRODUCTION)
        )
        return tables(sales, productions, year_before(self._odoo.now))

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

    def _is_first_run(self, held: Mapping[str, Document]) -> bool:
        """History goes in before the first order, so a plant without orders may still lack it."""
        return not held and not (self._plant.get("/orders", limit=1) or {}).get("items")

    def _history(self, records: Records) -> list[Document]:
        past = read_past(self._odoo, year_before(records.now))
        return history_of(Records({**self._mirror.rows, **past}, records.names, records.now))

    def _write(self, writes: Iterable[dates.Write]) -> None:
        pending = list(writes)
        for model in (PRODUCTION, SALE):
            own = [write for write in pending if write.model == model]
            for first in range(0, len(own), feeding.MOST_IN_A_CALL):
                self._save(model, own[first : first + feeding.MOST_IN_A_CALL])
        if pending:
            log.info("Wrote the dates of %d orders to Odoo.", len(pending))

    def _save(self, model: str, writes: Sequence[dates.Write]) -> None:
        """Write all in one call or, if Odoo rejects that, in halves until the culprit is found."""
        ids, values = (
            [write.row["id"] for write in writes],
            [write.dates.values for write in writes],
        )
        try:
            self._odoo.call(model, "web_save_multi", ids=ids, vals_list=values, specification={})
        except RejectedError as error:
            if len(writes) == 1:
                return self._tell(f"{writes[0].row['name']} is skipped: {error}; correct that")
            self._save(model, writes[: len(writes) // 2])
            return self._save(model, writes[len(writes) // 2 :])
        for write in writes:
            write.row.update(write.dates.values)
        return None

    def _tell(self, message: str) -> None:
        """Say each thing once, however many rounds find it."""
        if message not in self._told:
            self._told.add(message)
            log.warning("%s.", " ".join(message.split()))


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


def _state(picture: Picture) -> int:
    """Return a checksum of all that a quotation's date depends on."""
    counts = [count["quantity_done"] for count in picture.counts]
    reports = [r for r in picture.reports if r.get("order") not in picture.finished]
    return checksum(
        [picture.plant, picture.stock, picture.receipts, picture.orders, reports, counts]
    )
