"""What battflow says when something is wrong: the place, the cause and the mend."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Place:
    """A line of a file, or (with no file) a label such as `--set gain`."""

    file: Path | None = None
    line: int | None = None
    label: str = ""

    def __str__(self) -> str:
        if self.file is None:
            return self.label
        here = Path.cwd()
        name = self.file.relative_to(here) if self.file.is_relative_to(here) else self.file
        return f"{name}:{self.line}" if self.line else str(name)


NOWHERE = Place()


@dataclass(frozen=True)
class Problem:
    """One fault in what a user gave us."""

    cause: str
    mend: str = ""
    place: Place = NOWHERE
    subject: str = field(default="", compare=False)
    """What it is in, as nearly as is known: a block's path, perhaps followed by a setting or a port."""
    wire: str = field(default="", compare=False)
    """If it is in a wire: where that wire ends."""

    def __str__(self) -> str:
        text = f"{self.place}: {self.cause}" if str(self.place) else self.cause
        return f"{text}\n  {self.mend}" if self.mend else text


class BattflowError(Exception):
    """The base of every error that battflow raises on purpose."""


class InputError(BattflowError):
    """A diagram, a cell file, a log or an option is wrong. `problems` lists every fault found."""

    def __init__(self, cause: str, mend: str = "", place: Place = NOWHERE) -> None:
        super().__init__(cause)
        self.problems = [Problem(cause, mend, place)]

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    @property
    def cause(self) -> str:
        """What is wrong, without places and mends."""
        return " ".join(problem.cause for problem in self.problems)


class RunError(BattflowError):
    """A run could not go on. `result` holds the rows up to that time."""

    result: Any = None

    @property
    def cause(self) -> str:
        """What went wrong, without its place and its mend."""
        return str(getattr(self.args[0], "cause", self.args[0]))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `result` holds the rows up to that time."""

    result: Any = None


class OutOfRange(BattflowError):
    """Raised by a block's `check`, with a fixed text, when it has left its valid range."""


@contextmanager
def located(place: Place, subject: str = "") -> Iterator[None]:
    """Give a place, and a subject such as a block's name, to errors raised without them."""
    try:
        yield
    except InputError as error:
        error.problems = _placed(error, place, subject)
        raise


def _placed(error: InputError, place: Place, subject: str) -> list[Problem]:
    def placed(problem: Problem) -> Problem:
        if problem.place == NOWHERE:
            # In a diagram that is built in Python nothing has a place, and the innermost subject is enough.
            is_named = not subject or problem.cause.startswith((f"{subject}: ", f"{subject}."))
            problem = replace(problem, place=place, cause=problem.cause if is_named else f"{subject}: {problem.cause}")
        return replace(problem, subject=problem.subject or subject)

    return [placed(problem) for problem in error.problems]


def warn(text: str, place: Place = NOWHERE) -> None:
    """Tell of something that is allowed, but probably not meant."""
    logging.getLogger("battflow").warning("%s", Problem(text, place=place))


@contextmanager
def without_warnings() -> Iterator[None]:
    logger, silence = logging.getLogger("battflow"), logging.Filter("nothing")
    logger.addFilter(silence)
    try:
        yield
    finally:
        logger.removeFilter(silence)


class Problems:
    """Collects faults, so that a user sees all of them at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, cause: str, mend: str = "", place: Place = NOWHERE, subject: str = "") -> None:
        self.found.append(Problem(cause, mend, place, subject))

    @contextmanager
    def at(self, place: Place = NOWHERE, subject: str = "", wire: str = "") -> Iterator[None]:
        """Note an error raised inside, and carry on after the `with` block."""
        count = len(self.found)
        try:
            yield
        except InputError as error:
            self.note(error, place, subject)
        self.found[count:] = [replace(p, subject=p.subject or subject, wire=p.wire or wire) for p in self.found[count:]]

    def note(self, error: InputError, place: Place = NOWHERE, subject: str = "") -> None:
        self.found += _placed(error, place, subject)

    def error(self) -> InputError:
        error = InputError(self.found[0].cause)
        error.problems = sorted(dict.fromkeys(self.found), key=lambda p: (str(p.place.file), p.place.line or 0))
        return error

    def raise_any(self) -> None:
        if self.found:
            raise self.error()


def suggest(word: object, choices: Iterable[str], what: str = "The choices") -> str:
    """A mend for a misspelt name: the nearest choice, or else the list of them."""
    names, typed = list(dict.fromkeys(choices)), str(word).lower()[:100]
    by_lower_case = {name.lower(): name for name in reversed(names)}
    # In a short name, two exchanged letters are too much of it for difflib.
    exchanged = [typed[:i] + typed[i + 1] + typed[i] + typed[i + 2 :] for i in range(len(typed) - 1)]
    near = [name for name in (typed, *exchanged) if name in by_lower_case]
    near = near or difflib.get_close_matches(typed, by_lower_case, n=1, cutoff=0.7)
    if near:
        return f"Did you mean {by_lower_case[near[0]]}?"
    if not names:
        return "There is none to choose from."
    return f"{what} are: {', '.join(names[:40])}{', ...' if len(names) > 40 else ''}."
