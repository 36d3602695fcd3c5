"""Reading and writing, from Python, the memory that a compiled program runs in."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .layout import Layout, Leaves, Member


class View:
    """An object in memory, read and written from Python as the object itself would be."""

    def __init__(self, layout: Layout, memory: np.ndarray) -> None:
        vars(self).update(_layout=layout, _memory=memory)

    def _array(self, member: Member) -> np.ndarray:
        words = self._memory[member.offset : member.offset + member.words]
        return words.view(member.dtype)[: math.prod(member.shape)].reshape(member.shape)

    def __getattr__(self, name: str) -> Any:
        member = self._layout.members[name]
        if member.layout:
            starts = [member.offset + index * member.layout.words for index in range(math.prod(member.shape))]
            views = [View(member.layout, self._memory[start:]) for start in starts]
            return views if member.kind == "parts" else views[0]
        return self._array(member).item() if member.kind == "number" else self._array(member)

    def __setattr__(self, name: str, value: Any) -> None:
        self._array(self._layout.members[name])[...] = value


def pack(part: Any, layout: Layout, memory: np.ndarray, names: Iterable[str]) -> list[np.ndarray]:
    """Write these attributes of a part into memory. Returns the tables that it points to, to be kept alive."""
    tables: list[np.ndarray] = []
    # Far quicker than NumPy at writing one number.
    raw = memory.data.cast("B")
    reals, wholes = raw.cast("d"), raw.cast("q")

    def write(value: Any, member: Member, start: int) -> None:
        if inner := member.layout:
            for index, item in enumerate(value if member.kind == "parts" else [value]):
                write_part(item, inner.leaves, start + index * inner.words)
        elif member.kind == "number":
            if member.dtype == "float64":
                reals[start] = value
            elif member.dtype == "int64":
                wholes[start] = int(value)
            else:
                raw[8 * start] = bool(value)
        elif member.kind == "array":
            array = np.asarray(value).ravel()
            memory[start : start + member.words].view(member.dtype)[: len(array)] = array
        elif member.kind == "table":
            tables.append(array := np.ascontiguousarray(value))
            for index, word in enumerate((array.ctypes.data, *array.shape), start):
                wholes[index] = word

    def write_part(part: Any, leaves: Leaves, origin: int) -> None:
        floats, arrays = [read(part) for read in leaves.floats], [read(part) for read in leaves.arrays]
        memory[origin:][leaves.words] = np.concatenate([floats, *arrays], axis=None)
        for read, member in leaves.others:
            write(read(part), member, origin + member.offset)

    for name in names:
        write(getattr(part, name, None), layout.members[name], layout.members[name].offset)
    return tables
