from sqlalchemy import Table

from app.database.transactions import Database


def shred_old_rows(database: Database, table: Table) -> None:
    """Rewrite a table's storage, where rows linger after an update. SQLite rewrites its file."""
    with database.read() as connection:
        if database.is_sqlite:
            connection.exec_driver_sql("VACUUM")
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
        else:
            connection.exec_driver_sql(f"VACUUM FULL {table.name}")
