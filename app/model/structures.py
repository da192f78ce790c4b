"""Bills of materials: what a product is made of, and the checks that it can be."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from app.model.base import Id, Input, NonNegative
from app.model.errors import Fault, unknown
from app.model.schedule import Operation

_LONGEST_CHAIN_SHOWN = 40


class Component(Input):
    product: Id
    quantity: NonNegative = 1
    """For one piece."""
    operation: Id | None = None
    """Where it is needed. Default: the first."""


def component_faults(
    components: Sequence[Component],
    operations: Sequence[Operation],
    products: Collection[str],
    pointer: str,
) -> Iterator[Fault]:
    """Yield what is wrong with the components of a product, or with an order line's own."""
    if components and not operations:
        yield Fault(pointer, "components are needed at an operation, but there is none")
        return
    names = {operation.id for operation in operations} if components else ()
    for c, component in enumerate(components):
        if component.product not in products:
            yield Fault(f"{pointer}/{c}/product", unknown("product", component.product, products))
        if component.operation is not None and component.operation not in names:
            detail = unknown("operation", component.operation, names)
            yield Fault(f"{pointer}/{c}/operation", detail)


def cycle_in(links: Mapping[str, Collection[str]]) -> list[str]:
    """Return names that each link to the next, the last being the first again. Empty if none."""
    try:
        TopologicalSorter(links).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def chain(names: Sequence[str], link: str) -> str:
    """Write a cycle out for a message."""
    shown = [f"'{name}'" for name in names]
    if len(shown) > _LONGEST_CHAIN_SHOWN:
        shown[_LONGEST_CHAIN_SHOWN - 2 : -1] = [f"{len(shown) - _LONGEST_CHAIN_SHOWN + 1} more"]
    return f"{shown[0]} {link} " + f", which {link} ".join(shown[1:])
