"""The usual other names of the columns that schedules, orders and logs share."""


def _numbered(names: str) -> str:
    """Each name alone and as in "Work Order No." or "Machine ID"."""
    endings = ("", " id", " no", " code", " name")
    return ", ".join(name + ending for name in names.split(", ") for ending in endings)


ORDER = _numbered(
    "job, order, work order, wo, production order, manufacturing order, mo, shop order, auftrag, "
    "auftrags, fertigungsauftrag"
)
SALES_ORDER = _numbered("sales order, so, customer order, kundenauftrag")
OPERATION = _numbered("operation, op, oper, step, task, activity, vorgang, arbeitsgang")
RESOURCE = _numbered(
    "resource, machine, work center, work centre, wc, workstation, station, equipment, "
    "arbeitsplatz, maschine"
)
PRODUCT = _numbered("product, part, item, material, article, sku, artikel") + ", part desc"
QUANTITY = "qty, order qty, order quantity, work order qty, lot size, batch size, pieces, menge"
REQUESTED = (
    "requested date, request date, requested delivery date, due, due date, need date, "
    "required date, wunschtermin"
)
