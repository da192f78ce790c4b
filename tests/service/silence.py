"""Stands in for the time that passes before a silent node's work is taken over."""

import psycopg

# Long enough that a busy machine does not pass for a dead node.
TAKEOVER_SECONDS = 8


def fall_silent(url):
    """Date back all that running quotes and their nodes have said. On SQLite a start does that."""
    if url.startswith("postgres"):
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(
                "UPDATE quotes SET heartbeat_at = heartbeat_at - interval '1 hour', "
                "created_at = created_at - interval '1 hour' WHERE status = 'running'"
            )
            connection.execute(
                "UPDATE procrastinate_workers SET last_heartbeat = now() - interval '1 hour'"
            )


def is_amid_a_write(url):
    with psycopg.connect(url, autocommit=True) as connection:
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        query = f"SELECT 1 FROM pg_stat_activity WHERE {others} AND xact_start IS NOT NULL"
        return bool(connection.execute(query).fetchall())
