"""Writing a circuit cell's file, with a comment on each value."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

_ABOUT = {
    "capacity": ("Ah", "The charge between full and empty."),
    "ocv": ("V", "Open-circuit voltage."),
    "r0": ("ohm", "Series resistance. Every resistance stays level over the SOCs that no log reached."),
    "r": ("ohm", "The resistance of an RC pair, and then its time constant."),
    "tau": ("s", ""),
    "hysteresis": ("V", "Half the gap between charge and discharge, and how the cell moves across it."),
    "hysteresis_rate": ("", ""),
    "hysteresis_law": ("", ""),
    "h0": ("", "The state of the hysteresis at the start, by soc0: 1 on the charge branch, -1 on the other."),
    "knee_soc": ("", "Below this SOC, a charge meets the losses of this SOC."),
    "lowest_voltage": ("V", "The lowest that was measured. The pairs cannot take the voltage below it."),
    "current_range": ("A", "The strongest charge and discharge that were measured."),
    "sustained_range": ("A", "The strongest that were held for minutes. Beyond them, a filter doubts the losses."),
    "soc_range": ("", "The lowest and highest SOC that the logs reached."),
    "temperature": ("K", "The cell's, unless a diagram gives it another."),
    "temperature_range": ("K", "The lowest and highest that were measured."),
    "activation_energy": ("J/mol", "Beyond that range the losses follow Arrhenius's law, with this rough energy."),
    "ocv_shift": ("V", "What temperature adds to the voltage, with the losses that are slower than any pair."),
    "kinetic": ("V", "A further loss for each unit of asinh(current / kinetic_current), beside the r of its number."),
    "kinetic_current": ("A", ""),
    "sag": ("V", "The further loss at a sustained 1C, which grows with the fourth power of the load."),
    "sag_time": ("s", ""),
    "depletion": (
        "",
        "Losses are tabled over the surface's SOC, which a long 1C at 25 °C takes down by these.",
    ),
    "depletion_time": ("s", ""),
    "depletion_energy": ("J/mol", ""),
    "empty_error": ("", "The share of the capacity by which empty may be misplaced, since no slow test found it."),
    "entropic": ("V/K", "What the logged temperature shows of the reversible heat."),
    "heat_capacity": ("J/K", "For a Thermal. The conductance is to the surroundings of the test."),
    "conductance": ("W/K", ""),
    "voltage_error": ("V", "The RMS error on rows left out of the fit. A filter's tuning follows this and the next."),
    "slow_error": ("V", "The part of that error which lasts over a minute. It is larger where no log went."),
}


def cell_text(title: str, notes: Sequence[str], values: Mapping[str, Any]) -> str:
    lines = [line for note in notes for line in _comment(note)]
    lines += ["format: 1", f"title: {json.dumps(_printable(title), ensure_ascii=False)}", "kind: circuit"]
    lines += ["", "parameters:"]
    for name, value in values.items():
        unit, about = _ABOUT.get(name) or _ABOUT[name.rstrip("0123456789")]
        comment = [f"  # {about}"] if about else []
        if isinstance(value, Mapping):
            lines += [f"  # {about}" + (unit and f" In {unit}."), f"  {name}:", *_list("soc:", value["soc"])]
            if "temperature" in value:
                lines += [*_list("temperature:", value["temperature"]), "    values:"]
                lines += [line for row in value["values"] for line in _list("  -", row)]
            else:
                lines += _list("values:", value["values"])
        elif isinstance(value, list):
            numbers = ", ".join(f"{number} {unit}".rstrip() for number in value)
            lines += [*comment, f"  {name}: [{numbers}]"]
        else:
            lines += [*comment, f"  {name}: {value} {unit}".rstrip()]
    return "\n".join(lines) + "\n"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(_printable(text), 116, initial_indent="# ", subsequent_indent="#   ")


def _list(key: str, numbers: Sequence[float]) -> list[str]:
    lead = f"    {key} ["
    text = ", ".join(f"{number:.10g}" for number in numbers) + "]"
    return textwrap.wrap(text, 116, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False)
