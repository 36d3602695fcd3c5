"""`battflow linearize`"""

import json
import math
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from ..graph import InputError, load
from ..graph.disk import replacing, write_text
from ..graph.errors import Place
from ..graph.files.reader import parse_value
from ..graph.result import plain
from ..graph.studies import LinearModel, OpenLoop
from ..graph.studies.linear_model import per_hertz
from .options import AsJson, Case, DiagramName, EngineName, Settings, Trust, read_settings, split_setting
from .terminal import print_table

MOST_SHOWN = 12
"""Of the poles or the states, in a table. The JSON has them all."""

Names = list[str] | None


def linearize(
    diagram: DiagramName,
    loop: Annotated[
        str | None, typer.Option(metavar="SIGNAL", help="Open the loop here, and give its margins.")
    ] = None,
    inputs: Annotated[Names, typer.Option("--input", metavar="NAME", help="A signal or a live parameter.")] = None,
    outputs: Annotated[Names, typer.Option("--output", metavar="SIGNAL", help="Give either again for more.")] = None,
    block: Annotated[str | None, typer.Option(metavar="NAME", help="Take this block or subsystem alone.")] = None,
    at: Annotated[str, typer.Option(metavar="TIME", help="The moment of the run to linearise at.")] = "0 s",
    given: Annotated[Names, typer.Option(metavar="NAME=VALUE", help="One of the diagram's own inputs.")] = None,
    unit: Annotated[str, typer.Option(help="Hz or rad/s, for the frequencies in the pictures.")] = "Hz",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the pictures and the JSON here.")] = None,
    case: Case = None,
    settings: Settings = None,
    engine: EngineName = "auto",
    as_json: AsJson = False,
    trust: Trust = False,
) -> None:
    """Give a loop's margins and poles, or the linear model between signals."""
    per_hertz(unit)  # It refuses a wrong unit, before the wait.
    pairs = (split_setting(text, "--given") for text in given or [])
    values = {name: parse_value(value, Place(label=f"--given {name}")) for name, value in pairs}
    options = {"at": at, "block": block, "given": values, "case": case, "engine": engine}
    model = load(diagram, trust).linearize(inputs, outputs, loop=loop, set=read_settings(settings), **options)
    summary = json.dumps(plain(_summary(model)), indent=2) if as_json or out else ""
    if as_json:
        print(summary)
    elif isinstance(model, OpenLoop):
        _print_loop(model)
    else:
        _print_model(model)
    if out:
        write_text(out.absolute() / "linear.json", summary + "\n")
        saved = ["linear.json", *_draw(model, out, unit)]
        print(f"Saved in {out}: {', '.join(saved)}", file=sys.stderr)


def _zeros(model: LinearModel) -> dict[str, np.ndarray]:
    """Those of each transfer function that is not 0."""
    ways = [model.between(start, end) for start in model.inputs for end in model.outputs]
    return {f"{way.inputs[0]} -> {way.outputs[0]}": way.zeros for way in ways if way.states or way.D.any()}


def _summary(model: LinearModel) -> dict[str, Any]:
    def pairs(roots: np.ndarray) -> np.ndarray:
        return np.column_stack([np.real(roots), np.imag(roots)])

    found: dict[str, Any] = {"domain": "z" if model.dt else "s", "dt": model.dt}
    if isinstance(model, OpenLoop):
        found = {"loop": model.inputs[0], "closed_loop_stable": model.is_stable} | found | asdict(model.margins)
        found |= {
            key: getattr(model.margins, key) for key in ("phase_crossover_Hz", "gain_crossover_Hz", "gain_range_dB")
        }
        roots = {"open_loop_poles": model.poles, "closed_loop_poles": model.closed_loop_poles, "zeros": model.zeros}
        return found | {key: pairs(values) for key, values in roots.items()}
    found |= {"poles": pairs(model.poles), "continuous_poles": pairs(model.continuous_poles)}
    found["zeros"] = {way: pairs(zeros) for way, zeros in _zeros(model).items()}
    return found | {key: getattr(model, key) for key in ("states", "inputs", "outputs", "A", "B", "C", "D")}


