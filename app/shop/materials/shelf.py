"""A line with nothing to make and no request is promised for when its goods are there.

That may be the second of its offer. No shipment could keep such a date, so it is kept by the goods.
"""

from datetime import datetime

from app.shop.materials.plans import LinePlan
from app.shop.orders.records import LineRecord, OrderRecord, Part


def was_ready_by(plan: LinePlan | None, due: datetime) -> bool:
    """Whether it is such a line, and nothing that it has waited for came after `due`."""
    if plan is None or plan.to_make or not _wants_no_date(line := plan.given.line):
        return False
    return all(moment <= due for moment in line.supplied.values())


def is_off_the_shelf(part: Part) -> bool:
    """Whether it has only such lines, and they never had to wait."""
    lines = part.lines if isinstance(part, OrderRecord) else [part]
    return all(
        _wants_no_date(x) and not (x.to_make or x.supplied or x.material_date) for x in lines
    )


def _wants_no_date(line: LineRecord) -> bool:
    return not (line.requested or line.agreed)
