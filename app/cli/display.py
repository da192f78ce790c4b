"""Results and progress on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from app.model.result import QuoteResult, SearchProgress


def plain_console() -> Console:
    """Prints ids as they are: `[bold]` and `:smile:` are things that an ERP may call an order."""
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 1000  # A file or a pipe has no edge to wrap at.
    return console


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def percent(probability: float) -> str:
    """Never rounds a risk away."""
    return ">99.9%" if 0.999 < probability < 1 else f"{probability:.1%}"


@contextmanager
def progress_bar() -> Iterator[Callable[[SearchProgress], None]]:
    """On standard error, and only if that is a terminal."""
    console = Console(stderr=True)
    label = TextColumn("{task.description}")
    columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Quoting (a first run also compiles)", total=None)

        def show(progress: SearchProgress) -> None:
            best = "" if progress.best_risk is None else f", best risk {progress.best_risk:,.2f}"
            bar.update(task, description=f"Searching{best}", total=1, completed=progress.fraction)

        yield show


def print_result(result: QuoteResult) -> None:
    console = plain_console()
    console.print(_dates(result))
    console.print(
        f"Dates are in {result.time_zone}, other times in {result.time_unit}.\n"
        f"Budget {result.contingency_budget:g}, of which {result.budget_used:g} used. "
        f"Risk {result.risk:,.2f}.\n"
        f"All on time in {percent(result.all_on_time_probability)} "
        f"of {result.scenarios:,} scenarios."
    )
    if search := result.optimization:
        before = "over budget" if search.risk_before is None else f"{search.risk_before:,.2f}"
        console.print(f"Risk before the search {before}, after it {search.risk_after:,.2f}.")
    for warning in result.warnings:
        console.print(f"Warning: {printable(warning.detail)}", style="yellow")


def _dates(result: QuoteResult) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("Milestone", overflow="fold")
    for heading in ("Due date", "On time", "Ship date", "Lead time", "Contingency"):
        table.add_column(heading, justify="left" if "date" in heading else "right", no_wrap=True)
    for milestone in result.milestones:
        table.add_row(
            printable(milestone.id),
            f"{milestone.due_date:%a %Y-%m-%d %H:%M}",
            percent(milestone.on_time_probability),
            milestone.ship_date.isoformat(),
            f"{milestone.due:,.2f}",
            f"{milestone.contingency:,.3f}",
        )
    return table
