"""Cuts an offer's export down to its own orders: its schedule holds the plant's whole backlog."""

from app.errors import NotFoundError
from app.model.orders import LINE_MARK
from app.model.result import Plan, QuoteResult


def of_own_orders(
    result: QuoteResult, plan: Plan | None, order: str | None
) -> tuple[QuoteResult, Plan | None]:
    """Keep `order`, or else the orders that the offer gave dates to."""
    own = {_order_of(milestone.id) for milestone in result.milestones}
    if order is not None:
        if order not in own:
            raise NotFoundError("order_not_found", f"this quote has no dates for order '{order}'")
        own = {order}
    milestones = [each for each in result.milestones if _order_of(each.id) in own]
    if plan is None:
        return result.model_copy(update={"milestones": milestones}), None
    operations = [each for each in plan.operations if _order_of(each.job) in own]
    jobs = {each.job for each in plan.operations} | {each.id for each in result.milestones}
    foreign = [f"'{job}" for job in jobs if _order_of(job) not in own]
    warnings = [each for each in result.warnings if not any(j in each.detail for j in foreign)]
    return (
        result.model_copy(update={"milestones": milestones, "warnings": warnings}),
        Plan(operations=operations, sequences={}, typical=plan.typical),
    )


def _order_of(name: str) -> str:
    return name.rpartition(LINE_MARK)[0]
