"""What has been learnt, in a planner's terms."""

from app.learning.times import NO_WORK, Wait, Work, learnt_wait, learnt_work, standard_work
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
        for position, operation in enumerate(operations):
            standard = standard_work(operation, quantity)
            work = learnt_work(learnt, product, operation, quantity) or NO_WORK
            rows.append(
                LearntOperation(
                    product=product,
                    operation=operation.id,
                    quantity=quantity,
                    standard=standard.mean if standard else None,
                    setup=work.setup,
                    run=work.run,
                    work=_shown(work),
                    wait=_shown(learnt_wait(learnt, product, operations, position, quantity)),
                )
            )
    return rows


def _shown(time: Work | Wait) -> LearntTime:
    estimate = time.estimate
    return LearntTime(
        mean=time.mean,
        variation=time.variation,
        level=estimate.level if estimate else "standard",
        observations=estimate.observations if estimate else 0,
        censored=estimate.censored if estimate else 0,
    )
