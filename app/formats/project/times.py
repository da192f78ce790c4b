"""Durations and links as MS Project writes them: "1 day?", "2 ewks", "3SS+50%"."""

import re
from collections.abc import Mapping
from datetime import timedelta
from typing import NamedTuple

from app.formats.tables.grid import Cell, Labelled, Padded, quoted
from app.formats.tables.numbers import NumberReader, marks_shown

HOURS_A_DAY = 8
# The hours of work in each unit, by Project's defaults, and those on the clock.
_UNITS = {
    name: hours
    for hours, names in {
        (1 / 60, 1 / 60): "m min mins minute minutes minuten minuto minutos minuti",
        (1, 1): "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore u uur godz",
        (HOURS_A_DAY, 24): "d dy dys day days t tag tage j jr jrs jour jours día días dia dias g "
        "giorno giorni dag dagen dzień dn dni",
        (40, 168): "w wk wks week weeks wo woche wochen sm sem sems semaine semaines semana "
        "semanas sett settimana settimane weken tydz tyg",
        (160, 720): "mo mon mons month months monat monate mois ms mes meses mês mese mesi mnd",
    }.items()
    for name in names.split()
}
_ELAPSED = re.compile(r"[ef](.+)|(.+?) ?(?:é|éc|écoulée?s?|t|d|tr|trasc)")
_TIME = re.compile(r"([\d.,]*\d) ?(\D*?)\.?\??")
_TYPES = {
    name: kind
    for kind, names in {
        "FS": "FS EA FD FC FI TI ZR",
        "SS": "SS AA DD CC II RR",
        "FF": "FF EE TT ZZ",
        "SF": "SF AE DF CF IF IT RZ",
    }.items()
    for name in names.split()
}
_LINK = re.compile(r"(\d+)(?:\.0)? ?(?:([A-Za-z]{2}) ?)?(?:([+-]) ?(.+))?")


class Time(NamedTuple):
    hours: float
    is_elapsed: bool = False


class TaskLink(NamedTuple):
    task: str
    type: str
    lag: Time
    share: float
    """A further lag, as a share of the earlier task's duration."""


def names_a_unit(cell: Cell) -> bool:
    parts = _TIME.fullmatch(cell.lower()) if isinstance(cell, str) and len(cell) < 60 else None
    return bool(parts and parts[2] and _unit(parts[2]))


def read_time(cell: Cell, bare_hours: float) -> Time:
    """Read a duration. `bare_hours` is the length of a number without a unit."""
    if isinstance(cell, timedelta):
        return Time(cell / timedelta(hours=1))
    if isinstance(cell, float | Padded | Labelled):
        number = cell if isinstance(cell, float) else cell.number
        cell = f"{number:.6f}{cell.label if isinstance(cell, Labelled) else ''}"
    parts = _TIME.fullmatch(str(cell).lower().replace("(e)", "")[:60])
    unit = parts and (_unit(parts[2]) if parts[2] else Time(bare_hours))
    if not parts or not unit:
        raise ValueError(f"{quoted(cell)} is not a duration such as 4 hrs, 1 day? or 2 wks")
    return Time(_number(parts[1]) * unit.hours, unit.is_elapsed)


def read_links(text: str, bare_hours: float, ids: Mapping[str, str] | None) -> list[TaskLink]:
    """`ids` gives the tasks' IDs, if the links name them by something else, such as WBS codes."""
    links = []
    # A comma within a lag is a decimal mark: "1FS+1,5 Tage".
    for entry in re.split("[,;]", re.sub(r"([+-] ?\d+),(\d+ ?[^\d,;])", r"\1.\2", text)):
        parts = _LINK.fullmatch(_by_id(entry.strip()[:100], ids))
        kind = parts and _TYPES.get((parts[2] or "FS").upper())
        if not parts or not kind:
            raise ValueError(f"{quoted(entry)} is not a task's ID, or a link such as 3SS+1 day")
        sign, lag = -1 if parts[3] == "-" else 1, parts[4] or "0"
        if lag.endswith("%"):
            links.append(TaskLink(parts[1], kind, Time(0), sign * _number(lag[:-1].strip()) / 100))
        else:
            hours, is_elapsed = read_time(lag, bare_hours)
            links.append(TaskLink(parts[1], kind, Time(sign * hours, is_elapsed), 0))
    return links


def _by_id(entry: str, ids: Mapping[str, str] | None) -> str:
    if ids is None:
        return entry
    for end in range(len(entry), 0, -1):
        if entry[:end] in ids and not re.match(r"[\d.]", entry[end:]):
            return ids[entry[:end]] + entry[end:]
    raise ValueError(f"{quoted(entry)} names no task, or several")


def _unit(name: str) -> Time | None:
    if name in _UNITS:
        return Time(_UNITS[name][0])
    parts = _ELAPSED.fullmatch(name)
    plain = parts and (parts[1] or parts[2])
    return Time(_UNITS[plain][1], is_elapsed=True) if plain in _UNITS and plain else None


def _number(text: str) -> float:
    """Project shows two decimals at most, so three digits after a mark are thousands."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        return float(re.sub("[.,]", "", text))
    mark = next(iter(marks_shown([text])), None)
    return NumberReader(mark, stated=False, comma_separated=False).amount(text)
