"""Helps with the kernel's tables of records."""

import numpy as np

from app.engine.kernel.records import Array


def copy_of(table: Array) -> Array:
    """Return a copy, made as bytes. NumPy's own goes field by field, many times slower."""
    return np.asarray(table.view(np.uint8).copy().view(table.dtype))


def spans(counts: Array | list[int]) -> tuple[Array, Array]:
    """Return where ranges of these lengths begin and end, if they follow one another."""
    ends = np.cumsum(counts, dtype=np.int64)
    return ends - counts, ends
