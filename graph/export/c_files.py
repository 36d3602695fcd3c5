"""An export as C: the header, the source, a test program that replays recorded rows, and a note."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ..disk import write_text
from ..errors import InputError, Place
from .checking import Comparison, by_output, compare, on_cortex_m4, sizes_of, summary
from .library import Library

MAX_REPLAYED_NUMBERS = 100_000
MARK = "Written by battflow"


def write_c(library: Library, folder: Path) -> dict[str, Any]:
    name, comparison, memory = library.name, compare(library), library.memory | on_cortex_m4(library)
    differences = by_output(library, comparison.differences) if comparison else {}
    texts = {
        f"{name}.h": library.header,
        f"{name}.c": library.source,
        f"{name}_replay.c": _replay(library, comparison),
        f"{name}.md": library.render("note.md", memory=memory, differences=differences, comparison=comparison),
    }
    for file in (folder / key for key in texts):
        if file.is_file() and MARK.encode() not in file.read_bytes()[:5000]:
            raise InputError(
                "this file is not from an export, and would be lost.", "Choose another folder or name.", Place(file)
            )
    for key, text in texts.items():
        write_text(folder / key, text)
    report = "\n".join(summary(library, comparison, memory))
    return {"files": [folder / key for key in texts], "memory": memory, "differences": differences, "report": report}


def _replay(library: Library, comparison: Comparison | None) -> str:
    """Another processor rounds sin and exp differently, so it is allowed a few times what this one showed."""
    subject, is_single = library.subject, library.target.is_single
    rows = np.hstack([subject.given, subject.expected])[: comparison.rows if comparison else None]
    rows = rows[: max(MAX_REPLAYED_NUMBERS // max(rows.shape[1], 1), 1)]
    share = 1e-6 if not is_single else 1e-4 if comparison else 1e-2
    allowed = np.maximum(share * sizes_of(library), 4 * comparison.differences if comparison else 0)

    def numbers(values: np.ndarray) -> str:
        text = ", ".join(library.target.real(value) for value in values.tolist() or [0.0])
        return textwrap.fill(text, 112, subsequent_indent=" " * 5, break_on_hyphens=False)

    return library.render("replay.c", rows=list(map(numbers, rows)), allowed=numbers(allowed), width=rows.shape[1])
