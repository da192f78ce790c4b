from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import func, select, text

from app.database import Database
from app.database.migrate import alembic_config, migrate
from app.database.tables import queue_migrations
from app.errors import SetupError
from tests.support.nodes import run_command


@pytest.fixture
def database(database_url):
    database = Database(database_url)
    yield database
    database.close()


def test_nodes_that_migrate_together_reach_the_tables_that_the_code_expects(database_url, database):
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(lambda _: run_command(database_url, "migrate"), range(3)))
    assert [(run.returncode, run.stderr) for run in runs] == [(0, "")] * 3
    with database.write() as connection:
        command.check(alembic_config(connection))


def test_a_database_from_a_newer_release_is_refused(database):
    migrate(database)
    with database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(SetupError, match=r"9999.*newer release"):
        migrate(database)


def test_an_older_queue_is_brought_up_to_date_and_a_newer_refused(postgresql_url, monkeypatch):
    from procrastinate.schema import SchemaManager

    first = min(Path(SchemaManager.get_migrations_path()).glob("*.sql"))
    database = Database(postgresql_url)
    with monkeypatch.context() as older_release:
        older_release.setattr(SchemaManager, "get_schema", first.read_text)
        migrate(database)
    with database.write() as connection:
        connection.execute(queue_migrations.delete().where(queue_migrations.c.name != first.name))
    migrate(database)
    with database.write() as connection:
        assert connection.scalar(select(func.procrastinate_register_worker_v1())) == 1
        connection.execute(queue_migrations.insert(), {"name": "99.00.00_01_later.sql"})
    with pytest.raises(SetupError, match="newer release of procrastinate"):
        migrate(database)
    database.close()
