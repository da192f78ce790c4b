"""Quotes that end together share a commit, and do not share their faults."""

import json
from contextlib import closing
from dataclasses import replace

import pytest
from sqlalchemy import event
from sqlalchemy.exc import IntegrityError

from app.api.callers import OPERATOR
from app.database import Database
from app.database.migrate import migrate
from app.events.service import changes_after
from app.model.errors import InvalidInputError
from app.quotes.commits import Reply, SharedCommits
from app.quotes.drafts import Posted
from app.quotes.reading import read_quote, read_request
from app.quotes.tasks import check_and_work_out, check_posted
from tests.service.calls import request_of


def ended(key=None, **fields):
    return check_and_work_out(
        Posted.now(json.dumps(request_of(**fields)).encode(), key, OPERATOR), 1
    )


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as opened:
        migrate(opened)
        yield opened


def stored_together(database, quotes):
    commits, replies = SharedCommits(database), [Reply() for _ in quotes]
    commits._thread.submit((gate := Reply()).result)  # As if it were amid a commit.
    for quote, reply in zip(quotes, replies, strict=True):
        commits.store(quote, reply)
    gate.set_result(None)
    return [reply.exception(60) or reply.result() for reply in replies]


def test_many_quotes_take_one_commit_and_are_stored_as_they_were_answered(database):
    quotes, commits = [ended(), ended("a", tags=["x", "y"]), ended(duration=1e11)], []
    event.listen(database.engine, "commit", commits.append)
    answers = stored_together(database, quotes)
    assert len(commits) == 1
    assert sorted(a.summary.status for a in answers) == ["failed", "succeeded", "succeeded"]
    with database.read() as connection:
        feed = changes_after(connection, 0, 10).items
        for quote, answer in zip(quotes, answers, strict=True):
            name, status = quote.summary.id, quote.summary.status
            assert read_quote(connection, name).to_json() == answer.to_json()
            assert read_request(connection, name) == quote.draft.request_json
            told = [(c.type, c.data["status"]) for c in feed if c.subject == name]
            assert told == [("quote.created", "queued"), (f"quote.{status}", status)]


def test_a_key_is_used_once_within_a_commit_too(database):
    first, again, other = stored_together(database, [ended("k"), ended("k"), ended("k", seed=1)])
    assert again == first.summary.id
    assert isinstance(other, InvalidInputError)


def test_a_quote_that_cannot_be_stored_fails_alone(database):
    stored_together(database, [twice := ended()])
    refused, kept = stored_together(database, [twice, ended()])
    assert isinstance(refused, IntegrityError)
    assert kept.summary.status == "succeeded"


def test_every_check_of_a_request_takes_the_same_start_and_a_retry_the_same_digest():
    request = request_of()
    del request["schedule"]["start"]
    posted = Posted.now(json.dumps(request).encode(), "k", OPERATOR)
    earlier = replace(posted, created_at=posted.created_at.replace(year=2020, day=1))
    assert b'"start":"2020-' in check_posted(earlier).request_json
    assert check_posted(earlier).request_digest == check_posted(posted).request_digest
