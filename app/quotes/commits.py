"""Stores ended quotes. Those that arrive during one commit share the next."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from sqlalchemy import Connection

from app.database import DATABASE_TROUBLE, Database
from app.model.errors import InvalidInputError
from app.quotes.drafts import Draft
from app.quotes.schemas import StoredQuote
from app.quotes.storing import add_ended, earlier_quote
from app.quotes.tasks import Ended

# What became of a request: its ended quote, the id of one to wait for, or a draft to queue.
Reply = Future[StoredQuote | str | Draft]


class _Entry(NamedTuple):
    ended: Ended
    reply: Reply


class SharedCommits:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiting: list[_Entry] = []
        self._lock = threading.Lock()
        self._thread = ThreadPoolExecutor(1, "commits")

    def store(self, ended: Ended, reply: Reply) -> None:
        """Settle `reply` once the quote is committed, or cannot be."""
        with self._lock:
            self._waiting.append(_Entry(ended, reply))
            if len(self._waiting) == 1:
                self._thread.submit(self._store_waiting)

    def _store_waiting(self) -> None:
        with self._lock:
            entries, self._waiting = self._waiting, []
        # Keys are locked in order, so that two nodes cannot wait for each other.
        entries.sort(key=lambda entry: entry.ended.draft.idempotency_key or "")
        keys = [key for entry in entries if (key := entry.ended.draft.idempotency_key)]
        for group in [entries] if len(set(keys)) == len(keys) else ([each] for each in entries):
            self._commit(group)

    def _commit(self, entries: list[_Entry]) -> None:
        try:
            with self._database.write() as connection:
                outcomes = [_outcome(connection, entry.ended) for entry in entries]
                pairs = zip(entries, outcomes, strict=True)
                if new := [e.ended for e, outcome in pairs if isinstance(outcome, StoredQuote)]:
                    add_ended(connection, new)
        except Exception as error:
            if len(entries) > 1 and not isinstance(error, DATABASE_TROUBLE):
                for entry in entries:  # One quote's fault must not fail the others.
                    self._commit([entry])
            else:
                for entry in entries:
                    entry.reply.set_exception(error)
            return
        for entry, outcome in zip(entries, outcomes, strict=True):
            if isinstance(outcome, Exception):
                entry.reply.set_exception(outcome)
            else:
                entry.reply.set_result(outcome)


def _outcome(connection: Connection, ended: Ended) -> StoredQuote | str | InvalidInputError:
    try:
        earlier = earlier_quote(connection, ended.draft)
    except InvalidInputError as error:
        return error
    return earlier or StoredQuote(ended.summary, [], ended.documents.get("result"))
