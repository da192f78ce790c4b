from sqlalchemy import Column, LargeBinary, Table, Text

from app.database.columns import metadata

# Procrastinate ships its migrations as SQL files, and leaves it to us to note which have run.
queue_migrations = Table("queue_migrations", metadata, Column("name", Text, primary_key=True))

# Written and emptied again, to learn whether a database that failed has room.
probes = Table("probes", metadata, Column("body", LargeBinary, nullable=False))
