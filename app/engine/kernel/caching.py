"""Keeps machine code on disk, and takes a damaged file for a missing one."""

import os
import pickle
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import IndexDataCacheFile, UserProvidedCacheLocator

_config: Any = numba.config
_UncheckedFile: Any = IndexDataCacheFile


def keep_on_disk(dispatcher: Any) -> None:
    """Have a Numba function load its machine code from the cache, or compile and save it."""
    usual = _config.CACHE_LOCATOR_CLASSES
    _config.CACHE_LOCATOR_CLASSES = f"{__name__}.{KernelCacheLocator.__name__}"
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        return  # Nowhere to write: it is compiled anew at each start.
    finally:
        _config.CACHE_LOCATOR_CLASSES = usual
    dispatcher._cache._cache_file.__class__ = _CheckedFile  # Numba has no setting for this.


class _CheckedFile(_UncheckedFile):  # type: ignore[misc]
    """Numba would raise at a cut file, and run the code of one with a changed byte."""

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling damaged bytes can raise anything.
            digest, code = super().load(key)
            if sha256(code).digest() == digest:
                return pickle.loads(code)
        return None

    def save(self, key: Any, data: Any) -> None:
        code = self._dump(data)
        with suppress(OSError):  # A full disk only costs the next start its time.
            super().save(key, (sha256(code).digest(), code))

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            index = dict(super()._load_index())
            names = {self._data_name(number + 1) for number in range(len(index))}
            if set(index.values()) == names:
                return index
        return {}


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
