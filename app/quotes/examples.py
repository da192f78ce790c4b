"""The bodies that the OpenAPI page offers. A test posts each."""

_SCHEDULE = {
    "start": "2027-01-04T06:00",
    "time_zone": "Europe/Berlin",
    "resources": [{"id": "press"}, {"id": "weld", "machines": 2}],
    "jobs": [
        {
            "id": "SO-1",
            "quantity": 4000,
            "operations": [
                {
                    "id": "stamp",
                    "resource": "press",
                    "setup": 0.75,
                    "per_unit": {"type": "lognormal", "mean": 0.002, "sd": 0.0004},
                },
                {
                    "id": "weld",
                    "resource": "weld",
                    "duration": {"type": "pert", "min": 3, "mode": 4, "max": 9},
                },
            ],
        }
    ],
}

REQUESTS = {
    "A budget of lateness": {
        "reference": "RFQ-1042",
        "contingency_budget": 0.25,
        "schedule": _SCHEDULE,
    },
    "On time nine times in ten": {"on_time_probability": 0.9, "schedule": _SCHEDULE},
}
TARGETS = {
    "A smaller budget": {"contingency_budget": 0.05},
    "On time 19 times in 20": {"on_time_probability": 0.95},
}
OUTCOMES = {"One finished order": [{"milestone": "SO-1", "finished": "2027-01-04T19:30"}]}
