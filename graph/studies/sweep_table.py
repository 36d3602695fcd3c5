"""The result of a sweep: its table, its statistics and its plot."""

import csv
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..disk import as_spreadsheet_text, replacing
from ..errors import InputError
from ..plan.planner import Plan
from .design import Design
from .frames import data_frame
from .journal import Outcome

if TYPE_CHECKING:
    from ..figure import Plots

NOT_RUN = "not run"
_STATISTICS = {"mean": np.mean, "std": lambda x: np.std(x, ddof=1) if len(x) > 1 else np.nan}
_STATISTICS |= {"min": np.min, "median": np.median, "max": np.max}


class Sweep(Mapping[str, np.ndarray]):
    """A table with a row for each run, and columns by name: what was varied, each metric, and `failure`.

    A failed run has NaN for its metrics and the reason under `failure`.
    """

    def __init__(self, plan: Plan, design: Design) -> None:
        self.title, self.design, self.metrics = plan.title, design, plan.metrics
        self.columns = design.columns()
        for metric in plan.metrics:
            if metric.name in self.columns:
                raise InputError(f"{metric.name} names both a metric and what is varied.", "Rename the metric.")
            self.columns[metric.name] = np.full(len(design), np.nan)
        self.failures = np.full(len(design), NOT_RUN, object)
        self.columns["failure_" if "failure" in self.columns else "failure"] = self.failures
        self.resumed = 0
        """How many runs were found finished in the folder."""

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.design):,} runs: {', '.join(self)}>"

    def fill(self, outcome: Outcome) -> None:
        self.failures[outcome.run] = outcome.failure
        for name in outcome.metrics.keys() & self.columns.keys():
            self.columns[name][outcome.run] = outcome.metrics[name]

    def statistics(self) -> list[dict[str, Any]]:
        """For each point of the grid and each metric, its statistics over the draws and seeds that gave a value."""
        repeats = self.design.shape[-1] * self.design.shape[-2]
        rows = []
        for start in range(0, len(self.design), repeats):
            point = {axis.name: self.columns[axis.name][start : start + 1].tolist()[0] for axis in self.design.grid}
            for metric in self.metrics:
                values = self.columns[metric.name][start : start + repeats]
                values = values[~np.isnan(values)]
                with np.errstate(invalid="ignore"):
                    figures = {name: float(of(values)) if len(values) else np.nan for name, of in _STATISTICS.items()}
                rows.append({"at": point, "metric": metric.name, "runs": len(values), **figures})
        return rows

    def to_pandas(self) -> Any:
        return data_frame(self.columns)

    def plot(self) -> "Plots":
        from .plots import plot_sweep

        return plot_sweep(self.title, self.design, self.metrics, self.columns)

    def save(self, folder: str | Path) -> None:
        """Write runs.csv, statistics.csv and sweep.png."""
        folder, statistics = Path(folder), self.statistics()
        header = [*statistics[0]["at"], *list(statistics[0])[1:]]
        with ExitStack() as drafts:
            runs = zip(*self.columns.values(), strict=True)
            _write_csv(drafts.enter_context(replacing(folder / "runs.csv")), list(self.columns), runs)
            rows = ([*row["at"].values(), *list(row.values())[1:]] for row in statistics)
            _write_csv(drafts.enter_context(replacing(folder / "statistics.csv")), header, rows)
            drafts.enter_context(replacing(folder / "sweep.png")).write_bytes(self.plot().png())


def _write_csv(path: Path, header: list[str], rows: Iterator[Any]) -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return as_spreadsheet_text(value)
        return value if value == value else ""  # A NaN is an empty cell.

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(cell, header))
        writer.writerows(map(cell, row) for row in rows)
