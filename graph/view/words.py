"""Names, units and values as a reader sees them in a picture or a page."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..block.frames import frame_in_words, is_frame
from ..block.units import Quantity, Unit
from ..files.data import is_diagram
from .plain_units import plain_unit

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def one_line(text: str, most: int = 200) -> str:
    """Text that any picture can hold: no control characters, and cut short if it is long."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text[: 10 * most]).split())
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def unit_symbol(unit: Unit | None) -> str:
    """A unit as it is printed: Ω·m² for ohm m^2, and 1/s² for N*m/A/(kg*m^2)·A."""
    text = re.sub(r"[oO]hms?", "Ω", plain_unit(unit) if unit else "").replace("degC", "°C")
    text = re.sub(r"(?:\^|\*\*|(?<=[a-zA-Z]))(-?\d+)(?![.\d])", lambda match: match[1].translate(_RAISED), text)
    return re.sub(r"(?<=\w)(?: ?\* ?| )(?=\w)", "·", text)


def in_words(value: Any) -> str:
    """A setting as it is written, except that a block or a diagram, such as a filter's model, is described."""
    if not isinstance(value, Mapping) or not ("type" in value or is_diagram(value)):
        return as_written(value)
    if is_diagram(value):
        names = [str(name) for name in value.get("blocks") or ()]
        base = f" based on {as_written(value['based_on'])}" if "based_on" in value else ""
        blocks = "blocks" if len(names) > 1 else "block"
        return f"a diagram{base} with the {blocks} {', '.join(names)}" if names else f"a diagram{base}"
    settings = [f"{key} = {in_words(item)}" for key, item in value.items() if key != "type"]
    kind = as_written(value["type"])
    return f"{kind} with {', '.join(settings)}" if settings else kind


def as_written(value: Any, digits: int = 12) -> str:
    """A setting, much as a diagram file would hold it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {as_written(item, digits)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        more = ", …" if len(value) > 40 else ""
        return f"[{', '.join(as_written(item, digits) for item in value[:40])}{more}]"
    if is_frame(value):
        return frame_in_words(value)
    if isinstance(value, Quantity):
        return f"{as_written(float(value.value), digits)} {value.unit or ''}".strip()
    if isinstance(value, bool | None):
        return {True: "true", False: "false", None: "null"}[value]
    if isinstance(value, float):
        text = f"{value:.{digits}g}"
        text = np.format_float_scientific(value, digits - 1, trim="-") if text.endswith("000000") else text
        return re.sub(r"\.?e\+?(-?)0*", r"e\1", text)
    return value.name if isinstance(value, Path) else getattr(value, "__name__", None) or str(value)
