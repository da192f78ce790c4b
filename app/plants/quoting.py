"""Gets dates for orders that have their place in line.

No lock is held meanwhile: everything ahead of an order was stored before it, and whatever comes
later is served after it. What is worked out here is stored only if the order has not changed
since, so any node may do it, and two at once do no harm.
"""

import asyncio
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from app.api.callers import current_caller
from app.database import Database
from app.errors import UnavailableError
from app.learning.lots import Lot
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.orders import Impact, OrderError
from app.plants import lifecycle
from app.plants.backlog import Backlog, as_offered, in_line, read_backlog
from app.plants.master import Site, lock_plant
from app.plants.offers import ask_of, fail, keeps_promise
from app.plants.records import OPEN, OrderRecord
from app.plants.risk import Reading, impacts, is_at_risk, standing_milestones, update_forecast
from app.plants.storage import orders_by_id, save_orders
from app.plants.tables import plant_quotes
from app.plants.tasks import draft_quote, work_out_outlook
from app.quotes.drafts import Draft
from app.quotes.service import Quotes
from app.workers.pool import Pool
from app.workers.process import WorkerError

_PATIENCE_SECONDS, _LOOK_SECONDS = 10, 0.1


@dataclass
class _Findings:
    """What trying an order against the others has shown."""

    outlook: Reading | None = None
    kept: set[str] = field(default_factory=set)
    impact: list[Impact] | None = None


class Quoting:
    def __init__(self, database: Database, quotes: Quotes, pool: Pool) -> None:
        self._database, self._quotes, self._pool = database, quotes, pool

    async def quote(self, plant_id: str, orders: Iterable[OrderRecord]) -> None:
        """Store and enqueue a quote for each of these orders that lacks one."""
        for group in _groups(orders):
            try:
                try:
                    await self._quote(plant_id, group)
                except WorkerError:  # The orders may not be to blame for a worker's death.
                    await self._quote(plant_id, group)
            except (InvalidInputError, QuoteFailedError, UnavailableError) as error:
                if self._pool.is_closed:
                    return  # Another node, or the next start, takes them up.
                code = "invalid_input" if isinstance(error, InvalidInputError) else error.code
                cause = OrderError(code=code, detail=str(error))
                await run_in_threadpool(self._fail, plant_id, group, cause)

    async def _quote(self, plant_id: str, group: list[OrderRecord]) -> None:
        backlog, group = await run_in_threadpool(self._read, plant_id, group)
        patience = time.monotonic() + _PATIENCE_SECONDS
        while group and _is_too_soon(backlog, group[0]):
            if time.monotonic() > patience:
                return None  # The upkeep comes back to it.
            await asyncio.sleep(_LOOK_SECONDS)
            backlog, group = await run_in_threadpool(self._read, plant_id, group)
        if not group:
            return None
        order, findings = group[0], _Findings()
        if order.has_grown and await self._harms(backlog, order):
            await run_in_threadpool(self._send_back, plant_id, order)
            return await self._quote(plant_id, group)
        if keeps_promise(order):
            lots = in_line(backlog.orders.values(), as_offered)
            findings.outlook = outlook = await self._simulate(backlog, lots, [order])
            findings.kept = {
                line.id
                for line in order.open_lines
                if (found := outlook.of(order, line))
                and line.promised
                and not is_at_risk(line, found)
            }
        if order.awaits_priority:
            findings.impact = await self._impact_of_rush(backlog, order)
        drafting = await run_in_threadpool(_drafting, backlog, group, findings.kept)
        draft = (await self._pool.prepare(drafting)).asked_by(current_caller.get())
        return await run_in_threadpool(self._store, backlog.site, group, draft, findings)

    async def _harms(self, backlog: Backlog, order: OrderRecord) -> bool:
        """Whether others would pay for letting a changed order keep its place."""
        everyone = backlog.orders.values()
        before = in_line(everyone, as_offered, as_changed=lambda other: False)
        after = in_line(everyone, as_offered, as_changed=lambda other: other is order)
        return bool(await self._impact(backlog, order, before, after))

    async def _impact_of_rush(self, backlog: Backlog, order: OrderRecord) -> list[Impact]:
        standing = [
            other for other in backlog.orders.values() if other is not order or order.promised
        ]
        before = in_line(standing, lambda other, line: line.ahead if other is order else other.rush)
        after = in_line(backlog.orders.values(), as_offered)
        return await self._impact(backlog, order, before, after)

    async def _impact(
        self, backlog: Backlog, order: OrderRecord, before: list[Lot], after: list[Lot]
    ) -> list[Impact]:
        others = [other for other in backlog.orders.values() if other is not order and other.quoted]
        if not others:
            return []
        both = (self._simulate(backlog, lots, others) for lots in (before, after))
        return impacts(others, *await asyncio.gather(*both))

    async def _simulate(
        self, backlog: Backlog, lots: list[Lot], orders: list[OrderRecord]
    ) -> Reading:
        milestones = await run_in_threadpool(standing_milestones, orders)
        outlook = await self._pool.compute(work_out_outlook, backlog.shop, lots, milestones)
        return Reading(outlook.result)

    def _read(self, plant_id: str, group: list[OrderRecord]) -> tuple[Backlog, list[OrderRecord]]:
        with self._database.read() as connection:
            group = _still_unquoted(connection, plant_id, group)
            backlog = read_backlog(connection, plant_id)
        backlog.orders.update({order.id: order for order in group})  # An inquiry is not open.
        return backlog, group

    def _send_back(self, plant_id: str, order: OrderRecord) -> None:
        with self._database.write() as connection:
            lock_plant(connection, plant_id)
            for held in _still_unquoted(connection, plant_id, [order]):
                lifecycle.send_back(connection, held, [line for line in held.lines if line.former])
                save_orders(connection, [held])

    def _store(
        self, site: Site, group: list[OrderRecord], draft: Draft, findings: _Findings
    ) -> None:
        with self._database.write() as connection:
            lock_plant(connection, site.id)
            if not (group := _still_unquoted(connection, site.id, group)):
                return
            quote_id = self._quotes.store(connection, draft)
            origin = {"quote_id": quote_id, "plant_id": site.id, "plant_version": site.version}
            connection.execute(plant_quotes.insert(), origin)
            for order in group:
                order.quote, order.impact = quote_id, findings.impact
                for line in order.lines:
                    line.former = None
                if findings.outlook:
                    update_forecast(connection, order, findings.outlook)
            save_orders(connection, group)

    def _fail(self, plant_id: str, group: list[OrderRecord], cause: OrderError) -> None:
        with self._database.write() as connection:
            lock_plant(connection, plant_id)
            for order in _still_unquoted(connection, plant_id, group):
                fail(connection, order, cause)
                save_orders(connection, [order])


