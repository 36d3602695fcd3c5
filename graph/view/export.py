"""Writing a run to a folder."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..engine.recording import Recording
from ..files.disk import replacing
from ..plan.planner import Plan


def column_names(recording: Recording) -> list[str]:
    return [
        name if port.size == 1 else f"{name}[{index}]"
        for name, port in recording.types.items()
        for index in range(port.size or 1)
    ]


def write_csv(path: Path, recording: Recording) -> None:
    """Every number is written with the digits that read back as the same float."""
    at_once = max(1, 100_000 // (recording.width + 1))
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(",".join(["time", *column_names(recording)]) + "\n")
        for start in range(0, recording.length, at_once):
            rows = enumerate(recording.rows[start : start + at_once].tolist(), start)
            file.writelines(",".join([f"{k * recording.dt:.15g}", *map(repr, row)]) + "\n" for k, row in rows)


def write_folder(folder: Path, plan: Plan, recording: Recording, summary: dict[str, Any]) -> None:
    from .plots import plot

    # No file takes its name until all are written, so a failure leaves an earlier result whole.
    with ExitStack() as drafts:
        text = json.dumps(summary, indent=2, ensure_ascii=False) + "\n"
        drafts.enter_context(replacing(folder / "summary.json")).write_text(text, encoding="utf-8")
        write_csv(drafts.enter_context(replacing(folder / "signals.csv")), recording)
        plot(plan, recording).savefig(drafts.enter_context(replacing(folder / "plots.png")), format="png", dpi=110)
