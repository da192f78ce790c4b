"""The files that the pages need from outside this folder."""

import gzip
import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

_HERE = Path(__file__).parent
_PLOTLY = distribution("plotly")

PLOTLY_VERSION = _PLOTLY.version


def stamping_example() -> bytes:
    """A wheel has its own copy, and a clone has it among the examples."""
    packaged = _HERE / "stamping.json"
    in_clone = _HERE.parents[1] / "examples" / "stamping.json"
    return (packaged if packaged.exists() else in_clone).read_bytes()


def plotly_script() -> bytes:
    return Path(str(_PLOTLY.locate_file("plotly/package_data/plotly.min.js"))).read_bytes()


@cache
def gzipped_plotly_script() -> bytes:
    return gzip.compress(plotly_script(), compresslevel=3)


@cache
def plotly_style_ids() -> list[str]:
    """Plotly adds an inline style sheet for its maps, unless the page has an element of its id."""
    return [found.decode() for found in re.findall(rb'\.id="([0-9a-f]{64})"', plotly_script())]
