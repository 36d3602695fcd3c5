"""The three engines. All run the same Program: as it is, or compiled by numba, or translated to C."""

import copy
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ..block.part import clone
from ..block.ports import Matrix
from ..plan.revise import Restructured
from .c import compiler as c_compiler
from .program.layout import is_of_form, layout_of
from .program.memory import View, pack
from .program.source import Program


class Machine(Protocol):
    name: str
    root: Any
    """The program's blocks and wires, as attributes that can be read and set."""

    def run(self, start: int, stop: int, given: Matrix, rows: Matrix) -> int: ...

    def save(self) -> Any: ...

    def restore(self, saved: Any) -> None: ...

    def view(self, saved: Any) -> Any:
        """What was saved, to be read as `root` is."""
        ...

    def variant(self, program: Program, changed: list[str]) -> "Machine":
        """A machine for a program that differs from this one's in the `changed` attributes."""
        ...


class PythonMachine:
    """Real objects as `self`, so breakpoints and `print` work."""

    name = "python"

    def __init__(self, program: Program) -> None:
        self.root: Any = clone(program)

    def run(self, start: int, stop: int, given: Matrix, rows: Matrix) -> int:
        with np.errstate(all="ignore"):  # A NaN is reported where it reaches a wire.
            return self.root.run(start, stop, given, rows)

    def save(self) -> Any:
        return clone(self.root)

    def restore(self, saved: Any) -> None:
        self.root = clone(saved)

    def view(self, saved: Any) -> Any:
        return saved

    def variant(self, program: Program, changed: list[str]) -> Machine:
        return PythonMachine(program)


class CompiledMachine:
    """The program lies in one block of memory, which is the same for numba's code and for the C."""

    def __init__(self, name: str, program: Program, widths: tuple[int, int], announce: Callable[[], None]) -> None:
        """`widths` are those of a row of inputs, and of a recorded row."""
        self.name, layout = name, layout_of(program)
        if name == "c":
            self._entry = c_compiler.entry_for(layout, widths, announce)
        else:
            from .numba.compiler import entry_for

            self._entry = entry_for(layout, announce)
        self._layout, self._memory = layout, np.zeros(layout.words)
        self._tables = pack(program, layout, self._memory, layout.members)
        self.root: Any = View(layout, self._memory)

    def run(self, start: int, stop: int, given: Matrix, rows: Matrix) -> int:
        return self._entry(self._memory, start, stop, given, rows)

    def save(self) -> Any:
        return self._memory.copy()

    def restore(self, saved: Any) -> None:
        self._memory[:] = saved

    def view(self, saved: Any) -> Any:
        return View(self._layout, saved)

    def variant(self, program: Program, changed: list[str]) -> Machine:
        if not all(is_of_form(getattr(program, name), self._layout.members[name]) for name in changed):
            raise Restructured
        twin = copy.copy(self)
        twin._memory = self._memory.copy()
        twin._tables = self._tables + pack(program, self._layout, twin._memory, changed)
        twin.root = View(self._layout, twin._memory)
        return twin
