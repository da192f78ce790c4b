"""Keys without the cost of a command each."""

from contextlib import closing

from app.access.keys import create_key
from app.database import Database
from app.database.migrate import migrate


def make_keys(database_url, **kinds):
    """From `name=(role, plant)` to headers that send each key. Call it before a node starts."""
    with closing(Database(database_url)) as database:
        migrate(database)
        with database.write() as connection:
            return {
                name: bearer(create_key(connection, name, *kind)) for name, kind in kinds.items()
            }


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}
