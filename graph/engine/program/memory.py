"""Reading and writing, from Python, the memory that a compiled program runs in."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .layout import Layout, Member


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
    tables, whole = [], memory.view(np.int64)

    def write(value: Any, member: Member, start: int) -> None:
        if member.kind == "number":
            if member.dtype == "bool":
                memory[start : start + 1].view(np.bool_)[0] = value
            else:
                (memory if member.dtype == "float64" else whole)[start] = value
        elif inner := member.layout:
            for index, item in enumerate(value if member.kind == "parts" else [value]):
                for name, own in inner.members.items():
                    write(getattr(item, name, None), own, start + index * inner.words + own.offset)
        elif member.kind == "table":
            tables.append(array := np.ascontiguousarray(value))
            whole[start : start + member.words] = (array.ctypes.data, *array.shape)
        elif member.kind == "array":
            memory[start : start + member.words].view(member.dtype)[: math.prod(member.shape)] = np.ravel(value)

    for name in names:
        write(getattr(part, name), layout.members[name], layout.members[name].offset)
    return tables
