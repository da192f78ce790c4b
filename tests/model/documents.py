"""A valid request, and a way to spoil one place in it."""

import copy

import pytest

from app.model.errors import InvalidInputError
from app.model.parsing import parse_request

REMOVE = object()
STAMP = "/schedule/jobs/0/operations/0"
WELD = "/schedule/jobs/0/operations/1"
OTHER = "/schedule/jobs/1/operations/0"
PRESS = "/schedule/resources/0"
CALENDAR = "/schedule/calendars/0"
REQUEST = {
    "contingency_budget": 1.5,
    "schedule": {
        "start": "2027-01-04T06:00",
        "time_zone": "Europe/Berlin",
        "calendars": [
            {"id": "days", "shifts": [{"days": ["mon"], "from": "06:00", "to": "14:00"}]}
        ],
        "resources": [{"id": "press", "calendar": "days"}, {"id": "cell", "machines": 2}],
        "jobs": [
            {
                "id": "SO-1",
                "quantity": 10,
                "operations": [
                    {"id": "stamp", "resource": "press", "per_unit": 0.1},
                    {"id": "weld", "resource": "cell", "duration": 4},
                ],
            },
            {"id": "SO-2", "operations": [{"id": "stamp", "resource": "press", "duration": 2}]},
        ],
    },
}


def changed(changes):
    """The request with a new value at each JSON pointer."""
    document = copy.deepcopy(REQUEST)
    for pointer, value in changes.items():
        *path, last = (int(part) if part.isdigit() else part for part in pointer.split("/")[1:])
        owner = document
        for part in path:
            owner = owner[part]
        if value is REMOVE:
            del owner[last]
        else:
            owner[last] = value
    return document


def faults(document):
    with pytest.raises(InvalidInputError) as refusal:
        parse_request(document)
    return refusal.value.faults
