"""Turns operations into steps: the ways to do each, and how far it has got."""

from math import ceil

from app.model.errors import unknown
from app.model.network.names import Names
from app.model.network.parts import Mode, Network, Step
from app.model.pieces import efficiency_of, pieces_per_good, yield_fault
from app.model.schedule import Progress


def add_steps(network: Network, names: Names) -> None:
    footings: dict[tuple[str | None, ...], Mode] = {}
    # A plant's jobs of one product share their operations, and so their modes.
    known: dict[int, list[Mode]] = {}
    for j, (job, pointer) in enumerate(zip(network.jobs, names.pointers, strict=True)):
        release, finish_by = 0.0, None
        if job.release is not None:
            release = max(names.offset(job.release, f"{pointer}/release") or 0.0, 0.0)
        if job.finish_by is not None:
            finish_by = names.offset(job.finish_by, f"{pointer}/finish_by", end_of_day=True)
        network.finish_by.append(finish_by)
        network.yields_until.append(names.offset(job.yields_until, f"{pointer}/yields_until"))
        first, has_yields = len(network.steps), False
        for k, operation in enumerate(job.operations):
            modes = known.get(id(operation))
            step = Step(job, operation, j, pointer, k, release, modes or [], [])
            network.steps.append(step)
            if not modes:
                _add_modes(network, names, step, footings)
                known[id(operation)] = step.modes
            if operation.not_before is not None:
                held = names.offset(operation.not_before, f"{step.pointer}/not_before")
                step.not_before = max(held or 0.0, 0.0)
            if operation.good_share:
                has_yields = True
        own = network.steps[first:]
        if has_yields:
            _add_yields(names, own)
        for step in own:
            if step.operation.progress:
                _add_progress(names, step, step.operation.progress)


def _add_yields(names: Names, steps: list[Step]) -> None:
    job = steps[0].job
    intakes = pieces_per_good(job.operations, job.id)
    if fault := yield_fault(job.operations, intakes):
        names.fault(f"{steps[0].job_pointer}/operations", fault)
    else:
        for step, intake in zip(steps, intakes, strict=True):
            step.intake = intake


def _add_modes(
    network: Network, names: Names, step: Step, footings: dict[tuple[str | None, ...], Mode]
) -> None:
    operation = step.operation
    times = (operation.setup, operation.duration, operation.per_unit, operation.per_cycle)
    if (
        times[0] is times[1] is times[2] is times[3] is operation.wait is None
    ):  # == would ask Pydantic.
        _check_needs_no_time(step, names)
    # Thousands of operations share a few resources, so look each combination up once.
    key = (operation.resource, operation.calendar, *operation.needs)
    if key not in footings:
        footings[key] = _footing(network, names, step, operation.resource, step.pointer)
    footing, load = footings[key], operation.cycle_quantity
    step.modes.append(Mode(*footing[:3], *times, operation.wait, load, footing.efficiency))
    if operation.alternatives:
        _add_alternatives(network, names, step)


def _check_needs_no_time(step: Step, names: Names) -> None:
    progress = step.operation.progress
    if progress is None or progress.finished is None:
        names.fault(
            step.pointer,
            f"operation '{step.name}' has no time: give duration, per_unit, setup or wait "
            "(0 if it takes none)",
        )


def _footing(
    network: Network, names: Names, step: Step, resource: str | None, pointer: str
) -> Mode:
    """A mode without times: what it holds, and which calendars must be open."""
    operation = step.operation
    wanted = [] if resource is None else [(resource, f"{pointer}/resource")]
    wanted += [(need, f"{step.pointer}/needs/{i}") for i, need in enumerate(operation.needs)]
    holds: list[int] = []
    for name, place in wanted:
        held = names.find("resource", name, names.resources, place)
        if held in holds:
            names.fault(place, f"operation '{step.name}' names resource '{name}' twice")
        elif held is not None:
            holds.append(held)
    if operation.calendar is not None:
        names.find("calendar", operation.calendar, names.calendars, f"{step.pointer}/calendar")
    calendars = [operation.calendar, *(network.schedule.resources[r].calendar for r in holds)]
    return Mode(
        None if resource is None else names.resources.get(resource),
        tuple(holds),
        tuple(dict.fromkeys(name for name in calendars if name is not None)),
        *(None,) * 6,
        efficiency_of(network.schedule.resources[r] for r in holds),
    )


def _add_alternatives(network: Network, names: Names, step: Step) -> None:
    operation = step.operation
    if operation.resource is None:
        names.fault(
            f"{step.pointer}/alternatives",
            f"operation '{step.name}' has alternatives but no resource of its own",
        )
    offered = {operation.resource}
    for a, alternative in enumerate(operation.alternatives):
        pointer = f"{step.pointer}/alternatives/{a}"
        if alternative.resource in offered:
            names.fault(
                f"{pointer}/resource",
                f"operation '{step.name}' is offered resource '{alternative.resource}' twice",
            )
        offered.add(alternative.resource)
        run = alternative if alternative.has_own_run else operation
        load = alternative.cycle_quantity or operation.cycle_quantity
        step.modes.append(
            _footing(network, names, step, alternative.resource, pointer)._replace(
                setup=operation.setup if alternative.setup is None else alternative.setup,
                duration=run.duration,
                per_unit=run.per_unit,
                per_cycle=run.per_cycle,
                cycle_quantity=None if run.per_cycle is None else load,
                wait=operation.wait if alternative.wait is None else alternative.wait,
            )
        )


def _add_progress(names: Names, step: Step, progress: Progress) -> None:
    pointer = f"{step.pointer}/progress"
    started = names.offset(progress.started, f"{pointer}/started")
    finished = names.offset(progress.finished, f"{pointer}/finished", end_of_day=True)
    if finished is not None and finished > 0:
        # A bare date may be today's, whose end is still to come.
        finished = max(names.timeline.offset(progress.finished or 0.0), 0.0)
    for field, offset in (("started", started), ("finished", finished)):
        if offset is not None and offset > 0:
            names.fault(
                f"{pointer}/{field}",
                f"operation '{step.name}' cannot have {field} after the schedule's start",
            )
    if started is not None and finished is not None and finished < started:
        names.fault(f"{pointer}/finished", f"operation '{step.name}' finished before it started")
    most, what = step.job.quantity, "the job's quantity"
    if step.intake > 1:
        most, what = ceil(most * step.intake), "the quantity that the yields call for,"
    if finished is None and (progress.quantity_done or 0) > most:
        names.fault(
            f"{pointer}/quantity_done",
            f"quantity_done {progress.quantity_done:g} of '{step.name}' is above {what} {most:g}",
        )
    step.started, step.finished = finished if started is None else started, finished
    step.release = step.not_before = 0.0
    if progress.resource is not None:
        operation = step.operation
        offered = [operation.resource or "", *(a.resource for a in operation.alternatives)]
        if progress.resource in offered:
            step.given_mode = offered.index(progress.resource)
        else:
            cause = unknown("resource", progress.resource, filter(None, offered))
            names.fault(f"{pointer}/resource", f"for operation '{step.name}': {cause}")
