"""The `duequote` command. Commands import what they need when run, so that `--help` is instant."""

import gc
import io
import sys
from typing import Annotated

import typer

from app.cli import (
    backtest,
    connect,
    database,
    demo,
    explain,
    keys,
    plant_import,
    quote,
    serve,
    template,
)
from app.errors import SetupError
from app.model.errors import InvalidInputError, QuoteFailedError

cli = typer.Typer(
    help="Tells a factory which delivery dates to promise.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
cli.command()(serve.serve)
cli.command()(demo.demo)
cli.command()(quote.quote)
cli.command()(explain.explain)
cli.command()(template.template)
cli.command()(backtest.backtest)
cli.command("import")(plant_import.import_plant)
cli.command()(serve.worker)
cli.command()(database.migrate)
cli.command()(database.backup)
cli.command()(database.prune)
cli.add_typer(keys.keys, name="keys")
cli.add_typer(connect.connect, name="connect")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"duequote {version('duequote')}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _write_any_text() -> None:
    """Write files and pipes in UTF-8. Windows would use a code page that lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def main() -> None:
    """Exits with 2 if the input or the set-up is wrong, and with 1 if no dates answer it."""
    gc.set_threshold(50_000)  # Importing, like a large request, makes many objects and few cycles.
    _write_any_text()
    try:
        cli(prog_name="duequote")
    except (InvalidInputError, SetupError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except QuoteFailedError as error:
        print(f"No quote ({error.code}): {error}", file=sys.stderr)
        sys.exit(1)
