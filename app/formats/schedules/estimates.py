"""From a row's duration columns to a duration."""

from app.formats.tables.columns import pass_over
from app.formats.tables.grid import quoted
from app.formats.tables.groups import Document
from app.formats.tables.table import Row, Table

ESTIMATES = ("duration", "min", "mode", "max", "mean", "sd")
# The distributions that each set of columns can describe. The first is the default.
_TYPES = {
    ("duration",): ("fixed",),
    ("mode",): ("fixed",),
    ("mean",): ("fixed", "exponential"),
    ("min", "max"): ("uniform",),
    ("min", "mode", "max"): ("pert", "triangular"),
    ("duration", "min", "max"): ("pert", "triangular"),
    ("mean", "sd"): ("lognormal", "normal", "gamma", "weibull"),
    ("duration", "sd"): ("lognormal", "normal", "gamma", "weibull"),
}
_OTHER_NAMES = {"betapert": "pert", "triangle": "triangular", "constant": "fixed"}


def drop_summaries(table: Table) -> None:
    """Beside three estimates, a duration, mean or sd is what a spreadsheet made of them."""
    summarised = []
    for row in table.rows:
        if row.values.keys() >= {"min", "mode", "max"}:
            dropped = [row.values.pop(name, None) for name in ("duration", "mean", "sd")]
            summarised += [row.number] if any(dropped) else []
    table.note(summarised, "min, mode and max are used, not the duration, mean or sd beside them")


def duration_of(row: Row, preferred: str | None) -> float | Document | None:
    """Raises ValueError if the row's estimates describe no duration, or more than one."""
    given = tuple(name for name in ESTIMATES if name in row.values)
    if not given:
        if row.values.keys().isdisjoint(("per_unit", "per_cycle", "setup", "wait")):
            raise ValueError("has no time: give duration, or min, mode and max, or mean and sd")
        return None
    if given not in _TYPES:
        raise ValueError(
            f"gives {', '.join(given)}, but a row gives duration, or min, mode and max, or mean "
            f"and sd; {pass_over(given[0])}"
        )
    types = _TYPES[given]
    kind = preferred if preferred in types else types[0]
    if stated := row.values.get("distribution"):
        kind = "".join(filter(str.isalpha, stated.lower()))
        kind = _OTHER_NAMES.get(kind, kind)
        if kind not in types:
            raise ValueError(
                f"distribution {quoted(stated)} does not fit {', '.join(given)}, "
                f"which can be {' or '.join(types)}"
            )
    if kind == "fixed":
        return float(row.values[given[0]])
    middle = "mean" if "sd" in given else "mode"
    return {"type": kind} | {middle if n == "duration" else n: row.values[n] for n in given}
