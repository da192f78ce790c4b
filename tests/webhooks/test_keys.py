"""A webhook depends on a key, and its secret on DUEQUOTE_SECRET_KEY."""

from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

import pytest
from alembic import command
from sqlalchemy import select
from standardwebhooks import Webhook

from app.access.keys import revoke_key
from app.api.callers import Caller, current_caller
from app.api.tables import api_keys
from app.database import Database
from app.database.migrate import alembic_config, migrate
from app.errors import UnauthorizedError
from app.events.webhooks.schemas import Subscription
from app.events.webhooks.subscriptions import add_webhook
from app.events.webhooks.tables import webhooks
from app.events.webhooks.vault import Vault
from tests.support.in_process import serving
from tests.support.keys import make_keys
from tests.support.waiting import eventually
from tests.webhooks.subscriber import SETTINGS, happen, log, subscribe


def test_revoking_a_key_stops_its_webhooks_until_another_key_enables_them(
    database_url, receiver, other_receiver
):
    keys = make_keys(database_url, old=("admin",), new=("admin",))
    with serving(database_url, **SETTINGS) as client:
        database = client.runtime.database
        client.headers.update(keys["old"])
        path, _ = subscribe(client, receiver.url)
        handed_over, _ = subscribe(client, other_receiver.url)
        client.headers.update(keys["new"])
        assert client.post(f"{handed_over}/enable").json()["key_name"] == "new"
        with database.write() as connection:
            revoke_key(connection, "old")
        client.runtime.periodic.start()
        happen(database, "a")
        log(client, handed_over, 1)
        assert (client.get(path).json()["disabled_reason"], receiver.posts) == ("key_revoked", [])
        client.post(f"{path}/enable")
        assert receiver.wait_for(1)[0].subject == "a"


def test_a_request_that_outlasts_its_key_makes_no_webhook(tmp_path):
    make_keys(url := f"sqlite:///{tmp_path}/keys.db", old=("admin",))
    token = current_caller.set(Caller("old", "admin", None))
    try:
        with closing(Database(url)) as database, database.write() as connection:
            revoke_key(connection, "old")
            with pytest.raises(UnauthorizedError):
                add_webhook(connection, Subscription(url="https://erp.test"), Vault())
    finally:
        current_caller.reset(token)


def test_an_upgrade_names_a_webhooks_key_where_only_one_can_have_made_it(database_url):
    def day(number):
        return number and datetime(2026, 1, number, tzinfo=UTC)

    keys = [("gone", "admin", None, 2, 4), ("erp", "admin", None, 5, None)]
    keys += [("north", "admin", "north", 5, None), ("mes", "write", None, 5, None)]
    made = {(1, None): None, (3, None): None, (6, None): "erp", (6, "north"): None}
    with closing(Database(database_url)) as database:
        with database.write() as old:
            command.upgrade(alembic_config(old), "0004")
            for name, role, plant, created, revoked in keys:
                row = (name, name, role, plant, day(created), day(revoked))
                old.execute(api_keys.insert().values(row))
            for number, plant in made:
                row = {"id": str(uuid4()), "url": "", "secret": "", "change_number": 0}
                times = {"created_at": day(number), "free_at": day(number)}
                old.execute(webhooks.insert().values(plant=plant, **row, **times))
        migrate(database)
        with database.read() as connection:
            rows = connection.execute(select(webhooks)).all()
    assert {(row.created_at.day, row.plant): row.key_name for row in rows} == made


def test_secrets_are_encrypted_and_survive_a_wrong_key_and_a_change_of_key(
    database_url, receiver, caplog
):
    with serving(database_url, **SETTINGS) as client:
        path, clear = subscribe(client, receiver.url, types=["order.*"])
    with serving(database_url, secret_key="first", **SETTINGS) as client:
        _, sealed = subscribe(client, receiver.url, types=["plant.*"])
        with client.runtime.database.read() as connection:
            stored = " ".join(connection.scalars(select(webhooks.c.secret))).encode()
        if client.runtime.database.is_sqlite:
            file = Path(client.runtime.database.engine.url.database)
            stored = b"".join(part.read_bytes() for part in file.parent.glob(f"{file.name}*"))
        assert not any(hook["secret"][6:].encode() in stored for hook in (clear, sealed))

    with serving(database_url, secret_key="wrong", **SETTINGS) as client:
        assert f"Webhook {clear['id']} cannot be delivered to" in caplog.text
        happen(client.runtime.database, "a", type="order.finished")
        client.runtime.periodic.start()
        attempt, *_ = eventually(lambda: log(client, path, 1, "pending")[0]["attempts"])
        assert (attempt["error"]["code"], receiver.posts) == ("secret_unreadable", [])

    with serving(database_url, secret_key="second", old_secret_key="first"):
        pass
    with serving(database_url, secret_key="second", **SETTINGS) as client:
        client.runtime.periodic.start()
        receiver.wait_for(1)
        happen(client.runtime.database, "north", type="plant.updated")
        for hook, post in zip((clear, sealed), receiver.wait_for(2), strict=True):
            assert Webhook(hook["secret"]).verify(post.body, post.headers)


def test_without_a_key_an_encrypted_secret_is_not_taken_for_a_clear_one():
    assert Vault().open(Vault("key").seal("whsec_c2VjcmV0")) is None
