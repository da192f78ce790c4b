"""The ids that Odoo's records have in a plant, such as `WH/MO/00012 [mo 17]`.

Odoo's names repeat and change, so only the part in brackets tells which record is meant. The name
before it is for people, and stays what it was when the plant first heard of the record.
"""

import re
from collections.abc import Iterable

SALE, PRODUCTION = "sale", "mo"
_TAG = re.compile(r" \[([a-z]+) ([\d.]+)\]$")
_LONGEST_NAME = 120


class Names:
    def __init__(self, known: Iterable[str] = ()) -> None:
        self._ids = {tag.groups(): name for name in known if (tag := _TAG.search(name))}

    def of(self, kind: str, number: int | str, name: str) -> str:
        tag = kind, str(number)
        if tag not in self._ids:
            self._ids[tag] = f"{' '.join(name.split())[:_LONGEST_NAME]} [{kind} {number}]"
        return self._ids[tag]


def record_of(order: str) -> tuple[str, int] | None:
    """Return the kind and the id in Odoo of one of the plant's orders, if it came from there."""
    tag = _TAG.search(order)
    is_ours = tag and tag[1] in (SALE, PRODUCTION) and tag[2].isdecimal()
    return (tag[1], int(tag[2])) if tag and is_ours else None
