"""Bodies for the OpenAPI document. They fit together, so they can be tried one after another."""

_STAMP = {"id": "stamp", "resource": "press", "setup": 0.75, "per_unit": 0.002}
_WELD = {
    "id": "weld",
    "resource": "weld",
    "duration": {"type": "pert", "min": 3, "mode": 4, "max": 9},
}
_ORDER = {"id": "WH/MO/00012", "lines": [{"product": "bracket", "quantity": 4000}]}
_WORK = {"order": "WH/MO/00012", "operation": "stamp"}

PLANTS = {
    "two resources and a product": {
        "time_zone": "Europe/Berlin",
        "resources": [{"id": "press"}, {"id": "weld", "machines": 2}],
        "products": [{"id": "bracket", "operations": [_STAMP, _WELD]}],
    }
}
ORDERS = {
    "a quote that holds capacity": _ORDER,
    "a rush order": _ORDER | {"id": "WH/MO/00013", "rush": True},
}
BATCHES = {"promised at once": [_ORDER | {"id": f"SO-{n}", "status": "confirmed"} for n in (1, 2)]}
REPORTS = {
    "one": {"type": "started", "at": "2026-12-01T06:10", **_WORK},
    "several": [
        {"type": "progress", "at": "2026-12-01T10:00", **_WORK, "quantity_done": 1500},
        {"type": "down", "at": "2026-12-01T10:05", "resource": "press"},
        {"type": "up", "at": "2026-12-01T11:30", "resource": "press"},
    ],
}
HISTORY = {
    "one operation": [
        {
            "order": "WH/MO/00001",
            "operation": "stamp",
            "resource": "press",
            "start": "2026-11-02T06:00",
            "end": "2026-11-02T13:20",
            "product": "bracket",
            "quantity": 3000,
        }
    ]
}
STOCK = {
    "two products": [{"product": "bracket", "quantity": 250}, {"product": "nut", "quantity": 0}]
}
_NUTS = {"product": "nut", "quantity": 8000, "supplier": "Fasteners Ltd"}
RECEIPTS = {
    "one expected, one received": [
        {"id": "PO-12", **_NUTS, "expected": "2027-01-15"},
        {"id": "PO-11", **_NUTS, "expected": "2026-11-16", "received": "2026-11-19"},
    ]
}
