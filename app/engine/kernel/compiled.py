"""How kernel functions are compiled, and where the machine code is kept."""

import os
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator

F = TypeVar("F", bound=Callable[..., Any])

_config: Any = numba.config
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
    usual = _config.CACHE_LOCATOR_CLASSES
    _config.CACHE_LOCATOR_CLASSES = f"{__name__}.{KernelCacheLocator.__name__}"
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        pass  # Nowhere to write: it is compiled anew at each start.
    finally:
        _config.CACHE_LOCATOR_CLASSES = usual
    return cast(F, dispatcher)


class KernelCacheLocator(UserProvidedCacheLocator):
    """Numba would keep stale code when only a callee's file changes, so we key on all of them."""

    def get_cache_path(self) -> str:
        return str(_cache_folder(Path(self._py_file).parent))

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> Any:
        unconditional: Any = super(UserProvidedCacheLocator, cls)  # It asks for no setting.
        return unconditional.from_function(py_func, py_file)


@cache
def _cache_folder(package: Path) -> Path:
    """An entry point may call its own package and this one."""
    paths = (*sorted(Path(__file__).parent.glob("*.py")), *sorted(package.glob("*.py")))
    sources = b"".join(path.read_bytes() for path in paths)
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache / "duequote")
    return root / f"kernel-{numba.__version__}-{sha256(sources).hexdigest()[:16]}"
