"""Folds a routing's yields into its times, so that a plant counts in the pieces ordered."""

from collections.abc import Sequence
from typing import Any

from app.model.base import LARGEST_NUMBER
from app.model.durations import Duration
from app.model.pieces import pieces_per_good
from app.model.schedule import Alternative, Operation

_SIZES = ("min", "mode", "max", "mean", "sd")
_LISTS = ("values", "edges")


def per_good_piece(operations: Sequence[Operation]) -> Sequence[Operation]:
    """Return operations without a yield that take as long as these do."""
    if all(operation.good_share is None for operation in operations):
        return operations
    return list(map(_folded, operations, pieces_per_good(operations)))


def _folded(operation: Operation, pieces: float) -> Operation:
    update = _times(operation, pieces) | {"good_share": None}
    update["alternatives"] = [
        a.model_copy(update=_times(a, pieces)) for a in operation.alternatives
    ]
    if batch := operation.transfer_quantity:
        update["transfer_quantity"] = max(batch / pieces / (operation.good_share or 1), 1e-12)
    return operation.model_copy(update=update)


def _times(part: Operation | Alternative, pieces: float) -> dict[str, Any]:
    return {
        "per_unit": part.per_unit and _multiple(part.per_unit, pieces),
        "cycle_quantity": part.cycle_quantity and max(part.cycle_quantity / pieces, 1e-12),
    }


def _multiple(time: Duration, factor: float) -> Duration:
    def of(number: float) -> float:
        return min(number * factor, LARGEST_NUMBER)

    if isinstance(time, int | float):
        return of(time)
    sizes = {name: of(value) for name, value in time if name in _SIZES}
    lists = {name: list(map(of, values)) for name, values in time if name in _LISTS}
    return time.model_copy(update={**sizes, **lists})
