"""Maps a manufacturing order's work orders to its own routing."""

from collections.abc import Collection, Mapping, Sequence
from math import ceil

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import routings
from app.connectors.odoo.mapping.centres import Centres, Load
from app.connectors.odoo.mapping.records import TINY, Records

# Odoo rounds an expected duration to hundredths of a minute.
_ROUNDING = 0.011


def pieces_of(records: Records, production: Row, quantity: float | None = None) -> float:
    """Return an order's quantity, or another in its unit, in the product's own unit."""
    quantity = production["product_qty"] if quantity is None else quantity
    return records.pieces(production["product_id"], quantity, production["product_uom_id"])


def share_to_do(production: Row, work_order: Row) -> float:
    """Return the part of a backorder that did not pass this operation before the split."""
    share: float = 1 - work_order["qty_reported_from_previous_wo"] / production["product_qty"]
    return share


def routing_of(records: Records, centres: Centres, production: Row) -> list[Document]:
    work_orders = records.where("work_orders", "production_id", production["id"])
    ids = routings.work_order_ids(records, work_orders)
    bom = records["boms"].get(production["bom_id"])
    times = {
        ids[row["id"]]: _times(records, centres, production, row)
        for row in work_orders
        if is_needed(production, row)
    }
    after = _links(records, production, work_orders, ids)
    return routings.linked(times, after) or routings.lead_time_routing(None if work_orders else bom)


def is_needed(production: Row, work_order: Row) -> bool:
    return work_order["state"] != "cancel" and share_to_do(production, work_order) > TINY


def operation_using(records: Records, production: Row, move: Row) -> str | None:
    """Return the operation that uses a component, or None if it is needed from the start."""
    rows = records.where("work_orders", "production_id", production["id"])
    needed = [row for row in rows if is_needed(production, row)]
    for row in needed[1:]:
        is_for_it = row["operation_id"] and row["operation_id"] == move["operation_id"]
        if is_for_it or row["id"] == move["workorder_id"]:
            return routings.work_order_ids(records, rows)[row["id"]]
    return None


def _links(
    records: Records, production: Row, work_orders: Sequence[Row], ids: Mapping[int, str]
) -> dict[str, Collection[str]]:
    """Odoo links work orders only on confirmation. Until then the bill of materials decides."""
    bom = records["boms"].get(production["bom_id"])
    if not (bom and bom["allow_operation_dependencies"]) and not any(
        row["blocked_by_workorder_ids"] for row in work_orders
    ):
        return routings.chained([ids[row["id"]] for row in work_orders])
    by_operation = {row["operation_id"]: row["id"] for row in work_orders}
    after: dict[str, Collection[str]] = {}
    for row in work_orders:
        before = list(row["blocked_by_workorder_ids"])
        if production["state"] == "draft" and row["operation_id"] in records["operations"]:
            before += map(
                by_operation.get,
                records["operations"][row["operation_id"]]["blocked_by_operation_ids"],
            )
        after[ids[row["id"]]] = [ids[number] for number in before if number in ids]
    return after


def _times(records: Records, centres: Centres, production: Row, work_order: Row) -> Document:
    """Return the operation's formula if Odoo's duration comes from it, or else that duration.

    The two differ for the same order where Odoo has timed only the pieces now being produced, or
    has taken a dozen for one.
    """
    product, unit, centre = (
        production["product_id"],
        production["product_uom_id"],
        work_order["workcenter_id"],
    )
    bom = records["boms"].get(production["bom_id"], {"product_qty": 1, "product_uom_id": unit})
    load = Load(product, unit, records.pieces(product, bom["product_qty"], bom["product_uom_id"]))
    pace, share = centres.pace(centre, load), share_to_do(production, work_order)
    running = work_order["duration_expected"] - pace.setup

    if operation := records["operations"].get(work_order["operation_id"]):
        row = centres.capacity(centre, load)
        at_once = (
            pace.pieces
            if row and row["capacity"]
            else pieces_of(records, production, bom["product_qty"])
        )
        for quantity in (production["product_qty"], production["qty_producing"]):
            cycles = _cycles(pieces_of(records, production, quantity), at_once)
            if (
                cycles
                and abs(cycles * operation["time_cycle"] * pace.slowness - running) < _ROUNDING
            ):
                return centres.times(centre, load, operation["time_cycle"], share)

    cycles = _cycles(pieces_of(records, production), pace.pieces)
    times = centres.times(centre, load, running / cycles / pace.slowness, share)
    return times | {"setup": max(min(pace.setup, work_order["duration_expected"]), 0)}


def _cycles(pieces: float, at_once: float) -> int:
    return ceil(pieces / at_once * (1 - TINY))
