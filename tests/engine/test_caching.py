"""Machine code is loaded from its cache, and compiled anew if that is damaged."""

import pytest

from app.engine.kernel import caching
from app.engine.kernel.compiled import entry_point


def doubled(number):
    return 2 * number


def flipped(body):
    at = body.index(b"ELF") + 100 if b"ELF" in body else len(body) // 2
    return body[:at] + bytes([body[at] ^ 1]) + body[at + 1 :]


def is_loaded_from_disk():
    function = entry_point(doubled)
    assert function(21) == 42
    return bool(function.stats.cache_hits)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda body: b"", lambda body: body[:-30], flipped])
def test_a_damaged_cache_is_rebuilt(suffix, damage, tmp_path, monkeypatch):
    monkeypatch.setattr(caching, "_cache_folder", lambda package: tmp_path)
    assert [is_loaded_from_disk(), is_loaded_from_disk()] == [False, True]
    (path,) = tmp_path.glob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [is_loaded_from_disk(), is_loaded_from_disk()] == [False, True]
