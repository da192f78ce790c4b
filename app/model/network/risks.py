"""Which operations each risk touches."""

from collections import defaultdict

from app.model.network.names import Names
from app.model.network.parts import Network
from app.model.schedule import RiskScope

_Exposure = tuple[int, int]


def add_exposures(network: Network, names: Names) -> None:
    if not network.schedule.risks:
        return
    steps = network.steps
    by_resource: dict[int, list[_Exposure]] = defaultdict(list)
    by_operation_id: dict[str, list[int]] = defaultdict(list)
    for index, step in enumerate(steps):
        by_operation_id[step.operation.id].append(index)
        for m, mode in enumerate(step.modes):
            for held in mode.holds:
                by_resource[held].append((index, m))

    def in_every_mode(indices: list[int] | range) -> list[_Exposure]:
        return [(index, m) for index in indices for m in range(len(steps[index].modes))]

    def named_by(scope: RiskScope, pointer: str) -> list[_Exposure]:
        touched: list[_Exposure] = []
        for i, name in enumerate(scope.resources):
            resource = names.find("resource", name, names.resources, f"{pointer}/resources/{i}")
            held = [] if resource is None else by_resource[resource]
            names.count_links(len(held), pointer)
            touched += held
        for i, name in enumerate(scope.jobs):
            touched += in_every_mode(names.steps_of(name, f"{pointer}/jobs/{i}"))
        for i, entry in enumerate(scope.operations):
            place = f"{pointer}/operations/{i}"
            named = (
                names.find("operation", entry, by_operation_id, place) or []
                if isinstance(entry, str)
                else names.steps_of(entry, place)
            )
            names.count_links(len(named), place)
            touched += in_every_mode(named)
        return sorted(set(touched))

    everywhere = sum(not risk.applies_to for risk in network.schedule.risks)
    names.count_links(everywhere * sum(len(step.modes) for step in steps), "/schedule/risks")
    for r, risk in enumerate(network.schedule.risks):
        pointer = f"/schedule/risks/{r}"
        touched = (
            named_by(risk.applies_to, f"{pointer}/applies_to")
            if risk.applies_to
            else in_every_mode(range(len(steps)))
        )
        network.exposures.append(touched)
        modes = [steps[index].modes[m] for index, m in touched]
        only_waits = all(m.wait and all(time is None for time in m.times) for m in modes)
        if modes and only_waits and risk.factor is not None and risk.affects == "work":
            names.fault(
                f"{pointer}/factor",
                f"risk '{risk.id}' multiplies work, but what it touches only waits; "
                "set 'affects' to 'wait'",
            )
