"""A copy of Odoo's records in memory, which is kept current by asking only for what changed."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from app.connectors.odoo.api import MissingModelError, Odoo, Row
from app.connectors.odoo.tables import Table

# A record's `write_date` is when its transaction began, which may be long before it shows.
OVERLAP = timedelta(minutes=1)
# Reading everything now and then finds the changes that leave no `write_date`, or too old a one.
READ_ALL_EVERY = timedelta(hours=1)


class Mirror:
    def __init__(self, odoo: Odoo) -> None:
        self._odoo = odoo
        self.rows: dict[str, dict[int, Row]] = {}
        """By table, then by id."""
        self._asked_at: dict[str, datetime] = {}
        self._read_all_at = odoo.now
        self._has_purchase = True

    def refresh(self, tables: Mapping[str, Table]) -> bool:
        """Bring all tables up to date, and return whether any differs from before."""
        if not self._asked_at or self._odoo.now - self._read_all_at > READ_ALL_EVERY:
            self._has_purchase = self._is_purchase_installed()
            self._asked_at, self._read_all_at = {}, self._odoo.now
        changed = False
        for name, table in tables.items():
            asked_at = self._odoo.now
            rows = (
                self._current(name, table) if self._has_purchase or not table.needs_purchase else {}
            )
            changed |= rows != self.rows.get(name)
            self.rows[name], self._asked_at[name] = rows, asked_at
        return changed

    def _current(self, name: str, table: Table) -> dict[int, Row]:
        if name not in self._asked_at:
            return self._read(table)
        since = f"{self._asked_at[name] - OVERLAP:%Y-%m-%d %H:%M:%S}"
        rows = self.rows[name] | self._read(table, ["write_date", ">=", since])
        # A record can be deleted, and can enter or leave the domain without being written.
        (found,) = self._odoo.call(
            table.model,
            "formatted_read_group",
            domain=table.domain,
            aggregates=["__count", "id:sum"],
        )
        if (found["__count"], found["id:sum"] or 0) != (len(rows), sum(rows)):
            ids = set(self._odoo.call(table.model, "search", domain=table.domain))
            rows = {number: row for number, row in rows.items() if number in ids}
            if missing := ids - rows.keys():
                rows |= self._read(table, ["id", "in", sorted(missing)])
        return dict(sorted(rows.items()))

    def _read(self, table: Table, *conditions: list[object]) -> dict[int, Row]:
        fields = [*table.fields.split(), "write_date"]
        rows = self._odoo.search_read(table.model, [*conditions, *table.domain], fields)
        return {row["id"]: row for row in rows}

    def _is_purchase_installed(self) -> bool:
        try:
            self._odoo.call("purchase.order.line", "has_access", operation="read")
        except MissingModelError:
            return False
        return True
