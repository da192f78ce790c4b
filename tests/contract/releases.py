"""Databases as past releases left them, kept as JSON in tests/contract/databases.

`python -m tests.contract.releases` writes the one of the current schema. Do so for a release
that has a new migration, and never change the file of one that is out.
"""

import json
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from uuid import UUID

from alembic import command
from sqlalchemy import MetaData, func, select

from app.access.keys import digest_of
from app.database import Database
from app.database.migrate import alembic_config
from tests.contract.filling import PLANT, REQUEST, fill
from tests.support.keys import make_keys
from tests.support.nodes import Server
from tests.support.waiting import eventually
from tests.webhooks.receiver import Receiver, status

FOLDER = Path(__file__).parent / "databases"
KEY, REVOKED_KEY = "dq_" + "0" * 64, "dq_" + "1" * 64
_NOT_DATA = ("alembic_version", "queue_migrations", "probes")
_FROM_TEXT = {
    bytes: str.encode,
    datetime: lambda text: datetime.fromisoformat(text).replace(tzinfo=UTC),
    UUID: UUID,
}


def restore(database_url, kept):
    """Build the schema as it was then, and put the rows in."""
    with closing(Database(database_url)) as database, database.write() as connection:
        command.upgrade(alembic_config(connection), kept["revision"])
        for table in _tables(connection):
            for row in kept["tables"].get(table.name, ()):
                connection.execute(table.insert(), {n: _value(table.c[n], row[n]) for n in row})
            if not database.is_sqlite and (serial := table.autoincrement_column) is not None:
                sequence = func.pg_get_serial_sequence(table.name, serial.name)
                connection.execute(select(func.setval(sequence, func.max(serial))))


def _value(column, kept):
    return _FROM_TEXT.get(column.type.python_type, lambda same: same)(kept)


def _tables(connection):
    metadata = MetaData()
    metadata.reflect(connection)
    return [table for table in metadata.sorted_tables if table.name not in _NOT_DATA]


def _fill_and_read(url):
    """What the API said of the things that time does not change."""
    key = make_keys(url, erp=("admin",), former=("read", "north"))["erp"]
    with Receiver() as receiver, Server(url, webhook_allowed_networks="127.0.0.1/32") as server:
        client = server.client
        client.headers.update(key)
        # The second answer disables it, so that no test that opens this database sends anything.
        receiver.replies = [status(204), status(410)]
        webhook = client.post("/v1/webhooks", json={"url": receiver.url}).headers["Location"]
        fill(client)
        eventually(lambda: client.get(webhook).json()["disabled_reason"])
        quotes = [f"/v1/quotes/{quote['id']}" for quote in client.get("/v1/quotes").json()["items"]]
        changes = len(client.get("/v1/changes").json()["items"])
        paths = [
            *(*quotes, f"{quotes[-1]}/request", f"{quotes[-1]}/plan", "/v1/quotes?tag=rfq"),
            *("/v1/reports/performance", f"/v1/changes?limit={changes - 1}"),
            *(webhook, f"{webhook}/deliveries?status=succeeded", PLANT, f"{PLANT}/versions"),
            *(f"{PLANT}/orders/done", f"{PLANT}/orders/lost"),
        ]
        answers = {path: client.get(path).raise_for_status().json() for path in paths}
        running = client.get(f"{PLANT}/orders/WH/MO/1").json()
        lasting = ("status", "promised", "promised_by")
        answers[f"{PLANT}/orders/WH/MO/1"] = {name: running[name] for name in lasting}
    with Server(url, workers=0) as server:
        headers = key | {"Prefer": "respond-async"}
        queued = server.client.post("/v1/quotes", json=REQUEST | {"tags": []}, headers=headers)
    return answers | {queued.headers["Location"]: {"status": "succeeded"}}


def dump(database_url):
    """What `restore` takes."""
    with closing(Database(database_url)) as database, database.read() as connection:
        revision = connection.exec_driver_sql("SELECT * FROM alembic_version").scalar_one()
        tables = {
            table.name: [
                {name: value for name, value in row.items() if value is not None}
                for row in connection.execute(select(table)).mappings()
            ]
            for table in _tables(connection)
        }
    return {"revision": revision, "tables": tables}


def _write_current():
    with tempfile.TemporaryDirectory() as folder:
        url = f"sqlite:///{folder}/release.db"
        answers = _fill_and_read(url)
        kept = dump(url) | {"answers": answers}
    tables = kept["tables"]
    assert all(tables.values()), f"fill() leaves {[n for n in tables if not tables[n]]} empty"
    erp, former = tables["api_keys"]
    erp["digest"], former["digest"] = digest_of(KEY), digest_of(REVOKED_KEY)
    former["revoked_at"] = former["created_at"]
    tables["webhooks"][0]["secret"] = "whsec_" + "A" * 44
    (FOLDER / f"{kept['revision']}.json").write_text(in_lines(kept) + "\n")


def in_lines(node, depth=0):
    """JSON with a line for each row and for each answer."""
    if isinstance(node, list):
        return "[\n" + ",\n".join(map(_one_line, node)) + "\n]"
    if isinstance(node, dict) and depth < 2:
        fields = (f"{json.dumps(name)}: {in_lines(node[name], depth + 1)}" for name in node)
        return "{\n" + ",\n".join(fields) + "\n}"
    return _one_line(node)


def _one_line(node):
    return json.dumps(node, default=lambda v: v.decode() if type(v) is bytes else str(v))


if __name__ == "__main__":
    _write_current()