def _time(model: LinearModel) -> str:
    return f"in discrete time, with a step of {model.dt:g} s" if model.dt else "in continuous time"


def _roots(model: LinearModel, name: str, roots: np.ndarray) -> list[list[str]]:
    """Rows of a table: in s and, in discrete time, in z too."""

    def listed(values: np.ndarray, digits: int) -> str:
        words = [
            f"{value.real + 0.0:.{digits}g}" + (f" ± {abs(value.imag):.4g}j" if abs(value.imag) > 0 else "")
            for value in values[np.imag(roots) >= 0]
        ]
        if len(words) > MOST_SHOWN:
            words[MOST_SHOWN:] = [f"... ({len(roots):,} in all)"]
        return ", ".join(words) or "none"

    in_s = model.in_s(roots)
    in_s = np.where(np.abs(np.real(in_s)) > model.resolution, np.real(in_s), 0.0) + 1j * np.imag(in_s)
    if not model.dt or not len(roots):
        return [[name, listed(in_s, 4)]]
    return [[f"{name} in z", listed(roots, 7)], ["  as log(z) / dt", listed(in_s, 4)]]


def _print_loop(loop: OpenLoop) -> None:
    def crossings(margins: list[tuple[float, float]], nearest: float, unit: str) -> str:
        words = [
            f"{margin:.2f}{unit} at {at:.4g} rad/s ({at / (2 * math.pi):.4g} Hz)"
            for at, margin in margins
            if at == nearest
        ]
        others = [f"{margin:.2f}{unit} at {at:.4g} rad/s" for at, margin in margins if at != nearest]
        return "; also ".join([*words, ", ".join(others)] if others else words) or "infinite"

    margins = loop.margins
    gains = [(at, margin) for at, margin in margins.gain_margins if margin in margins.gain_range_dB]
    print(f"The loop at {loop.inputs[0]}, {_time(loop)}")
    rows = [
        ["closed loop", "stable" if loop.is_stable else "NOT STABLE, so its margins mean nothing"],
        ["gain margin", crossings(gains, margins.phase_crossover_rad_s, " dB")],
        ["phase margin", crossings(margins.phase_margins, margins.gain_crossover_rad_s, " degrees")],
        ["delay margin", f"{margins.delay_margin_s:.4g} s" if margins.delay_margin_s < math.inf else "infinite"],
        *_roots(loop, "open-loop poles", loop.poles),
        *_roots(loop, "zeros", loop.zeros),
        *_roots(loop, "closed-loop poles", loop.closed_loop_poles),
    ]
    print_table(rows, "  ")


def _print_model(model: LinearModel) -> None:
    print(f"A linear model {_time(model)}")
    rows = _roots(model, "poles", model.poles)
    for way, zeros in list(_zeros(model).items())[:MOST_SHOWN]:
        rows += _roots(model, f"zeros of {way}", zeros)
    print_table(rows, "  ")
    if max(len(model.states), len(model.inputs), len(model.outputs)) > MOST_SHOWN:
        print(f"It has {len(model.states):,} states. For its matrices, add --json.")
        return
    sides = {"A": (model.states, model.states), "B": (model.states, model.inputs)}
    sides |= {"C": (model.outputs, model.states), "D": (model.outputs, model.inputs)}
    for name, (down, across) in sides.items():
        if down and across:
            lines = [[f"{value + 0.0:.7g}" for value in line] for line in getattr(model, name)]
            print()
            print_table([[name, *across], *([label, *line] for label, line in zip(down, lines, strict=True))], "  ")


def _draw(model: LinearModel, folder: Path, unit: Any) -> list[str]:
    pictures = {"bode.png": lambda: model.bode(unit=unit)} if model.inputs else {}
    if isinstance(model, OpenLoop):
        pictures |= {"nyquist.png": lambda: model.nyquist(unit), "root_locus.png": model.root_locus}
    saved = []
    for name, draw in pictures.items():
        try:
            png = draw().png()
        except InputError as error:
            print(f"{name} is left out: {error}", file=sys.stderr)
            continue
        with replacing(folder.absolute() / name) as draft:
            draft.write_bytes(png)
        saved.append(name)
    return saved
