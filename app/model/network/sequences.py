"""The order of work that progress and the resources' own sequences lay down."""

from collections import Counter, defaultdict

from app.model.errors import some_of
from app.model.network.names import Names
from app.model.network.parts import Network, Step
from app.model.result import QuoteWarning


def add_sequences(network: Network, names: Names) -> None:
    resources, steps = network.schedule.resources, network.steps
    listed = [_listed_steps(network, names, r) for r in range(len(resources))]
    running: dict[int, list[int]] = defaultdict(list)
    for step in steps:
        if step.started is not None:
            step.given_mode = step.given_mode or 0
    # In the order of precedence, since running work may still be fed by other running work.
    for index in network.order:
        step = steps[index]
        if step.running and not step.interrupted:
            for held in step.modes[step.given_mode or 0].holds:
                running[held].append(index)
    for r, resource in enumerate(resources):
        if len(running[r]) > resource.machines:
            names.fault(
                steps[running[r][-1]].pointer + "/progress",
                f"{some_of([steps[i].name for i in running[r]])} are all running on resource "
                f"'{resource.id}', which has {resource.machines} machine(s)",
            )
        waiting = [[i for i in entry if steps[i].queues] for entry in listed[r]]
        pinned = waiting if resource.pinned is True else waiting[: resource.pinned]
        network.sequences.append(running[r] + [i for entry in waiting for i in entry])
        network.pinned.append(len(running[r]) + sum(map(len, pinned)))
    if any(listed):
        _warn_of_unlisted_work(network)


def _listed_steps(network: Network, names: Names, r: int) -> list[list[int]]:
    """The steps that each entry of a resource's sequence stands for."""
    resource, steps = network.schedule.resources[r], network.steps
    entries = resource.sequence or []
    mentions = Counter(entry for entry in entries if isinstance(entry, str))
    turns: Counter[str] = Counter()
    listed: list[list[int]] = []
    seen: set[int] = set()
    for position, entry in enumerate(entries):
        pointer = f"/schedule/resources/{r}/sequence/{position}"
        named = names.steps_of(entry, pointer)
        own = [i for i in named if r in steps[i].modes[0].holds]
        here = own or [i for i in named if any(r in mode.holds for mode in steps[i].modes)]
        if named and not here:
            name = entry if isinstance(entry, str) else steps[named[0]].name
            names.fault(pointer, f"'{name}' has no work on resource '{resource.id}'")
        if isinstance(entry, str) and mentions[entry] == len(here):
            # A job that comes back to the resource is listed once for each visit.
            here = [here[turns[entry]]]
            turns[entry] += 1
        for index in here:
            if index in seen:
                names.fault(
                    pointer, f"'{steps[index].name}' is twice in the sequence of '{resource.id}'"
                )
            seen.add(index)
            _settle_mode(steps[index], r, resource.id, names, pointer)
        listed.append(here)
    return listed


def _settle_mode(step: Step, r: int, resource_id: str, names: Names, pointer: str) -> None:
    """Listing an operation on one of its alternatives chooses that alternative."""
    chosen = next((m for m, mode in enumerate(step.modes) if mode.resource == r), None)
    if chosen is None:
        return
    if step.given_mode not in (None, chosen):
        names.fault(
            pointer,
            f"'{step.name}' is listed on resource '{resource_id}' but is already placed on "
            "another of its alternatives; name operations as {job, operation}",
        )
    step.given_mode = chosen


def _warn_of_unlisted_work(network: Network) -> None:
    resources = network.schedule.resources
    listed = {(r, i) for r, sequence in enumerate(network.sequences) for i in sequence}
    left_out = [
        f"{step.name} on {resources[r].id}"
        for i, step in enumerate(network.steps)
        if step.queues and (len(step.modes) == 1 or step.given_mode is not None)
        for r in step.modes[step.given_mode or 0].holds
        if resources[r].sequence and (r, i) not in listed
    ]
    if left_out:
        detail = f"A sequence leaves out {some_of(left_out)}, which will follow the listed work."
        network.warnings.append(QuoteWarning(code="partial_sequence", detail=detail))
