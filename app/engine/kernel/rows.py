"""Arithmetic on whole rows of lanes. Unlike array expressions, it allocates nothing."""

from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import Array


@inlined
def later(first: float, second: float) -> float:
    """`max`, but one vector instruction, as it ignores NaN."""
    return first if first > second else second


@inlined
def earlier(first: float, second: float) -> float:
    return first if first < second else second


@inlined
def fill(row: Array, value: float) -> None:
    for lane in range(len(row)):
        row[lane] = value


@inlined
def copy(row: Array, values: Array) -> None:
    for lane in range(len(row)):
        row[lane] = values[lane]


@inlined
def add(row: Array, values: Array) -> None:
    for lane in range(len(row)):
        row[lane] += values[lane]


@inlined
def multiply(row: Array, values: Array) -> None:
    for lane in range(len(row)):
        row[lane] *= values[lane]


@inlined
def raise_to(row: Array, values: Array, lag: float) -> None:
    for lane in range(len(row)):
        row[lane] = later(row[lane], values[lane] + lag)


@inlined
def all_above(row: Array, limit: float) -> bool:
    count = 0
    for lane in range(len(row)):
        count += row[lane] > limit
    return count == len(row)
