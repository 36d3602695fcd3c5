"""Reading and writing, from Python, the memory that a compiled program runs in."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..plan.revise import Restructured
from .fingerprint import digest_of_value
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
    """Write these attributes of a part into memory. Returns the tables that it points to, to be kept alive.

    Raises Restructured if they do not have the form that the layout was made for.
    """
    tables, whole = [], memory.view(np.int64)

    def write(value: Any, member: Member, start: int) -> None:
        if member.kind == "number":
            if (member.dtype != "float64" and isinstance(value, float)) or value is None:
                raise Restructured
            if member.dtype == "bool":
                memory[start : start + 1].view(np.bool_)[0] = value
            else:
                (memory if member.dtype == "float64" else whole)[start] = value
        elif member.layout:
            items, inner = value if member.kind == "parts" else [value], member.layout
            if len(items) != math.prod(member.shape) or any(type(item) is not inner.cls for item in items):
                raise Restructured
            for index, item in enumerate(items):
                for name, own in inner.members.items():
                    write(getattr(item, name, None), own, start + index * inner.words + own.offset)
        elif member.kind == "constant":
            if value is not member.constant and digest_of_value(value) != member.constant_digest:
                raise Restructured
        else:
            array = np.ascontiguousarray(value)
            shape = (0,) * array.ndim if member.kind == "table" else array.shape
            if shape != member.shape or array.dtype != member.dtype:
                raise Restructured
            if member.kind == "table":
                tables.append(array)
                whole[start : start + member.words] = (array.ctypes.data, *array.shape)
            else:
                memory[start : start + member.words].view(member.dtype)[: array.size] = array.ravel()

    for name in names:
        write(getattr(part, name), layout.members[name], layout.members[name].offset)
    return tables
