"""Resolves a request into a network, one part after another."""

from collections.abc import Iterator
from dataclasses import replace

from app.model.calendars import DAY_SECONDS
from app.model.durations import Duration, Scenarios
from app.model.errors import InvalidInputError, some_of
from app.model.instants import HORIZON
from app.model.limits import check_reacting_work, check_work
from app.model.network.cycles import check_sequences_can_run, precedence_order
from app.model.network.dispatch import check_fields_fit_dispatch, warn_of_negative_lags
from app.model.network.names import Names
from app.model.network.parts import Goal, Network
from app.model.network.precedences import add_precedences, last_steps
from app.model.network.progress import release_started_work
from app.model.network.risks import add_exposures
from app.model.network.sequences import add_sequences
from app.model.network.steps import add_steps
from app.model.opening import OpeningHours, common_windows, own_timeline, period_window
from app.model.public_holidays import regions_to_choose_from
from app.model.request import QuoteRequest
from app.model.result import QuoteWarning


def build_network(request: QuoteRequest) -> Network:
    """Raises InvalidInputError, listing what is wrong, unless the schedule can be simulated."""
    _check_size(request)
    network = _resolved(request, rests_follow=True)
    try:
        check_sequences_can_run(network)
    except InvalidInputError:
        # Sequences may put running work ahead of the rest of its lot, and then they decide.
        network = _resolved(request, rests_follow=False)
        check_sequences_can_run(network)
    return network


def with_milestones(network: Network, request: QuoteRequest) -> Network:
    """Return `network` with the milestones of `request`, whose jobs and shop are the same."""
    names = network.names.without_faults()
    changed = replace(network, schedule=request.schedule, goals=[])
    _add_goals(changed, names, request.robust)
    names.raise_faults()
    return changed


def _check_size(request: QuoteRequest) -> None:
    schedule, scenarios = request.schedule, request.scenarios or 1
    listed, orders = sum(len(job.operations) for job in schedule.jobs), schedule.orders_to_come
    lengths = [len(job.operations) for job in orders.jobs] if orders else []
    check_work(listed + sum(lengths), len(schedule.milestones), scenarios)
    if schedule.reacts:
        check_reacting_work(listed, orders.count * max(lengths) if orders else 0, scenarios)


def _resolved(request: QuoteRequest, *, rests_follow: bool) -> Network:
    schedule, orders = request.schedule, request.schedule.orders_to_come
    names = Names(schedule)
    check_fields_fit_dispatch(request, names)
    jobs = [*schedule.jobs, *(orders.jobs if orders else ())]
    listed = sum(len(job.operations) for job in schedule.jobs)
    network = Network(schedule, names.timeline, names, jobs, listed)
    if orders:
        first = names.offset(orders.start, "/schedule/orders_to_come/start")
        network.orders_come_from = max(first or 0.0, 0.0)
    _add_calendars(network, names)
    _add_resources(network, names)
    add_steps(network, names)
    add_precedences(network, names)
    _add_goals(network, names, request.robust)
    add_exposures(network, names)
    _count_listed_scenarios(network, names)
    names.raise_faults()

    network.order = precedence_order(network)
    release_started_work(network, rests_follow=rests_follow)
    add_sequences(network, names)
    if schedule.reacts:
        warn_of_negative_lags(network)
    else:  # On a floor that reacts, work that cannot be done fails only what waits for it.
        _check_calendars_open(network, names)
    names.raise_faults()
    return network


def _add_calendars(network: Network, names: Names) -> None:
    for c, calendar in enumerate(network.schedule.calendars):
        timeline = own_timeline(calendar, network.timeline)
        for field, periods in (("closed", calendar.closed), ("overtime", calendar.overtime)):
            for p, period in enumerate(periods):
                try:
                    period_window(period, timeline)
                except ValueError as error:
                    names.fault(f"/schedule/calendars/{c}/{field}/{p}", str(error))
        if not names.faults:
            network.calendars[calendar.id] = OpeningHours(calendar, network.timeline)
        if country := calendar.public_holidays:
            _warn_of_regional_holidays(network, calendar.id, country)


def _warn_of_regional_holidays(network: Network, calendar: str, country: str) -> None:
    if regions := regions_to_choose_from(country, network.timeline.start.year):
        detail = (
            f"calendar '{calendar}' has only the holidays that all of {country} shares, and every "
            f"region has more; set public_holidays to yours, such as {', '.join(regions[:4])}"
        )
        network.warnings.append(QuoteWarning(code="regional_holidays", detail=detail))


