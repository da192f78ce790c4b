"""A plant's own row, and the versions of its master data."""

from functools import cache, lru_cache
from hashlib import sha256
from typing import Literal

from sqlalchemy import Connection, Update, bindparam, func, select

from app.database import lock, now
from app.errors import NotFoundError
from app.model.plant import Plant
from app.plants.master_data.derived import Derived
from app.plants.master_data.schemas import PlantSummary, PlantVersion
from app.plants.tables import orders, plant_versions, plants
from app.shop.orders.records import OPEN
from app.shop.plant import NamedPlant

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


def read_plant(connection: Connection, plant_id: str) -> NamedPlant:
    row = connection.execute(_VERSION, {"plant": plant_id}).first()
    if row is None:
        raise NotFoundError("plant_not_found", f"there is no plant '{plant_id}'")
    if not (parsed := _parsed(plant_id, row.version, row.digest)):
        plant = Plant.model_validate_json(read_version(connection, plant_id, row.version))
        parsed.append(NamedPlant.of(plant, plant_id, row.version))
    return parsed[0]


def find_plant(connection: Connection, plant_id: str) -> Plant | None:
    """Return the master data alone, or None if there is no such plant."""
    try:
        named = read_plant(connection, plant_id)
    except NotFoundError:
        return None
    return Plant.model_construct(**{name: getattr(named, name) for name in Plant.model_fields})


def read_etag(connection: Connection, plant_id: str) -> str | None:
    """Return the ETag of the current master data, which like any is from the body's SHA-256."""
    row = connection.execute(_VERSION, {"plant": plant_id}).first()
    return f'"{row.digest[:32]}"' if row else None


def read_derived(connection: Connection, plant_id: str) -> Derived:
    return connection.scalar(select(plants.c.derived).filter_by(id=plant_id)) or {}


@lru_cache(maxsize=32)
def _parsed(plant_id: str, version: int, digest: str) -> list[NamedPlant]:
    """Return a place to keep master data, which is too large to read for every call."""
    return []


def lock_plant(connection: Connection, plant_id: str) -> None:
    """Take the plant's lock, as every transaction does that writes to it or its orders."""
    lock(connection, f"plant {plant_id}")


def locked_plant(connection: Connection, plant_id: str) -> NamedPlant:
    lock_plant(connection, plant_id)
    return read_plant(connection, plant_id)


def read_version(connection: Connection, plant_id: str, version: int) -> bytes:
    query = select(plant_versions.c.body).filter_by(plant_id=plant_id, version=version)
    body: bytes | None = connection.scalar(query)
    if body is None:
        raise NotFoundError("version_not_found", f"plant '{plant_id}' has no version {version}")
    return body


def add_version(connection: Connection, plant_id: str, plant: Plant) -> int | None:
    """Store master data, and return their version. None if the current one says the same."""
    body = plant.model_dump_json(exclude_none=True).encode()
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
    """Note a change that the forecasts, or what was learnt, have yet to allow for."""
    connection.execute(_counting(*what), {"plant": plant_id})


@cache
def _counting(*what: str) -> Update:
    counts = [plants.c[f"{name}_inputs"] for name in what]
    return _THIS_PLANT.values({count: count + 1 for count in counts})


def next_turns(connection: Connection, plant_id: str, count: int) -> range:
    """Hand out turns. Under the plant's lock, they rise in commit order."""
    last = connection.execute(_TAKE_TURNS, {"plant": plant_id, "count": count}).scalar_one()
    return range(last - count + 1, last + 1)


def read_count(connection: Connection, plant_id: str, name: str) -> int:
    """Return one of the plant's counters."""
    count: int = connection.execute(select(plants.c[name]).filter_by(id=plant_id)).scalar_one()
    return count


def list_plants(connection: Connection) -> list[PlantSummary]:
    names = connection.scalars(select(plants.c.id)).all()
    return [summarise_plant(connection, name) for name in sorted(names)]


def summarise_plant(connection: Connection, plant_id: str) -> PlantSummary:
    plant = read_plant(connection, plant_id)
    times = (
        plant_versions.c.created_at.label("updated_at"),
        plants.c.forecast_at,
        (plants.c.forecast_inputs > plants.c.forecast_seen).label("forecast_pending"),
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
        version=plant.version,
        time_zone=plant.time_zone,
        time_unit=plant.time_unit,
        **connection.execute(query).one()._mapping,
        **connection.execute(counts).one()._mapping,
    )


def list_versions(connection: Connection, plant_id: str) -> list[PlantVersion]:
    read_plant(connection, plant_id)
    query = select(plant_versions.c.version, plant_versions.c.created_at).filter_by(
        plant_id=plant_id
    )
    rows = connection.execute(query.order_by(plant_versions.c.version.desc())).mappings()
    return [PlantVersion(**row) for row in rows]
