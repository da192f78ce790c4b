"""Benchmarks are too slow to run here, and most need public data. They must still start."""

import re
import runpy
import sys
from unittest.mock import Mock

import pytest

from tests.support.manual import page

NAMED = set(re.findall(r"python -m (benchmarks[\w.]+)", page("benchmarks.md")))
PEERS = ("simpy", "ortools.sat.python")  # Only requirements/benchmarks.txt has them.


@pytest.mark.filterwarnings("ignore:.*found in sys.modules:RuntimeWarning")
@pytest.mark.parametrize("module", sorted(NAMED))
def test_each_benchmark_of_the_manual_starts(module, monkeypatch, capsys):
    for peer in PEERS:
        monkeypatch.setitem(sys.modules, peer, Mock())
    monkeypatch.setattr(sys, "argv", [module, "--help"])
    with pytest.raises(SystemExit) as ending:
        runpy.run_module(module, run_name="__main__")
    assert ending.value.code == 0
    assert capsys.readouterr().out.startswith("usage:")
