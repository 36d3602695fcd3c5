"""Writing a circuit cell's file, with a comment on each value."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ....graph.block.settings import split_number

_ABOUT = {
    "capacity": ("Ah", "The charge that the slow test moved between full and empty."),
    "ocv": ("V", "Open-circuit voltage: the slow test without its losses, corrected by the logs."),
    "r0": ("ohm", "Series resistance. Every resistance stays level over the SOCs that no log reached."),
    "r": ("ohm", "The resistance of an RC pair, and then its time constant."),
    "tau": ("s", ""),
    "hysteresis": ("V", "Half the gap between charge and discharge, and how the cell moves across it."),
    "hysteresis_rate": ("", ""),
    "hysteresis_law": ("", ""),
    "h0": ("", "The state of the hysteresis at the start, by soc0: 1 on the charge branch, -1 on the other."),
    "voltage_error": ("V", "The fit's RMS error, away from empty. A filter takes its tuning from this and the next."),
    "slow_error": ("V", "The part of that error which lasts over a minute. It is larger where no log went."),
}


def cell_text(title: str, notes: Sequence[str], values: Mapping[str, Any]) -> str:
    lines = [line for note in notes for line in _comment(note)]
    lines += ["format: 1", f"title: {json.dumps(_printable(title), ensure_ascii=False)}", "kind: circuit"]
    lines += ["", "parameters:"]
    for name, value in values.items():
        unit, about = _ABOUT.get(name) or _ABOUT[split_number(name)[0]]
        if isinstance(value, Mapping):
            lines += [f"  # {about}" + (unit and f" In {unit}."), f"  {name}:", *_list("soc", value["soc"])]
            lines += _list("values", value["values"])
        else:
            lines += [*([f"  # {about}"] if about else []), f"  {name}: {value} {unit}".rstrip()]
    return "\n".join(lines) + "\n"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(_printable(text), 116, initial_indent="# ", subsequent_indent="#   ")


def _list(key: str, numbers: Sequence[float]) -> list[str]:
    lead = f"    {key}: ["
    text = ", ".join(f"{number:.10g}" for number in numbers) + "]"
    return textwrap.wrap(text, 116, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False)
