"""How kernel functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from app.engine.kernel.caching import keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

# Counting references to arrays would cost more than the arithmetic, so kernels allocate nothing.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True}


def compiled(function: F) -> F:
    """For a function that only other kernel functions call."""
    return cast(F, numba.njit(**_INNER, forceinline=False)(function))


def inlined(function: F) -> F:
    """As `compiled`, for one so small or so hot that a call would show."""
    return cast(F, numba.njit(**_INNER, forceinline=True)(function))


def entry_point(function: F) -> F:
    """For a function that Python calls. It is kept on disk, with all that it calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    keep_on_disk(dispatcher)
    return cast(F, dispatcher)
