"""Tables on standard output, and progress on standard error."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from ..graph.engine.simulation import Progress


def print_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """Aligned columns of plain text. A column that is empty throughout is left out."""
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width]
        print((indent + "  ".join(cells)).rstrip())


@contextmanager
def progress_bar(unit: str = "steps") -> Iterator[Progress]:
    """A bar that appears once the work proves long. Without a terminal, a line now and then."""
    began = time.monotonic()
    last_line: float | None = None
    bar: Any = None

    with ExitStack() as stack:

        def show(stage: str, done: int, total: int | None) -> None:
            nonlocal bar, last_line
            now, compiling = time.monotonic(), stage == "compiling"
            text = "Compiling; later runs will skip this" if compiling else f"{done:,} {unit}"
            if not sys.stderr.isatty():
                last_line = now if last_line is None else last_line
                if compiling or now - last_line > 10:
                    last_line = None if compiling else now
                    print(f"{text} of {total:,}" if total else text, file=sys.stderr)
            elif bar or compiling or now - began > 0.5:
                bar = bar or stack.enter_context(_rich_bar())
                task = bar.task_ids[0] if bar.task_ids else bar.add_task("", total=None)
                bar.update(task, description=text, completed=done, total=total)

        yield show


def _rich_bar() -> Any:
    from rich import progress
    from rich.console import Console

    columns = (progress.SpinnerColumn(), "{task.description}", progress.BarColumn(), progress.TimeRemainingColumn())
    return progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
