"""Documents that a plain quote does without, worked out when first asked for and then kept."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from starlette.concurrency import run_in_threadpool

from app.database import DATABASE_TROUBLE, Database, upsert
from app.quotes.reading import not_succeeded, read_document, read_planned_request, read_summary
from app.quotes.tables import quote_documents
from app.settings import Settings
from app.workers.pool import Pool

# From the request's JSON and a number of threads to the document's JSON. It runs in a worker.
Derivation = Callable[[bytes, int], bytes]


class DerivedDocuments:
    def __init__(self, database: Database, pool: Pool, settings: Settings) -> None:
        self._database = database
        self._pool = pool
        self._threads = settings.threads
        self._under_way: dict[tuple[str, str], asyncio.Task[bytes]] = {}

    async def get(self, quote_id: str, kind: str, derive: Derivation) -> bytes:
        """A succeeded quote's document. `kind` names it for good, with any options that it has."""
        if kept := await run_in_threadpool(self._kept, quote_id, kind):
            return kept
        key = (quote_id, kind)
        if key not in self._under_way:
            self._under_way[key] = asyncio.create_task(self._work_out(quote_id, kind, derive))
            self._under_way[key].add_done_callback(lambda _: self._under_way.pop(key))
        # Callers share the work, so one that leaves must not cancel it.
        return await asyncio.shield(self._under_way[key])

    async def _work_out(self, quote_id: str, kind: str, derive: Derivation) -> bytes:
        request = await run_in_threadpool(self._request, quote_id, kind)
        body = await self._pool.compute(derive, request, self._threads)
        await run_in_threadpool(self._keep, quote_id, kind, body)
        return body

    def _kept(self, quote_id: str, kind: str) -> bytes | None:
        with self._database.read() as connection:
            return read_document(connection, quote_id, kind)

    def _request(self, quote_id: str, kind: str) -> bytes:
        with self._database.read() as connection:
            quote = read_summary(connection, quote_id)
            if quote.status != "succeeded":
                raise not_succeeded(quote, kind)
            return read_planned_request(connection, quote_id)

    def _keep(self, quote_id: str, kind: str, body: bytes) -> None:
        """Who asked for it only reads, so gets it even while the database takes no writes."""
        with suppress(*DATABASE_TROUBLE), self._database.write(patience=0) as connection:
            insert = upsert(connection, quote_documents).on_conflict_do_nothing()
            connection.execute(insert, {"quote_id": quote_id.lower(), "kind": kind, "body": body})
