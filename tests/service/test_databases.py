"""Databases as others set them up and use them."""

import secrets
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from alembic import command
from sqlalchemy import make_url

from app.database import Database, write_lock
from app.database.migrate import alembic_config, migrate
from app.errors import SetupError
from tests.service.calls import AT_ONCE, ended, request_of, submitted
from tests.support.databases import administer
from tests.support.in_process import serving
from tests.support.nodes import Server
from tests.support.programs import running
from tests.support.waiting import eventually

PGBOUNCER = """
[databases]
pooled = host={url.host} port={port} user={url.username} dbname={url.database} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = $PORT
unix_socket_dir =
auth_type = any
pool_mode = {mode}
server_round_robin = {rotates}
"""


@contextmanager
def pooled(database_url, mode, rotates=0):
    url = make_url(database_url)
    password = f"password={url.password}" if url.password else ""
    names = {"port": url.port or 5432, "password": password, "mode": mode, "rotates": rotates}
    with running("pgbouncer", PGBOUNCER.format(url=url, **names), "--quiet") as port:
        yield f"postgresql://{url.username}@127.0.0.1:{port}/pooled"


def test_another_programs_write_lock_holds_up_no_read(tmp_path, monkeypatch):
    monkeypatch.setattr(write_lock, "_QUEUE_SECONDS", 0)
    file, writers = tmp_path / "duequote.db", 45  # More than the threads that serve requests.
    with serving(f"sqlite:///{file}") as client, ThreadPoolExecutor(writers) as threads:
        client.runtime.pool.warm.set()

        def post():
            return client.post("/v1/quotes", json=request_of(), headers=AT_ONCE).status_code

        with closing(sqlite3.connect(file, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            posts = [threads.submit(post) for _ in range(writers)]
            eventually(lambda: sum(each.done() for each in posts) >= writers - 1)
            assert client.get("/v1/quotes").json()["items"] == []
            assert client.get("/readyz").json()["code"] == "database_unavailable"
        assert sorted(each.result() for each in posts) == [202] + [503] * (writers - 1)
        assert client.get("/readyz").status_code == 200
        assert len(client.get("/v1/quotes").json()["items"]) == 1


def test_the_servers_defaults_do_not_change_how_transactions_and_dates_work(postgresql_url):
    name = make_url(postgresql_url).database
    administer(f"ALTER DATABASE {name} SET default_transaction_isolation = 'serializable'")
    administer(f"ALTER DATABASE {name} SET datestyle = 'German'")
    with closing(Database(postgresql_url)) as database:
        for transaction in (database.read, database.write):
            with transaction() as connection:
                query = "SELECT current_setting('transaction_isolation'), now()"
                level, moment = connection.exec_driver_sql(query).one()
                assert (level, moment.year > 2000) == ("read committed", True)


def test_a_new_database_must_be_in_utf8_and_one_in_use_gets_a_warning(postgresql_url, caplog):
    encoding = "SQL_ASCII"
    name = f"duequote_test_{secrets.token_hex(6)}"
    administer(f"CREATE DATABASE {name} ENCODING {encoding} LOCALE 'C' TEMPLATE template0")
    url = make_url(postgresql_url).set(database=name).render_as_string(hide_password=False)
    try:
        with closing(Database(url)) as database:
            with pytest.raises(SetupError, match=f"encoding is {encoding}"):
                migrate(database)
            with database.write() as connection:
                command.upgrade(alembic_config(connection), "0001")
            migrate(database)
            assert f"encoding is {encoding}" in caplog.text
    finally:
        administer(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize(
    ("mode", "rotates"), [("transaction", 0), ("transaction", 1), ("statement", 0)]
)
def test_a_pooler_that_shares_sessions_is_refused(postgresql_url, mode, rotates):
    refusal = pytest.raises(SetupError, match="pool_mode = session")
    with pooled(postgresql_url, mode, rotates) as url, closing(Database(url)) as database, refusal:
        migrate(database)


def test_quotes_are_queued_and_run_through_a_pooler_by_session(postgresql_url):
    with pooled(postgresql_url, "session") as url, Server(url, workers=1) as server:
        assert ended(server.client, submitted(server.client))["status"] == "succeeded"
