"""Text in matplotlib."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """A title may be in a script that matplotlib's font lacks, which is no fault of the diagram."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield
