"""The demo plant's master data, and its orders."""

from collections.abc import Sequence
from datetime import datetime
from random import Random
from typing import Any

Json = dict[str, Any]

PLANT = "Stamping"
TIME_ZONE = "Europe/Berlin"
WELD_CELL = "Weld cell"
CUSTOMERS = ("Seat plant", "Door plant", "Spare parts")

_WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
_SHIFTS = [{"days": _WEEKDAYS, "from": "06:00", "to": "22:00"}]
_CALENDARS = [{"id": "two shifts", "shifts": _SHIFTS, "public_holidays": "DE"}]
_MACHINES = {"Blanking line": 1, "Press 630 t": 1, "Press 250 t": 1, WELD_CELL: 1, "Packing": 2}
_RESOURCES = [
    {"id": name, "machines": machines, "calendar": "two shifts"}
    for name, machines in _MACHINES.items()
]


def _operation(name: str, resource: str, setup: float, pieces_an_hour: int) -> Json:
    mean = 1 / pieces_an_hour
    per_unit = {"type": "lognormal", "mean": mean, "sd": 0.22 * mean}
    return {"id": name, "resource": resource, "setup": setup, "per_unit": per_unit}


_BLANK = _operation("blank", "Blanking line", 0.5, 2200)
_PACK = _operation("pack", "Packing", 0.25, 1500)
ROUTINGS = {
    "Seat rail": [
        _BLANK,
        _operation("form", "Press 630 t", 1.5, 700),
        _operation("weld", WELD_CELL, 0.5, 900),
        _PACK,
    ],
    "Door hinge": [_BLANK, _operation("form", "Press 630 t", 1.25, 1000), _PACK],
    "Bracket": [
        _BLANK,
        _operation("form", "Press 250 t", 0.75, 1100),
        _operation("weld", WELD_CELL, 0.5, 1300),
        _PACK,
    ],
    "Heat shield": [_BLANK, _operation("form", "Press 250 t", 1, 600), _PACK],
}
# An assembly of two stamped parts and a bought one, whose supplier is habitually late.
ASSEMBLY, SLIDE, LATE_SUPPLIER = "Seat track", "Ball slide", "Nordlager"
_ASSEMBLY = {
    "id": ASSEMBLY,
    "operations": [_operation("join", WELD_CELL, 0.5, 400), _PACK],
    "components": [
        {"product": "Seat rail", "quantity": 2},
        {"product": "Bracket", "quantity": 2},
        {"product": SLIDE, "quantity": 2, "operation": "pack"},
    ],
}
_SLIDE = {"id": SLIDE, "lead_time": {"type": "pert", "min": 336, "mode": 408, "max": 672}}
STOCK = [
    {"product": name, "quantity": quantity}
    for name, quantity in (("Seat rail", 1500), ("Bracket", 6000), (SLIDE, 1200))
]
_SHOP = {"time_zone": TIME_ZONE, "calendars": _CALENDARS, "resources": _RESOURCES}
MASTER_DATA = _SHOP | {
    "products": [
        *({"id": name, "operations": operations} for name, operations in ROUTINGS.items()),
        _ASSEMBLY,
        _SLIDE,
    ]
}


def lots(first_number: int, count: int, random: Random) -> list[Json]:
    """Each is an order's `id`, `product` and `quantity`. Every product takes its turn."""
    products = list(ROUTINGS)
    return [
        {
            "id": f"SO-{number}",
            "product": products[number % len(products)],
            "quantity": random.randrange(2500, 9001, 500),
        }
        for number in range(first_number, first_number + count)
    ]


def schedule(ordered: Sequence[Json], start: datetime) -> Json:
    jobs = [
        {"id": lot["id"], "quantity": lot["quantity"], "operations": ROUTINGS[lot["product"]]}
        for lot in ordered
    ]
    return _SHOP | {"start": start.isoformat(), "jobs": jobs}
