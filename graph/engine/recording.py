"""The rows of a run."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..block.ports import Matrix, Port, Vector
from ..errors import InputError
from ..plan.derived import Derived
from ..plan.network import Feed

MAX_BYTES = 8_000_000_000
PIECE_NUMBERS = 500_000


class Recording(Mapping[str, np.ndarray]):
    """One row for each step, and for each recorded signal as many columns as it has elements."""

    def __init__(self, dt: float, types: Mapping[str, Port], rows: Matrix | None = None, first: int = 0) -> None:
        """A piece of a longer recording starts at that one's row `first`."""
        self.dt, self.types, self.first = dt, dict(types), first
        self.starts, self.width = {}, 0
        for name, port in types.items():
            self.starts[name] = self.width
            self.width += port.count
        self._rows = np.empty((0, self.width)) if rows is None else rows
        self.length = len(self._rows)
        self.before: Vector | None = None
        """The signals just before time 0, if a source jumps then and that matters."""
        self.piece_rows = max(1, PIECE_NUMBERS // (self.width + 4))
        """The most rows that are worked on at once."""

    @property
    def rows(self) -> Matrix:
        return self._rows[: self.length]

    def rows_between(self, start: int, stop: int) -> Matrix:
        return self._rows[start:stop]

    def pieces(self, rows: range | None = None) -> Iterator[tuple[int, "Recording"]]:
        """Some or all of the rows, a few at a time, each piece with the number of its first row."""
        rows = range(self.length) if rows is None else rows
        for start in rows[:: self.piece_rows]:
            stop = min(start + self.piece_rows, rows.stop)
            yield start, Recording(self.dt, self.types, self.rows_between(start, stop), start)

    def expect(self, count: int) -> None:
        """Make room for this many more rows, or refuse."""
        needed = self.length + count
        if needed > len(self._rows):
            most = MAX_BYTES // (8 * max(self.width, 1))
            if needed > most:
                raise InputError(
                    f"recording {needed:,} rows of {self.width} numbers would take over {MAX_BYTES / 1e9:g} GB.",
                    "Shorten the run, record fewer signals, or use --out, which keeps rows on disk.",
                )
            grown = np.empty((min(max(needed, 2 * len(self._rows)), most), self.width))
            grown[: self.length] = self.rows
            self._rows = grown

    def room(self, count: int) -> Matrix:
        """Space for the next rows, up to `piece_rows` of them. They count once they are added."""
        self.expect(count)
        return self._rows[self.length : self.length + count]

    def add(self, count: int) -> None:
        self.length += count

    def so_far(self) -> "Recording":
        """These rows alone, however the run goes on."""
        rows = Recording(self.dt, self.types, self.rows)
        rows.before = self.before
        return rows

    def restore(self, rows: Matrix) -> None:
        # With no room after them, the next step copies these rows, and leaves those that were shared alone.
        self._rows, self.length = rows, len(rows)

    def last_row(self) -> dict[str, Any]:
        row = self.rows_between(self.length - 1, self.length)[0].tolist()
        return {
            name: port.kind(row[start]) if port.size == 1 else np.array(row[start : start + port.count])
            for (name, port), start in zip(self.types.items(), self.starts.values(), strict=True)
        }

    @cached_property
    def time(self) -> Vector:
        return np.arange(self.length, dtype=np.float64) * self.dt

    def __getitem__(self, name: str) -> np.ndarray:
        port, start = self.types[name], self.starts[name]
        values = self.rows[:, start] if port.size == 1 else self.rows[:, start : start + port.count]
        return values if port.kind is float else values.astype(port.kind)

    def __iter__(self) -> Iterator[str]:
        return iter(self.types)

    def __len__(self) -> int:
        return len(self.types)

    def __contains__(self, name: object) -> bool:
        return name in self.types

    def read(self, feed: Feed, rows: slice | np.ndarray = slice(None)) -> np.ndarray:
        """A signal or an element of it, as floats in the unit that `feed` asks for."""
        if isinstance(feed.signal, Derived):
            numbers = np.arange(*rows.indices(self.length)) if isinstance(rows, slice) else rows
            values = feed.signal.values(lambda inner: self.read(inner, rows), (self.first + numbers) * self.dt)
            values = values[:, feed.index or 0] if feed.type.size == 1 < values.ndim else values
        else:
            start, size = self.starts[feed.signal.name] + (feed.index or 0), feed.type.count
            values = self.pick(rows, start if size == 1 else slice(start, start + size))
        return values if (feed.factor, feed.shift) == (1, 0) else feed.factor * values + feed.shift

    def pick(self, rows: slice | np.ndarray, columns: int | slice) -> np.ndarray:
        return self.rows[rows, columns]
