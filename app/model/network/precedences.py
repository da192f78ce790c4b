"""Which steps wait for which."""

from app.model.errors import some_of
from app.model.network.names import Names
from app.model.network.parts import Network, Precedence, Step
from app.model.result import QuoteWarning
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
            link = Link(operation=entry) if isinstance(entry, str) else entry
            pointer = f"{step.pointer}/after/{i}"
            source = names.step(link.job or step.job.id, link.operation, pointer)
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


def release_started_work(network: Network) -> None:
    """Drop the precedences that work has already moved past, and warn if it did so too soon."""
    early = []
    for step in network.steps:
        if step.started is None:
            continue
        if any(_is_broken(p, network.steps[p.source], step) for p in step.precedences):
            early.append(step.name)
        step.precedences = [
            p for p in step.precedences if step.running and (p.in_batches or p.type[1] == "F")
        ]
    if early:
        detail = (
            f"Work on {some_of(early)} has begun although a predecessor is not done. "
            "The predecessor is still counted as work to do; report it if it is finished."
        )
        network.warnings.append(QuoteWarning(code="out_of_sequence", detail=detail))


def _precedence(steps: list[Step], source: int, step: Step, kind: str, lag: float) -> Precedence:
    batch = steps[source].operation.transfer_quantity
    in_batches = (
        batch is not None
        and kind == "FS"
        and steps[source].job is step.job
        and batch < step.job.quantity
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


def _is_broken(precedence: Precedence, source: Step, step: Step) -> bool:
    if precedence.lag < 0 or (precedence.type[1] == "F" and step.running):
        return False
    if precedence.type[0] == "S" or (precedence.in_batches and step.running):
        return source.started is None
    return source.finished is None
