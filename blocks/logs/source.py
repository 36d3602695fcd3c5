"""What a Log block is given to read."""

import logging
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ...graph.authoring import Field, Setting, Unit, digest_of_frame, find_file, is_frame, read_path, stamp
from .measurements import Measurements
from .report import place_of

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger("battflow")


@dataclass(frozen=True)
class LogSource(Setting):
    """A file or a DataFrame. Two are equal if they hold the same log."""

    described_as = "file, or DataFrame"
    content: "Path | DataFrame" = field(compare=False)
    version: Hashable

    @classmethod
    def read(cls, value: Any, unit: Unit | None, field: Field) -> Self:
        if is_frame(value):
            return cls(value, digest_of_frame(value))
        path = read_path(value)
        return cls(path, (path, stamp(find_file(path, path.name))))


@lru_cache(maxsize=4)
def read_once(source: LogSource, options: tuple[tuple[str, Any], ...]) -> Measurements:
    """Each version of a log is read once, however many runs use it."""
    from .read import read_log

    given: dict[str, Any] = {name: dict(value) if isinstance(value, tuple) else value for name, value in options}
    measurements = read_log(source.content, **given)
    for line in measurements.decisions:
        log.info("%s: %s", place_of(source.content), line)
    for line in measurements.warnings:
        log.warning("%s: %s", place_of(source.content), line)
    return measurements
