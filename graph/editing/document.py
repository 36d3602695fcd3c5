"""A diagram that is open in an editor: its text, the way back and forward through its edits, and its file."""

import os
import re
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from ..block.paths import guarded_by
from ..diagram import Diagram
from ..errors import InputError, Place
from ..files.reader import MAX_BYTES
from ..files.spec import bundled_folder, check_format
from .edits import Edit, edited
from .fence import Fence
from .relocation import text_of_copy
from .sketch import Sketch, sketch
from .storage import Conflict, Stored, write
from .text.draft import mapping_in
from .text.line_ends import with_newlines
from .workbench import Edited

MAX_UNDO = 1000
PAUSE_SECONDS = 1.5
"""Typing with no longer pause than this is undone in one step."""
_FILE_NAME = re.compile(r"(?!(?:con|prn|aux|nul|com\d|lpt\d)\.)\w[\w .+()-]{0,200}\.ya?ml", re.IGNORECASE)


class Document:
    def __init__(self, file: Path, trust: bool = False, settings: Mapping[str, Any] | None = None) -> None:
        """`file` need not exist. A bundled diagram is opened as a copy, which Save puts in the working folder."""
        self.trust, self.settings = trust, settings or {}
        self._source = file.absolute()
        """The file that the text was read from."""
        self.file = _place_for_copy(self._source) if _is_bundled(self._source) else self._source
        self.revision = 0
        self._undo: list[str] = []
        self._redo: list[str] = []
        self._typed_at: float | None = None
        self._known: Sketch | None = None
        """The last sketch of the text by itself. An edit starts from the picture that the user saw."""
        self.text = self._read()

    def _read(self) -> str:
        self._stored = self._as_read = Stored.at(self._source)
        text = text_of_copy(self._stored.text, self._source, self.file) if self.is_copy else self._stored.text
        self._saved, self._fence = text, Fence(self.file, text, self.settings, self.trust)
        return text

    @property
    def is_copy(self) -> bool:
        """Whether it is a bundled diagram that has not been saved yet."""
        return self._source != self.file

    @property
    def is_new(self) -> bool:
        return self.is_copy or self._stored.content is None

    @property
    def is_dirty(self) -> bool:
        return self.text != self._saved

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def confined(self) -> AbstractContextManager[None]:
        """Whatever is planned inside this, on this thread, reaches no new path outside the folder and no new code."""
        return guarded_by(self._fence)

    def diagram(self) -> Diagram:
        """The diagram as the text stands. Plan it inside `confined`."""
        spec = mapping_in(self.text, Place(self.file))
        check_format(spec)
        return Diagram.from_spec(spec, self.trust)

    def sketch(self, settings: Mapping[str, Any] | None = None, case: str | None = None) -> Sketch:
        """`settings` come on top of the document's own."""
        with self.confined():
            made = sketch(self.text, self.file, {**self.settings, **(settings or {})}, case, self.trust)
        if not (self.settings or settings or case):
            self._known = made
        return made

    def edit(self, edit: Edit | list[Edit]) -> Edited:
        """Make an edit, or several as one step. One that is refused changes nothing."""
        with self.confined():
            text, outcome = edited(self.text, self.file, edit, self.trust, self._known)
        self._fence.check_text(text)
        self._take(text)
        return outcome

    def type(self, text: str) -> None:
        """Take typed text, which need not be valid."""
        if len(text := with_newlines(text)) > MAX_BYTES:
            raise InputError("the text is too long for a diagram.", "Keep long data in a CSV file.", Place(self.file))
        self._fence.check_text(text)
        if text != self.text:
            now = time.monotonic()
            self._take(text, goes_on=self._typed_at is not None and now - self._typed_at < PAUSE_SECONDS)
            self._typed_at = now

    def _take(self, text: str, goes_on: bool = False) -> None:
        if text != self.text:
            if not goes_on:
                self._undo = [*self._undo, self.text][-MAX_UNDO:]
            self._redo = []
            self._show(text)

    def _show(self, text: str) -> None:
        self.text, self._typed_at = text, None
        self.revision += 1

    def undo(self) -> None:
        self._go(self._undo, self._redo)

    def redo(self) -> None:
        self._go(self._redo, self._undo)

    def _go(self, there: list[str], back: list[str]) -> None:
        if there:
            self._fence.check_text(there[-1])  # Another editor may have changed python: since.
            back.append(self.text)
            self._show(there.pop())

    def changed_on_disk(self) -> bool:
        """A file that has gone has not changed: some editors take it away for a moment, and Save makes it again."""
        with suppress(InputError):
            return Stored.at(self._source).content not in (None, self._stored.content)
        return False

    def reload(self) -> None:
        """Take the text that the file holds. This can be undone."""
        self._take(self._read())
        self.revision += 1

    def save(self, name: str | None = None) -> Path:
        """Write the file, or a new one of this name beside it, which the document then is."""
        file = self.file if name is None else self._beside(name)
        if _is_bundled(file):
            raise InputError(
                "this folder belongs to battflow.", "Serve the diagram from a folder of your own.", Place(file)
            )
        is_same = file == self._source
        if not is_same and os.path.lexists(file):
            raise Conflict("this file exists already.", "Choose another name.", Place(file))
        self._fence.check_for_saving(self.text)
        stored = (self._as_read if self.text == self._as_read.text else self._stored).holding(self.text, file)
        write(file, stored, self._stored if is_same else Stored(None))
        self.file = self._source = file
        self._stored, self._saved, self._typed_at = stored, self.text, None
        self.revision += 1
        return file

    def _beside(self, name: str) -> Path:
        if not isinstance(name, str) or not _FILE_NAME.fullmatch(name):
            mend = "Give a name such as my_loop.yaml, with no folder."
            raise InputError(f"the diagram cannot be saved as {str(name)[:60]!r}.", mend)
        return self.file.with_name(name)


def _is_bundled(file: Path) -> bool:
    return file.resolve().is_relative_to(bundled_folder().resolve())


def _place_for_copy(file: Path) -> Path:
    stems = chain([file.stem], (f"{file.stem}_{number}" for number in count(2)))
    places = (Path.cwd() / f"{stem}.yaml" for stem in stems)
    return next(place for place in places if not os.path.lexists(place))
