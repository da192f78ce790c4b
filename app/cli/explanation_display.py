"""One milestone's explanation on a terminal."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from rich import box
from rich.table import Table

from app.cli.display import percent, plain_console, printable
from app.model.explanation import Comparison, Drivers, MilestoneTradeoff, Tradeoff
from app.model.result import QuoteResult

_MOST_ROWS = 8
_BINS_PER_ROW = 4
_BAR_WIDTH = 30
_SHOWN_LEVELS = (0.99, 0.95, 0.9, 0.8, 0.7, 0.5)


def print_explanation(
    result: QuoteResult, tradeoff: Tradeoff, drivers: Drivers, comparison: Comparison
) -> None:
    console = plain_console()
    console.print(
        f"{printable(drivers.milestone)} is due {_date(drivers.due_date)}, and on time in "
        f"{percent(drivers.on_time_probability)} of {result.scenarios:,} scenarios.\n"
        f"Dates are in {result.time_zone}, other times in {result.time_unit}."
    )
    tables = [_distribution(tradeoff.milestones[0]), _budgets(tradeoff), *_drivers(drivers)]
    for table in (*tables, _methods(comparison)):
        if table.row_count:
            console.print()
            console.print(table)
    console.print(f"Methods are scored on {comparison.scenarios:,} further scenarios.")
    for warning in (*result.warnings, *comparison.warnings):
        console.print(f"Warning: {printable(warning.detail)}", style="yellow")


def _distribution(milestone: MilestoneTradeoff) -> Table:
    bins = milestone.distribution
    groups = [bins[at : at + _BINS_PER_ROW] for at in range(0, len(bins), _BINS_PER_ROW)]
    shares = [sum(each.probability for each in group) for group in groups]
    rows = [
        (
            _date(group[-1].end_date),
            percent(group[-1].cumulative_probability),
            ("#" * round(_BAR_WIDTH * share / max(shares))).ljust(_BAR_WIDTH),
        )
        for group, share in zip(groups, shares, strict=True)
    ]
    return _table(("Finished by", "Chance", ""), rows)


def _budgets(tradeoff: Tradeoff) -> Table:
    points, curve = tradeoff.budgets, tradeoff.milestones[0].curve
    shown = {at for at, point in enumerate(points) if point.quoted}
    for level in _SHOWN_LEVELS:
        distances = [abs(point.mean_on_time_probability - level) for point in points]
        shown.add(distances.index(min(distances)))
    rows = [
        (
            f"{points[at].contingency_budget:.4g}{' (quoted)' * points[at].quoted}",
            _date(curve[at].due_date),
            percent(curve[at].on_time_probability),
            percent(points[at].all_on_time_probability),
        )
        for at in sorted(shown)
    ]
    return _table(("Budget", "Due date", "On time", "All on time"), rows)


def _drivers(drivers: Drivers) -> list[Table]:
    parts = [(name.replace("_", " ").capitalize(), time) for name, time in drivers.lead_time]
    owed = [(each.label, each.time_owed) for each in drivers.uncertainties[:_MOST_ROWS]]
    owed += [("All uncertainty", drivers.time_owed)] if owed else []
    resources = [(r.id, percent(r.criticality), _time(r.work)) for r in drivers.resources]
    operations = [(f"{o.job}/{o.operation}", percent(o.criticality)) for o in drivers.operations]
    return [
        _table(("Lead time", _time(drivers.due)), [(part, _time(t)) for part, t in parts if t]),
        _table(("Uncertainty", "Time owed"), [(label, _time(time)) for label, time in owed]),
        _table(("Resource", "Critical", "Work on the path"), resources[:_MOST_ROWS]),
        _table(("Operation", "Critical"), operations[:_MOST_ROWS]),
    ]


def _methods(comparison: Comparison) -> Table:
    rows = [
        (
            f"{method.label}{' (quoted)' * method.quoted}",
            _date(own.due_date),
            percent(own.on_time_rate),
            f"{own.expected_lateness:,.3f}",
        )
        for method in comparison.methods
        for own in method.milestones
    ]
    return _table(("Method", "Due date", "On time", "Lateness"), rows)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column(headings[0], overflow="fold")
    for heading in headings[1:]:
        table.add_column(heading, justify="left" if "date" in heading else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(printable, row))
    return table


def _date(moment: datetime) -> str:
    return f"{moment:%a %Y-%m-%d %H:%M}"


def _time(time: float) -> str:
    return f"{time:,.2f}"
