"""Which steps wait for which."""

from functools import lru_cache

from app.model.network.names import Names
from app.model.network.parts import Network, Precedence, Step
from app.model.schedule import Link


def add_precedences(network: Network, names: Names) -> None:
    """Link the steps as the schedule states, whatever their progress."""
    steps = network.steps
    for index, step in enumerate(steps):
        if step.operation.after is None:
            if step.operation_index:
                step.precedences.append(_precedence(steps, index - 1, step, "FS", 0.0))
            continue
        for i, entry in enumerate(step.operation.after):
            link, source = _link_to(entry) if isinstance(entry, str) else entry, None
            pointer = f"{step.pointer}/after/{i}"
            if link.job in (None, step.job.id):
                source = names.step_within(step.job_index, step.job.id, link.operation, pointer)
            elif index < network.listed_steps:
                source = names.step(link.job or "", link.operation, pointer)
            else:
                names.fault(f"{pointer}/job", "an order to come cannot wait for another job")
            if source is not None:
                step.precedences.append(_precedence(steps, source, step, link.type, link.lag))
    for j, job in enumerate(network.schedule.jobs):
        ends = [
            end
            for i, part in enumerate(job.after)
            for end in last_steps(steps, names.steps_of(part, f"/schedule/jobs/{j}/after/{i}"))
        ]
        if ends:
            own = (steps[index] for index in names.steps[j].values())
            firsts = [step for step in own if not _follows_within_job(steps, step)]
            names.count_links(len(firsts) * len(ends), f"/schedule/jobs/{j}/after")
            for step in firsts:
                step.precedences += map(Precedence, ends)


def last_steps(steps: list[Step], group: list[int]) -> list[int]:
    """Those of `group` that can end last, which is all that its finish depends on."""
    overtaken = {
        precedence.source
        for index in group
        if steps[index].started is None
        for precedence in steps[index].precedences
        if precedence.type == "FS" and precedence.lag >= 0 and precedence.source != index
    }
    return [index for index in group if index not in overtaken] or group


@lru_cache(maxsize=4096)
def _link_to(operation: str) -> Link:
    return Link(operation=operation)


def _precedence(steps: list[Step], source: int, step: Step, kind: str, lag: float) -> Precedence:
    if steps[source].operation.transfer_quantity is None:
        return Precedence(source, kind, lag)
    batch = steps[source].batch
    in_batches = (
        batch is not None
        and kind == "FS"
        and steps[source].job_index == step.job_index
        and batch < step.job.quantity
        and not any(mode.cycle_quantity for mode in step.modes)  # An oven waits for the lot.
    )
    return Precedence(source, kind, lag, in_batches)


def _follows_within_job(steps: list[Step], step: Step) -> bool:
    """Whether it starts no sooner than another step of its job that has yet to start."""
    return any(
        p.type[1] == "S"
        and p.lag >= 0
        and steps[p.source].job is step.job
        and steps[p.source].started is None
        for p in step.precedences
    )
