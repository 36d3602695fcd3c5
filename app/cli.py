"""The `battflow` command: its subcommands, and how their errors become exit statuses."""

import io
import logging
import sys
from collections import Counter
from functools import wraps
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ..graph import InputError, RunError
from .browse import blocks, list_diagrams, new
from .check import check
from .draw import draw
from .export import export
from .fit import fit
from .identify import identify
from .linearize import linearize
from .log import log
from .reproduce import reproduce
from .run import run
from .schema import schema
from .serve import serve
from .sweep import sweep

COMMANDS = {"run": run, "check": check, "list": list_diagrams} | {
    command.__name__: command
    for command in (blocks, new, draw, serve, sweep, fit, linearize, log, identify, export, reproduce, schema)
}


def _reporting(command: Any) -> Any:
    @wraps(command)
    def reported(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except (InputError, RunError) as error:
            print(error, file=sys.stderr)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
        except OSError as error:
            if not error.filename:
                raise
            print(f"{error.filename}: {error.strerror}.\n  Choose another path.", file=sys.stderr)
            raise typer.Exit(2) from None

    return reported


class _ToStandardError(logging.Handler):
    """Looks the stream up each time, since a progress bar replaces it while it shows."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := self.format(record)) not in self.said:  # A command may plan one diagram many times.
            self.said.add(text)
            print(text, file=sys.stderr)


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """The parser would keep the last of two values, and say nothing. Nor would it explain a stray unit."""
        _, extra, options = self.make_parser(ctx).parse_args(list(args))
        if extra and any("=" in argument for argument in args):
            stray = " ".join(extra)
            ctx.fail(f'Got unexpected extra argument ({stray}). A value with a space needs quotes: --set "r0=20 mohm".')
        for option, times in Counter(options).items():
            if times > 1 and not getattr(option, "is_flag", True) and not option.multiple:
                flag = option.opts[0]
                mend = " Give the command once for each case." if flag == "--case" else ""
                print(f"{flag} is given {times} times, and only the last counts.{mend}", file=sys.stderr)
        return super().parse_args(ctx, args)


app = typer.Typer(
    help="Simulate block diagrams for battery estimation. Start with `battflow list`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name, _command in COMMANDS.items():
    app.command(_name, cls=_Command)(_reporting(_command))


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"battflow {version('battflow')}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")


@app.callback()
def _before_any_command(_: Annotated[bool, _VERSION] = False) -> None:
    logger = logging.getLogger("battflow")
    logger.handlers, logger.level = [_ToStandardError()], logging.INFO


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # A legacy console lacks Ω, and should not fail on it.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="battflow")
