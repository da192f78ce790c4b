"""A plant's own row, and the versions of its master data."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, cached_property, lru_cache
from hashlib import sha256
from typing import Literal
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Update, bindparam, func, select

from app.database import lock, now
from app.errors import NotFoundError
from app.model.errors import Fault
from app.model.instants import to_utc
from app.model.plant import Plant
from app.plants.records import OPEN, with_fixed_offset
from app.plants.schemas import PlantSummary, PlantVersion
from app.plants.tables import orders, plant_quotes, plant_versions, plants

_CURRENT = plants.join(
    plant_versions,
    (plant_versions.c.plant_id == plants.c.id) & (plant_versions.c.version == plants.c.version),
)
_VERSION = (
    select(plants.c.version, plant_versions.c.digest)
    .select_from(_CURRENT)
    .where(plants.c.id == bindparam("plant"))
)
_THIS_PLANT = plants.update().where(plants.c.id == bindparam("plant"))
_TAKE_TURNS = _THIS_PLANT.values(turn=plants.c.turn + bindparam("count")).returning(plants.c.turn)


@dataclass(frozen=True)
class Site:
    """A plant with its current master data."""

    id: str
    version: int
    master: Plant

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.master.time_zone)

    def local(self, moment: datetime) -> datetime:
        return with_fixed_offset(moment.astimezone(self.zone))

    def read(
        self, text: str | None, pointer: str, faults: list[Fault], *, end_of_day: bool = False
    ) -> datetime | None:
        """A client's ISO 8601 time. The end of a day is its last second, so it keeps its date."""
        if text is None:
            return None
        try:
            moment = to_utc(text, self.zone, end_of_day=end_of_day)
        except ValueError as error:
            faults.append(Fault(pointer, str(error)))
            return None
        is_bare_date = len(text) == len("2027-01-04")
        return self.local(moment - timedelta(seconds=end_of_day and is_bare_date))


def read_site(connection: Connection, plant_id: str) -> Site:
    row = connection.execute(_VERSION, {"plant": plant_id}).first()
    if row is None:
        raise NotFoundError("plant_not_found", f"there is no plant '{plant_id}'")
    if not (parsed := _parsed(row.digest)):
        parsed.append(Plant.model_validate_json(read_version(connection, plant_id, row.version)))
    return Site(plant_id, row.version, parsed[0])


@lru_cache(maxsize=32)
def _parsed(digest: str) -> list[Plant]:
    """A place to keep master data by its content, which is too large to read for every call."""
    return []


def lock_plant(connection: Connection, plant_id: str) -> None:
    """Every transaction that writes to a plant, its orders or its reports begins with this."""
    lock(connection, f"plant {plant_id}")


def locked_site(connection: Connection, plant_id: str) -> Site:
    lock_plant(connection, plant_id)
    return read_site(connection, plant_id)


def read_version(connection: Connection, plant_id: str, version: int) -> bytes:
    query = select(plant_versions.c.body).filter_by(plant_id=plant_id, version=version)
    body: bytes | None = connection.scalar(query)
    if body is None:
        raise NotFoundError("version_not_found", f"plant '{plant_id}' has no version {version}")
    return body


def add_version(connection: Connection, plant_id: str, master: Plant) -> int | None:
    """The number of the new version, or None if the current one says the same."""
    body = master.model_dump_json(exclude_none=True).encode()
    digest = sha256(body).hexdigest()
    current = connection.execute(_VERSION, {"plant": plant_id}).first()
    if current and current.digest == digest:
        return None
    version: int = current.version + 1 if current else 1
    if current:
        update_plant(connection, plant_id, version=version)
    else:
        connection.execute(plants.insert(), {"id": plant_id, "version": version})
    row = {"plant_id": plant_id, "version": version, "digest": digest, "body": body}
    connection.execute(plant_versions.insert(), row | {"created_at": now()})
    return version


def update_plant(connection: Connection, plant_id: str, **values: object) -> None:
    connection.execute(_THIS_PLANT, {"plant": plant_id, **values})


def outdate(connection: Connection, plant_id: str, *what: Literal["forecast", "learning"]) -> None:
    connection.execute(_counting(*what), {"plant": plant_id})


@cache
def _counting(*what: str) -> Update:
    counts = [plants.c[f"{name}_inputs"] for name in what]
    return _THIS_PLANT.values({count: count + 1 for count in counts})


def next_turns(connection: Connection, plant_id: str, count: int) -> range:
    """Places at the back of the line. Under the plant's lock, they rise in commit order."""
    last = connection.execute(_TAKE_TURNS, {"plant": plant_id, "count": count}).scalar_one()
    return range(last - count + 1, last + 1)


def plant_of_quote(connection: Connection, quote_id: str) -> str | None:
    query = select(plant_quotes.c.plant_id).where(plant_quotes.c.quote_id == quote_id)
    plant_id: str | None = connection.scalar(query)
    return plant_id


def list_plants(connection: Connection) -> list[PlantSummary]:
    names = connection.scalars(select(plants.c.id)).all()
    return [summarise_plant(connection, name) for name in sorted(names)]


def summarise_plant(connection: Connection, plant_id: str) -> PlantSummary:
    site = read_site(connection, plant_id)
    times = (
        plant_versions.c.created_at.label("updated_at"),
        plants.c.forecast_at,
        plants.c.learnt_at,
    )
    query = select(*times).select_from(_CURRENT).where(plants.c.id == plant_id)
    counts = select(
        func.count().filter(orders.c.status == "quoted").label("quoted_orders"),
        func.count().filter(orders.c.status == "confirmed").label("confirmed_orders"),
        func.count().filter(orders.c.at_risk).label("orders_at_risk"),
    ).where(orders.c.plant_id == plant_id, orders.c.status.in_(OPEN))
    return PlantSummary(
        id=plant_id,
        version=site.version,
        time_zone=site.master.time_zone,
        time_unit=site.master.time_unit,
        **connection.execute(query).one()._mapping,
        **connection.execute(counts).one()._mapping,
    )


def list_versions(connection: Connection, plant_id: str) -> list[PlantVersion]:
    read_site(connection, plant_id)
    query = select(plant_versions.c.version, plant_versions.c.created_at).filter_by(
        plant_id=plant_id
    )
    rows = connection.execute(query.order_by(plant_versions.c.version.desc())).mappings()
    return [PlantVersion(**row) for row in rows]
