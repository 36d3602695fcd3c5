"""A recording kept on disk, so that memory stays flat however long the run."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..block.ports import Matrix, Port
from ..errors import InputError
from .recording import Recording


class Spool(Recording):
    """Its file has no name, and goes when the process ends, however it ends."""

    def __init__(self, dt: float, types: Mapping[str, Port], folder: Path) -> None:
        super().__init__(dt, types)
        # The folder itself is made only when there is something to put in it.
        nearest = next(place for place in (folder.absolute(), *folder.absolute().parents) if place.exists())
        try:
            # A buffer would hold on to what a full disk has refused, and fail again when the rows are read.
            self._file = tempfile.TemporaryFile(buffering=0, dir=nearest)  # noqa: SIM115 - it lasts as long as the result
        except OSError as error:
            raise InputError(
                f"nothing can be written in {nearest}: {error.strerror}.", "Choose another folder."
            ) from None
        self._rows = np.empty((self.piece_rows, self.width))

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()

    @property
    def rows(self) -> Matrix:
        """All of them, mapped from the file. `pieces` reads them without that cost in memory."""
        if not self.length * self.width:
            return np.empty((self.length, self.width))
        return np.memmap(self._file, np.float64, "r", shape=(self.length, self.width))

    def rows_between(self, start: int, stop: int) -> Matrix:
        rows = np.empty((stop - start, self.width))
        self._file.seek(8 * self.width * start)
        left = rows.reshape(-1).view(np.uint8)
        while len(left) and (size := self._file.readinto(left.data)):
            left = left[size:]
        return rows

    def pick(self, rows: slice | np.ndarray, columns: int | slice) -> np.ndarray:
        numbers = np.arange(*rows.indices(self.length)) if isinstance(rows, slice) else np.asarray(rows)
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers // self.piece_rows)) + 1) if len(numbers) else []
        picked = [self.rows_between(run.min(), run.max() + 1)[run - run.min(), columns] for run in runs]
        return np.concatenate([self._rows[:0, columns], *picked])

    def expect(self, count: int) -> None:
        pass

    def room(self, count: int) -> Matrix:
        return self._rows[:count]

    def add(self, count: int) -> None:
        try:
            self._file.seek(8 * self.width * self.length)
            left = self._rows[:count].reshape(-1).view(np.uint8)
            while len(left):
                left = left[self._file.write(left.data) :]
        except OSError as error:
            raise InputError(f"the rows cannot be kept on disk: {error}.", "Make room, or record less.") from None
        self.length += count

    def so_far(self) -> Recording:
        return self

    def restore(self, rows: Matrix) -> None:
        self.length = len(rows)
