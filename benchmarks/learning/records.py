"""What a simulated plant would tell the service: its master data and its log."""

from app.model.history import LogEntry
from app.model.plant import Plant
from benchmarks.learning.job_shop import MACHINES, Kind, Order, Standard

TWO_SHIFTS = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}


def master_data(kind: Kind, products: dict[str, list[Standard]]) -> Plant:
    """The standards are single numbers, and wrong. Nothing in them tells of transport."""
    calendar = "two shifts" if kind.shifts else None
    return Plant.model_validate(
        {
            "calendars": [{"id": calendar, "shifts": [TWO_SHIFTS]}] if calendar else [],
            "resources": [
                {"id": name, "machines": count, "calendar": calendar}
                for name, count in MACHINES.items()
            ],
            "products": [
                {"id": product, "operations": [_operation(step) for step in steps]}
                for product, steps in products.items()
            ],
        }
    )


def _operation(step: Standard) -> dict[str, object]:
    name = step.resource
    return {"id": name, "resource": name, "setup": step.setup, "per_unit": step.per_piece}


def log_of(orders: list[Order], planned: bool = False) -> list[LogEntry]:
    """With `planned`, rows also have their order's release and their standard."""
    return [
        LogEntry(order.id, name, name, start, end, order.product, order.quantity, *plan)
        for order in orders
        for (name, start, end), hours in zip(order.steps, order.standards, strict=True)
        for plan in [(order.release, 3600 * hours) if planned else ()]
    ]
