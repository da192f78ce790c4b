"""Reads orders that are only tried against what is stored of a plant."""

from collections.abc import Sequence
from functools import partial
from itertools import islice

from sqlalchemy import Connection

from app.model.checks import OrderToCheck
from app.model.errors import Fault, InvalidInputError
from app.model.parsing import MOST_FAULTS
from app.plants.master_data.repository import read_count, read_plant
from app.plants.orders.repository import orders_by_id
from app.plants.reports.repository import reports_by_order
from app.plants.state import read_state
from app.shop.checks.asking import as_asked
from app.shop.materials.links import link_faults
from app.shop.orders.records import OrderRecord


def read_asked(
    connection: Connection, plant_id: str, sent: Sequence[OrderToCheck]
) -> list[OrderRecord]:
    """Return these orders as they would wait for their dates. Nothing is written.

    Raises InvalidInputError, with pointers that begin with the order's index.
    """
    state = read_state(connection, read_plant(connection, plant_id))
    turn, asked = read_count(connection, plant_id, "turn"), dict[str, OrderRecord]()
    for index, order in enumerate(sent):
        name, is_named = order.id, "id" in order.model_fields_set
        held = orders_by_id(connection, plant_id, [name]).get(name)
        while not is_named and (held or name in asked):
            name += "'"
            held = orders_by_id(connection, plant_id, [name]).get(name)
        reports = reports_by_order(connection, plant_id, [name])[name] if held else []
        try:
            if name in asked:
                raise InvalidInputError.at("/id", f"order '{name}' is listed twice")
            named = order.model_copy(update={"id": name})
            asked[name] = as_asked(state, named, turn + index + 1, held, reports)
        except InvalidInputError as error:
            faults = [Fault(f"/{index}{fault.pointer}", fault.detail) for fault in error.faults]
            raise InvalidInputError(faults) from None
    stored = partial(orders_by_id, connection, plant_id)
    if faults := list(islice(link_faults(dict(enumerate(asked.values())), stored), MOST_FAULTS)):
        raise InvalidInputError(faults)
    return list(asked.values())
