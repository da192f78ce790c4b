"""A database that is down, full or lost."""

import shutil
import sys
from contextlib import contextmanager

import psutil
import pytest
from sqlalchemy import make_url

from tests.service.calls import (
    changes_to,
    current,
    ended,
    feed_end,
    quoted,
    request_of,
    running,
    unique,
)
from tests.support.databases import administer, fresh_database
from tests.support.manual import code_blocks, page, run_shell
from tests.support.nodes import Server, run_command
from tests.support.skipping import require
from tests.support.waiting import eventually


@contextmanager
def altered(server, change, undo):
    name = make_url(server.database_url).database
    hang_up = f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
    administer(f"ALTER DATABASE {name} {change}")
    administer(hang_up)
    yield
    administer(f"ALTER DATABASE {name} {undo}")
    administer(hang_up)


def down(server):
    return altered(server, "ALLOW_CONNECTIONS false", "ALLOW_CONNECTIONS true")


def read_only(server):
    """What hosted PostgreSQL does when its disk is nearly full."""
    return altered(server, "SET default_transaction_read_only = on", "RESET ALL")


@contextmanager
def full(server):
    if sys.platform != "linux":
        pytest.skip("needs Linux, to limit another process's files")
    process = psutil.Process(server.process.pid)
    before = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (50_000, before[1]))  # The log still fits.
    yield
    process.rlimit(psutil.RLIMIT_FSIZE, before)


def test_an_outage_gives_503_loses_nothing_and_heals_by_itself(database_url):
    with Server(database_url, workers=1) as server:
        client = server.client
        for outage in [full] if database_url.startswith("sqlite") else [down, read_only]:
            refused = request_of(reference=unique())
            with server.frozen_workers() as (worker,):
                under_way = running(client)
                with outage(server):
                    worker.resume()
                    eventually(lambda q=under_way: f"{q} waits for its database" in server.log)
                    reply = client.post("/v1/quotes", json=refused)
                    assert (reply.status_code, reply.headers["Retry-After"]) == (503, "1")
                    assert client.get("/readyz").json()["code"] == "database_unavailable"
                    assert client.get("/healthz").status_code == 200
            eventually(lambda: client.get("/readyz").status_code == 200)
            quote = ended(client, under_way)
            assert (quote["status"], quote["attempts"]) == ("succeeded", 1)
            kept = quoted(client, refused)
            listed = client.get("/v1/quotes", params={"reference": refused["reference"]}).json()
            assert [quote["id"] for quote in listed["items"]] == [kept["id"]]


@contextmanager
def restored_copy(database_url, folder):
    """Runs the commands of docs/how-to/deployment.md."""
    migrate, *commands = code_blocks(page("deployment.md"), "sh")
    for_sqlite, for_postgresql = "".join(commands[:2]), "".join(commands[2:])
    if database_url.startswith("sqlite"):
        run_shell(for_sqlite + migrate, database_url, folder)
        assert (
            "replaces nothing" in run_command(database_url, "backup", folder / "backup.db").stderr
        )
        yield f"sqlite:///{folder}/restored.db"
        return
    require(shutil.which("pg_dump"), "pg_dump")
    with fresh_database("postgresql", folder) as copy:
        run_shell(for_postgresql, database_url, folder, EMPTY_DATABASE_URL=copy)
        yield copy


def test_a_backup_of_a_running_service_restores_all_of_it(server, client, tmp_path):
    key, start = {"Idempotency-Key": unique()}, feed_end(client)
    quote_id = client.post("/v1/quotes", json=request_of(), headers=key).json()["id"]
    client.post(f"/v1/quotes/{quote_id}/outcomes", json=[{"milestone": "SO-1", "finished": 9}])
    with restored_copy(server.database_url, tmp_path) as url, Server(url) as restored:
        again = restored.client.post("/v1/quotes", json=request_of(), headers=key)
        assert again.json() == current(client, quote_id)
        assert len(changes_to(restored.client, quote_id, start)) == 3
        later = quoted(restored.client)["id"]
        assert changes_to(restored.client, later, start) == ["quote.created", "quote.succeeded"]
