"""What has been learnt, in a planner's terms."""

from app.learning.times import (
    NO_WORK,
    Wait,
    Work,
    learnt_breaks,
    learnt_wait,
    learnt_work,
    standard_work,
)
from app.learning.yields import per_good_piece
from app.model.learnt import Learnt, LearntOperation, LearntTime
from app.model.plant import Plant
from app.model.schedule import Operation


def summarise(plant: Plant, learnt: Learnt) -> list[LearntOperation]:
    """Every operation of every routing, then those that only the history knows."""
    routings: list[tuple[str | None, list[Operation]]] = [*plant.routings.items()]
    listed = {(product, o.id) for product, operations in routings for o in operations}
    listed |= {(None, operation) for _, operation in listed}
    routings += [
        (estimate.product, [Operation(id=estimate.operation)])
        for estimate in learnt.work_times.estimates
        if estimate.operation and (estimate.product, estimate.operation) not in listed
    ]
    quantity = learnt.typical_quantity
    rows = []
    for product, operations in routings:
        for position, operation in enumerate(per_good_piece(operations)):
            standard = standard_work(operation, quantity)
            work = learnt_work(learnt, product, operation, quantity) or NO_WORK
            wait = learnt_wait(learnt, product, operations, position, quantity)
            if (product, operation.id) not in listed and _follows_others(learnt, operation):
                wait = learnt_wait(learnt, product, [operation, operation], 1, quantity)
            breaks = learnt_breaks(learnt, product, operation, quantity)
            rows.append(
                LearntOperation(
                    product=product,
                    operation=operation.id,
                    quantity=quantity,
                    standard=standard.mean if standard else None,
                    setup=work.setup,
                    run=work.run,
                    work=_shown(work),
                    wait=_shown(wait),
                    breaks=_shown(breaks) if position == len(operations) - 1 else None,
                )
            )
    return rows


def _follows_others(learnt: Learnt, operation: Operation) -> bool:
    estimate = learnt.waits.finest(None, operation.id)
    return estimate is not None and estimate.level != "plant"


def _shown(time: Work | Wait) -> LearntTime:
    estimate = time.estimate
    return LearntTime(
        mean=time.mean,
        variation=time.variation,
        level=estimate.level if estimate else "standard",
        observations=estimate.observations if estimate else 0,
        censored=estimate.censored if estimate else 0,
    )