def _is_too_soon(backlog: Backlog, order: OrderRecord) -> bool:
    """What an order does to others can be told only once those that came first have dates."""
    return (order.has_grown or order.awaits_priority) and any(
        other.pending and other.changed_at < order.changed_at for other in backlog.orders.values()
    )


def _still_unquoted(
    connection: Connection, plant_id: str, group: Sequence[OrderRecord]
) -> list[OrderRecord]:
    held = orders_by_id(connection, plant_id, (order.id for order in group))
    pairs = ((held[order.id], order.change) for order in group)
    return [order for order, change in pairs if order.is_unquoted and order.change == change]


def _drafting(backlog: Backlog, group: list[OrderRecord], kept: set[str]) -> Callable[[], Draft]:
    lots = in_line(backlog.orders.values(), as_offered)
    asks = [ask_of(order, kept) for order in group]
    return partial(draft_quote, backlog.site.id, backlog.shop, lots, asks)


def _groups(orders: Iterable[OrderRecord]) -> list[list[OrderRecord]]:
    """Plain orders share a quote. The others each see the plant in a way of their own."""
    alone: list[list[OrderRecord]] = []
    plain: list[OrderRecord] = []
    for order in sorted((o for o in orders if o.is_unquoted), key=lambda o: o.changed_at):
        if order.status in OPEN and not (order.rush or order.promised or order.has_grown):
            plain.append(order)
        else:
            alone.append([order])
    return [plain, *alone] if plain else alone
