"""Finds work that waits for itself, through precedences or through sequences."""

from itertools import pairwise

from app.model.errors import InvalidInputError
from app.model.network.parts import Network

LONGEST_CYCLE_SHOWN = 40


def precedence_order(network: Network) -> list[int]:
    """The steps, each after its predecessors."""
    waits_for = [[p.source for p in step.precedences] for step in network.steps]
    order, cycle = _sort(waits_for)
    if cycle:
        raise InvalidInputError.at(
            network.steps[cycle[0]].pointer,
            f"these operations wait for each other in a cycle: {_chain(network, cycle)}",
        )
    return order


def check_sequences_can_run(network: Network) -> None:
    if network.schedule.reacts or not any(network.sequences):
        return
    waits_for = [[p.source for p in step.precedences] for step in network.steps]
    resource_of: dict[tuple[int, int], int] = {}
    for r, earlier, later in _turns(network):
        waits_for[later].append(earlier)
        resource_of[later, earlier] = r
    _, cycle = _sort(waits_for)
    if cycle:
        involved = [resource_of[e] for e in pairwise([*cycle, cycle[0]]) if e in resource_of]
        ids = ", ".join(f"'{network.schedule.resources[r].id}'" for r in dict.fromkeys(involved))
        raise InvalidInputError.at(
            f"/schedule/resources/{involved[0]}/sequence",
            f"the order of work on {ids} can never be carried out: {_chain(network, cycle)}. "
            "Running work goes first, and work that a sequence leaves out goes last",
        )


def _turns(network: Network) -> list[tuple[int, int, int]]:
    """(resource, earlier step, later step) for each order that a sequence imposes."""
    sequences = network.sequences
    turns = [(r, a, b) for r, sequence in enumerate(sequences) for a, b in pairwise(sequence)]
    listed = {(r, index) for r, sequence in enumerate(sequences) for index in sequence}
    for index, step in enumerate(network.steps):
        if step.finished is None:
            modes = step.modes if step.given_mode is None else [step.modes[step.given_mode]]
            queues = [
                [r for r in mode.holds if sequences[r] and (r, index) not in listed]
                for mode in modes
            ]
            # One mode that can run is enough, and the least hindered is the likeliest.
            turns += [(r, sequences[r][-1], index) for r in min(queues, key=len)]
    return turns


def _sort(waits_for: list[list[int]]) -> tuple[list[int], list[int]]:
    """A topological order and no cycle, or else a cycle in which each waits for the next."""
    if all(source < node for node, sources in enumerate(waits_for) for source in sources):
        return list(range(len(waits_for))), []
    followers: list[list[int]] = [[] for _ in waits_for]
    for node, sources in enumerate(waits_for):
        for source in sources:
            followers[source].append(node)
    pending = list(map(len, waits_for))
    order = [node for node, count in enumerate(pending) if not count]
    for node in order:
        for follower in followers[node]:
            pending[follower] -= 1
            if not pending[follower]:
                order.append(follower)
    if len(order) == len(waits_for):
        return order, []
    node = next(node for node, count in enumerate(pending) if count)
    trail: dict[int, int] = {}
    while node not in trail:
        trail[node] = len(trail)
        node = next(source for source in waits_for[node] if pending[source])
    return order, list(trail)[trail[node] :]


def _chain(network: Network, cycle: list[int]) -> str:
    names = [f"'{network.steps[i].name}'" for i in cycle[:LONGEST_CYCLE_SHOWN]]
    if len(cycle) > LONGEST_CYCLE_SHOWN:
        names.append(f"{len(cycle) - LONGEST_CYCLE_SHOWN} more")
    return f"{names[0]} waits for " + ", which waits for ".join([*names[1:], names[0]])
