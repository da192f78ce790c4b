"""Cells that say more than a plain value: a distribution, an exact id, or a field's JSON."""

import json
import re
import unicodedata
from collections.abc import Callable
from typing import Any

from app.formats.tables.grid import quoted
from app.model.errors import InvalidInputError
from app.model.parsing import read_json

_PARAMETERS = {
    "uniform": ("min", "max"),
    "exponential": ("mean",),
    **dict.fromkeys(("pert", "triangular"), ("min", "mode", "max")),
    **dict.fromkeys(("normal", "lognormal", "gamma", "weibull"), ("mean", "sd")),
}
_DISTRIBUTION = re.compile(r"([a-z]+) ?\((.*)\)", re.IGNORECASE)
# What a reader of tables would take for no value, a total, a comment, a number or JSON.
_NOT_PLAIN = re.compile(
    r"[-=_ ]+|[\u2013—]|null|n/a|nan|\\n|[0.-]{10}|[\"'=#\[].*|\d+\.0|\d[.,]\d+e\+\d\d"
    r"|\W*(grand|sub)?\W*totals?\b.*|.* total|(gesamt)?(sum|summe)?:?",
    re.IGNORECASE,
)


def read_json_cell(text: str) -> Any:
    try:
        return read_json(text.encode("utf-8", "surrogatepass"))
    except InvalidInputError as error:
        raise ValueError(f"{quoted(text)} is {error}") from None


def read_distribution(text: str, read_time: Callable[[str], float]) -> dict[str, Any] | None:
    """Read "pert(2; 3; 7)". None if the text has another form."""
    if not (parts := _DISTRIBUTION.fullmatch(text)):
        return None
    kind = parts[1].lower()
    if kind not in _PARAMETERS:
        raise ValueError(f"{quoted(text)} names none of the distributions {', '.join(_PARAMETERS)}")
    names, values = _PARAMETERS[kind], parts[2].split(";" if ";" in text else ", ")
    if len(values) != len(names):
        raise ValueError(f"{quoted(text)} must be {kind}({'; '.join(names)})")
    return {"type": kind} | {n: read_time(v.strip()) for n, v in zip(names, values, strict=True)}


def write_time(time: float | dict[str, Any]) -> float | str:
    if not isinstance(time, dict):
        return time
    values = [f"{time[name]:.15g}" for name in _PARAMETERS.get(time["type"], ())]
    # A fourth decimal keeps 1.125 from being read as 1125.
    values = [value + "0" * bool(re.search(r"\.\d{3}$", value)) for value in values]
    return f"{time['type']}({'; '.join(values)})" if values else json.dumps(time)


def write_id(name: str) -> str:
    """Put an id that would be read as something else in quotation marks, as JSON."""
    if _is_plain(name):
        return name
    return json.dumps(name).replace("otal", r"ot\u0061l").replace("OTAL", r"OT\u0041L")


def write_list(items: list[Any]) -> str:
    if items and all(type(i) is str and _is_plain(i) and not set(i) & {",", ";"} for i in items):
        return ", ".join(items)
    return json.dumps(items)


def _is_plain(name: str) -> bool:
    is_tidy = name.isprintable() and name == unicodedata.normalize("NFC", name.strip())
    return is_tidy and not _NOT_PLAIN.fullmatch(name)
