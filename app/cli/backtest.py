"""`duequote backtest`"""

import codecs
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from math import floor, log10
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

from typer import Argument, Option

from app.cli import files
from app.model.errors import InvalidInputError

if TYPE_CHECKING:
    from app.formats.history import History
    from app.shop.replay.backtest import Replayed


def _day_flag(name: str, text: str) -> Any:
    return Option(name, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=text)


def backtest(
    log: Annotated[Path, Argument(help="One row a report, in CSV or Excel.")],
    first: Annotated[
        datetime | None, _day_flag("--from", "Score orders that came in on or after this day.")
    ] = None,
    last: Annotated[
        datetime | None, _day_flag("--to", "Score orders that came in on or before this day.")
    ] = None,
    output: Annotated[
        Path | None, Option(help="Write each order's dates to this .csv or .xlsx file.")
    ] = None,
    column: files.ColumnFlag = None,
    sheet: files.SheetFlag = None,
    encoding: files.EncodingFlag = None,
    separator: files.SeparatorFlag = None,
    decimal: files.DecimalFlag = None,
    date_order: files.DateOrderFlag = None,
    time_zone: files.TimeZoneFlag = None,
    skip_bad_rows: files.SkipBadRowsFlag = False,
) -> None:
    """Quote the orders of a history log from what was known then, and score the dates.

    Fields: order, operation, start, end, and optionally resource, product, quantity, released,
    standard and promised.
    """
    from app.formats.history import read_history

    options = files.log_options(
        column=column,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        time_zone=time_zone,
        skip_bad_rows=skip_bad_rows,
    )
    if first and last and first > last:
        raise InvalidInputError.at("--from", f"{first.date()} is after --to {last.date()}")
    if output:
        _check_output(output, log)
    history = read_history(files.read_file(log), options)
    files.print_remarks(history.ignored_columns, history.notes, history.skipped)
    zone = options.time_zone or "UTC"
    replayed = _replay(
        history, first.date() if first else date.min, last.date() if last else date.max, zone
    )
    _print_scores(replayed)
    files.print_remarks([], _caveats(history, replayed))
    if output:
        _write(output, replayed, None if history.has_offsets else ZoneInfo(zone))


def _check_output(output: Path, log: Path) -> None:
    """Before the replay, which can take minutes."""
    files.format_of(output)
    if not output.parent.is_dir():
        raise InvalidInputError.at("", f"cannot write {output}: there is no such folder")
    if output.exists() and log.exists() and output.samefile(log):
        raise InvalidInputError.at("", f"cannot write {output}: it is the log itself")


def _replay(history: "History", first: date, last: date, zone: str) -> list["Replayed"]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Quoting (a first run also compiles)", total=None)
        from app.settings import usable_cores
        from app.shop.replay import backtest

        def show(done: int, total: int) -> None:
            bar.update(
                task, description=f"Order {done:,} of {total:,}", total=total, completed=done
            )

        return backtest.backtest(history.entries, first, last, zone, show, cores=usable_cores())


def _print_scores(replayed: Sequence["Replayed"]) -> None:
    from rich import box
    from rich.table import Column, Table

    from app.cli.display import percent, plain_console
    from app.shop.replay.backtest import LEVELS, score

    headings = [*(f"Met at {level:.0%}" for level in LEVELS), "Pinball loss, days"]
    columns = (Column(heading, justify="right") for heading in headings)
    table = Table("Dates", *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for label, dates in (
        ("duequote", [each.quoted for each in replayed]),
        ("Constant lead time", [each.constant for each in replayed]),
    ):
        scored = score(dates, [each.finished for each in replayed])
        table.add_row(label, *map(percent, scored.on_time), _days(scored.loss))
    console = plain_console()
    begin, end = replayed[0].released.date(), replayed[-1].released.date()
    console.print(f"Orders that came in from {begin} to {end}: {len(replayed):,}")
    console.print(table)
    _print_promises(replayed)


def _print_promises(replayed: Sequence["Replayed"]) -> None:
    """Set the plant's own promises beside our dates for the same orders."""
    from rich import box
    from rich.table import Column, Table

    from app.cli.display import percent, plain_console
    from app.shop.replay.backtest import LEVELS

    promised = [(each, each.promised) for each in replayed if each.promised]
    if not promised:
        return
    methods = {"The plant's promises": promised} | {
        f"Our {level:.0%} dates": [(each, each.quoted[k]) for each, _ in promised]
        for k, level in enumerate(LEVELS)
    }
    headings = ("Met", "Mean lead time, days", "Mean lateness, days")
    columns = (Column(heading, justify="right") for heading in headings)
    table = Table("Dates", *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for label, dates in methods.items():
        count, none = len(dates), timedelta()
        met = sum(each.finished <= due for each, due in dates) / count
        lead = sum((max(due - each.released, none) for each, due in dates), none) / count
        late = sum((max(each.finished - due, none) for each, due in dates), none) / count
        table.add_row(label, percent(met), _days(lead), _days(late))
    console = plain_console()
    console.print(f"\nOf those, with a promise in the log: {len(promised):,}")
    console.print(table)


def _days(loss: timedelta) -> str:
    """Three digits even for a plant whose orders take minutes."""
    days = loss / timedelta(days=1)
    return f"{days:.{max(2, 2 - floor(log10(days or 1)))}f}"


def _caveats(history: "History", replayed: Sequence["Replayed"]) -> list[str]:
    end, caveats = max(entry.end for entry in history.entries), []
    if early := sum(each.is_early for each in replayed):
        caveats.append(
            f"{early} of them were quoted before the log had shown how long orders take; "
            "a later --from gives a fairer test"
        )
    if late := sum(each.quoted[-1] > end for each in replayed):
        caveats.append(
            f"{late} of them have a 90% date after the log's end; any that were still under way "
            "count as finished, so an earlier --to gives a fairer test"
        )
    if failed := [each for each in replayed if each.failure]:
        caveats.append(
            f"{len(failed)} of them got the constant lead time for want of a quote, "
            f"first '{failed[0].order}': {failed[0].failure}"
        )
    return caveats


def _write(output: Path, replayed: Sequence["Replayed"], zone: ZoneInfo | None) -> None:
    """With a `zone`, as its wall-clock times, which is how the log gave them."""
    from app.formats.tables.writer import OutputTable, Value, write_tables

    def shown(moment: datetime) -> datetime:
        return moment.astimezone(zone).replace(tzinfo=None) if zone else moment

    rows: list[list[Value]] = [
        [each.order, *map(shown, (each.released, *each.quoted))] for each in replayed
    ]
    table = OutputTable("Quotes", ("order", "released", "p50", "p80", "p90"), rows)
    content = write_tables([table], files.format_of(output))
    # Scripts stumble over a byte-order mark, and Excel needs none for ASCII.
    unmarked = content.removeprefix(codecs.BOM_UTF8)
    files.write_file(output, unmarked if unmarked.isascii() else content, overwrite=True)
