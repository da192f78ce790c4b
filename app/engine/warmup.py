"""Compiles the kernel, or loads it from its cache, so that no request has to."""

from app.engine.planning import plan
from app.engine.quoting import quote
from app.model.parsing import parse_request

_TIME = {"type": "uniform", "min": 1, "max": 2}
_REQUEST = {
    "contingency_budget": 0.1,
    "scenarios": 256,
    "optimize": {"iterations": 2},
    "schedule": {
        "resources": [{"id": "machine"}],
        "jobs": [
            {"id": job, "operations": [{"id": "work", "resource": "machine", "duration": _TIME}]}
            for job in ("first", "second")
        ],
    },
}


def warm_up() -> None:
    """The kernel's types never vary, so two small requests compile all of it."""
    request = parse_request(_REQUEST)
    quote(request)
    plan(request)
    schedule = request.schedule.model_copy(update={"dispatch": "priority"})
    quote(request.model_copy(update={"schedule": schedule, "optimize": None}))
