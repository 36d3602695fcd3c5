"""Which runs a sweep makes: a grid of values, times random draws, times seeds."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, Place, located
from ..files.axes import Axis, read_axis

MAX_RUNS = 10_000_000


class Design:
    """Run 0, 1, 2, ... counts through the seeds fastest, then the draws, then the grid's last axis."""

    def __init__(
        self, vary: Mapping[str, Any], draws: int | None, seeds: int | Sequence[int] | None, seed: int
    ) -> None:
        """`seed` is the diagram's own: the first of a number of seeds, and the source of the draws."""
        for name, count in (("draws", draws), ("seeds", seeds)):
            if isinstance(count, int) and not 1 <= count <= MAX_RUNS:
                raise InputError(f"there cannot be {count} {name}.", f"Give from 1 to {MAX_RUNS:,}.")
        self.axes: list[Axis] = []
        for name, values in vary.items():
            with located(Place(label=f"vary {name}")):
                self.axes.append(read_axis(name, values, draws, seed))
        self.grid = [axis for axis in self.axes if not axis.is_drawn]
        if draws and len(self.grid) == len(self.axes):
            raise InputError("there are draws, and nothing to draw.", "Vary something as uniform(a, b), or use seeds.")
        if "seed" in vary and seeds is not None:
            raise InputError("the seed is varied twice.", "Give seeds, or vary seed, and not both.")
        seeds = [] if seeds is None else seeds
        self.seeds = range(seed, seed + seeds) if isinstance(seeds, int) else list(seeds)
        self.shape = (*(len(axis.values) for axis in self.grid), draws or 1, len(self.seeds) or 1)
        if math.prod(self.shape) > MAX_RUNS:
            raise InputError(f"that makes {math.prod(self.shape):,} runs.", f"The most is {MAX_RUNS:,}.")

    def __len__(self) -> int:
        return math.prod(self.shape)

    def _positions(self, runs: Any) -> tuple[dict[str, Any], Any]:
        *grid, draw, seed = np.unravel_index(runs, self.shape)
        on_grid = {axis.name: position for axis, position in zip(self.grid, grid, strict=True)}
        return {axis.name: on_grid.get(axis.name, draw) for axis in self.axes}, seed

    def settings(self, run: int) -> dict[str, Any]:
        positions, seed = self._positions(run)
        settings = {axis.name: axis.setting(positions[axis.name]) for axis in self.axes}
        return {**settings, "seed": self.seeds[seed]} if self.seeds else settings

    def columns(self) -> dict[str, np.ndarray]:
        positions, seed = self._positions(np.arange(len(self)))
        columns = {axis.name: axis.column()[positions[axis.name]] for axis in self.axes}
        return {**columns, "seed": np.array(self.seeds)[seed]} if self.seeds else columns