def _add_resources(network: Network, names: Names) -> None:
    for r, resource in enumerate(network.schedule.resources):
        pointer = f"/schedule/resources/{r}"
        available = names.offset(resource.available_from, f"{pointer}/available_from")
        network.available_from.append(max(available or 0.0, 0.0))
        network.down.append(
            [
                (down.machines, names.offset(down.until, f"{pointer}/down/{d}/until") or 0.0)
                for d, down in enumerate(resource.down)
            ]
        )
        if resource.calendar is not None:
            names.find("calendar", resource.calendar, names.calendars, f"{pointer}/calendar")
        pairs = set()
        for c, changeover in enumerate(resource.changeovers):
            pair = (changeover.source, changeover.target)
            if pair in pairs:
                names.fault(
                    f"{pointer}/changeovers/{c}",
                    f"the changeover from '{pair[0]}' to '{pair[1]}' is listed twice",
                )
            pairs.add(pair)


def _add_goals(network: Network, names: Names, robust: bool) -> None:
    for m, milestone in enumerate(network.schedule.milestones):
        pointer = f"/schedule/milestones/{m}"
        if milestone.after is None:
            steps = names.steps_of(milestone.id, f"{pointer}/id")
        else:
            steps = [
                step
                for i, entry in enumerate(milestone.after)
                for step in names.steps_of(entry, f"{pointer}/after/{i}")
            ]
        if milestone.calendar is not None:
            names.find("calendar", milestone.calendar, names.calendars, f"{pointer}/calendar")
        if robust and milestone.min_on_time_probability == 1:
            names.fault(
                f"{pointer}/min_on_time_probability",
                "no robust date is certain: with 'robust' it must be below 1",
            )
        network.goals.append(
            Goal(
                milestone,
                last_steps(network.steps, list(dict.fromkeys(steps))),
                names.offset(milestone.requested, f"{pointer}/requested", end_of_day=True),
                names.offset(milestone.promised, f"{pointer}/promised", end_of_day=True),
            )
        )


def _count_listed_scenarios(network: Network, names: Names) -> None:
    first = ""
    for pointer, duration in _scenario_lists(network):
        if not first:
            first, network.listed_scenarios = pointer, len(duration.values)
        elif len(duration.values) != network.listed_scenarios:
            names.fault(
                pointer,
                f"all scenarios lists have one length, but this has {len(duration.values)} "
                f"values and the one in {first} has {network.listed_scenarios}",
            )


def _scenario_lists(network: Network) -> Iterator[tuple[str, Scenarios]]:
    for step in {id(step.operation): step for step in network.steps}.values():
        if type(time := step.operation.wait_before) is Scenarios:
            yield step.pointer, time
        for mode in step.modes:
            for time in (mode.setup, mode.duration, mode.per_unit, mode.per_cycle, mode.wait):
                if type(time) is Scenarios:
                    yield step.pointer, time
    factors = (job.wait_factor for job in network.jobs)
    others: list[tuple[str, Duration | None]] = [*zip(network.names.pointers, factors, strict=True)]
    for r, resource in enumerate(network.schedule.resources):
        repair = resource.breakdowns.repair if resource.breakdowns else None
        times = [repair, *(changeover.duration for changeover in resource.changeovers)]
        others += [(f"/schedule/resources/{r}", time) for time in times]
    for r, risk in enumerate(network.schedule.risks):
        others += [(f"/schedule/risks/{r}", time) for time in (risk.factor, risk.delay)]
    yield from ((pointer, time) for pointer, time in others if type(time) is Scenarios)


def _check_calendars_open(network: Network, names: Names) -> None:
    if not network.calendars:
        return
    users = {
        mode.calendars: step
        for step in reversed(network.steps)
        for mode in step.modes
        if mode.calendars and step.finished is None
    }
    # Nearly every calendar opens within two weeks, so only a doubtful one is laid out in full.
    spans = (14 * DAY_SECONDS, 400 * DAY_SECONDS, HORIZON.total_seconds())
    for ids, step in users.items():
        calendars = [network.calendars[name] for name in ids]
        if not any(common_windows(calendars, 0, span) for span in spans):
            cause = "are never open at the same time" if len(ids) > 1 else "never opens again"
            names.fault(
                step.pointer, f"operation '{step.name}' cannot be done: {some_of(ids)} {cause}"
            )
