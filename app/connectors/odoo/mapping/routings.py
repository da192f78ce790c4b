"""Names the operations of a routing, and lists each after those that it waits for."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping.records import Records, UnmappableError

WITHOUT_WORK_CENTRE = "Manufacture"
# What Odoo allows an order that has neither operations nor a manufacturing lead time.
_LEAST_MINUTES = 60


def operation_ids(records: Records, operations: Iterable[Row]) -> Iterator[str]:
    """Yield the id of each operation. A kit that is used twice brings the same one twice."""
    seen = Counter[int]()
    for operation in operations:
        seen[operation["id"]] += 1
        count = seen[operation["id"]]
        number = operation["id"] if count == 1 else f"{operation['id']}.{count}"
        yield records.names.of("op", number, operation["name"])


def work_order_ids(records: Records, work_orders: Sequence[Row]) -> dict[int, str]:
    """Return the ids of one order's work orders: those of their operations, to learn them by."""
    routed = {
        row["id"]: records["operations"][row["operation_id"]]
        for row in sorted(work_orders, key=lambda row: row["id"])
        if row["operation_id"] in records["operations"]
    }
    ids = dict(zip(routed, operation_ids(records, routed.values()), strict=True))
    return {
        row["id"]: ids.get(row["id"]) or records.names.of("wo", row["id"], row["name"])
        for row in work_orders
    }


def linked(
    operations: Mapping[str, Document], after: Mapping[str, Collection[str]]
) -> list[Document]:
    """Return the operations with their links. Links lead through those that are left out."""
    places = {name: place for place, name in enumerate(after)}
    sorter = TopologicalSorter(after)
    try:
        sorter.prepare()
    except CycleError:
        raise UnmappableError("its operations wait for each other; remove a 'Blocked By'") from None
    routing, stands_for = [], dict[str, set[str]]()
    while ready := sorter.get_ready():
        for name in sorted(ready, key=places.__getitem__):
            before = {each for link in after[name] for each in stands_for[link]}
            stands_for[name] = {name} if name in operations else before
            if name in operations:
                routing.append({"id": name, **operations[name], "after": sorted(before)})
        sorter.done(*ready)
    return routing


def chained(ids: Sequence[str]) -> dict[str, Collection[str]]:
    return {name: ids[max(place - 1, 0) : place] for place, name in enumerate(ids)}


def lead_time_routing(bom: Row | None) -> list[Document]:
    """Return the routing where there are no operations: elapsed time, on no resource."""
    minutes = (bom["produce_delay"] if bom else 0) * 24 * 60
    return [{"id": WITHOUT_WORK_CENTRE, "duration": max(minutes, _LEAST_MINUTES)}]
