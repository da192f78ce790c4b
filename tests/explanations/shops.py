"""Small schedules whose explanations can be worked out by hand."""

from app.model.request import QuoteRequest

MONDAY = "2027-01-04T08:00"
DAY_SHIFT = {
    "id": "days",
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}],
}


def uniform(low, high):
    return {"type": "uniform", "min": low, "max": high}


def normal(mean, sd):
    return {"type": "normal", "mean": mean, "sd": sd}


def job(name, *operations, **fields):
    """Its operations are named a, b, c. A bare duration stands for one that needs no resource."""
    listed = [o if isinstance(o, dict) and "type" not in o else {"duration": o} for o in operations]
    named = [{"id": "abcdefgh"[at], **operation} for at, operation in enumerate(listed)]
    return {"id": name, "operations": named, **fields}


def request_for(*jobs, **fields):
    """Each of `fields` goes to the request or to its schedule, whichever has it."""
    own = {name: fields.pop(name) for name in QuoteRequest.model_fields if name in fields}
    if "on_time_probability" not in own:
        own.setdefault("contingency_budget", 0.1)
    return QuoteRequest(**own, schedule={"start": MONDAY, "jobs": jobs, **fields})
