"""`duequote keys`"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option, Typer

from app.errors import SetupError

if TYPE_CHECKING:
    from sqlalchemy import Connection

_TIME = "%Y-%m-%dT%H:%MZ"

keys = Typer(help="Make, list and revoke the keys that clients send.", no_args_is_help=True)


@keys.command()
def create(
    name: Annotated[str, Argument(help="Who holds it, such as erp. Promises record it.")],
    role: Annotated[
        Literal["read", "write", "admin"],
        Option(help="read looks; write also quotes and changes; admin also manages webhooks."),
    ],
    plant: Annotated[str | None, Option(help="Limit it to this plant.")] = None,
) -> None:
    """Print a new key, once. From the first key on, every API call needs one."""
    from app.access.keys import create_key

    with _transaction() as connection:
        secret = create_key(connection, name, role, plant)
    _wait_for_nodes()
    print(secret)
    print(f"Made the key '{name}'. It cannot be shown again.", file=sys.stderr)


@keys.command("list")
def list_keys() -> None:
    """Show every key that was made, without its secret."""
    from app.access.keys import all_keys

    rows = [("NAME", "ROLE", "PLANT", "CREATED", "REVOKED")]
    with _transaction() as connection:
        for key in all_keys(connection):
            revoked = f"{key.revoked_at:{_TIME}}" if key.revoked_at else "-"
            created = f"{key.created_at:{_TIME}}"
            rows.append((key.name, key.role, key.plant or "(all)", created, revoked))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@keys.command()
def revoke(name: Annotated[str, Argument(help="As `keys list` shows it.")]) -> None:
    """Refuse a key from now on, and disable its webhooks. The service stays locked."""
    from app.access.keys import revoke_key
    from app.events.webhooks.subscriptions import all_webhooks

    with _transaction() as connection:
        revoke_key(connection, name)
        webhooks = all_webhooks(connection)
    _wait_for_nodes()
    print(f"Revoked the key '{name}'.", file=sys.stderr)
    for webhook in webhooks:
        if webhook.key_name == name:
            print(f"Disabled its webhook {webhook.id}; another key can enable it.", file=sys.stderr)
        elif webhook.key_name is None and not webhook.disabled_reason:
            print(f"Webhook {webhook.id} has no known key, and still delivers.", file=sys.stderr)


@contextmanager
def _transaction() -> Iterator["Connection"]:
    from app.database import Database
    from app.database.migrate import migrate
    from app.database.transactions import DATABASE_TROUBLE
    from app.settings import load_settings

    database = Database(load_settings().database_url)
    migrate(database)
    try:
        with database.write() as connection:
            yield connection
    except DATABASE_TROUBLE as error:
        raise SetupError(f"cannot use the database: {error}") from error
    finally:
        database.close()


def _wait_for_nodes() -> None:
    """So that the change is in force everywhere when the command ends."""
    from app.access.keyring import FRESH_SECONDS

    time.sleep(FRESH_SECONDS)
