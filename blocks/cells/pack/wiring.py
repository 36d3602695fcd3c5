"""How the ports of a pack follow from those of its cell."""

from dataclasses import replace

import numpy as np

from ....graph import Bundle, InputError, Model, Port, Wired
from ....graph.authoring import parse_unit

AMPERES, VOLTS = parse_unit("A"), parse_unit("V")
OWN_PORTS = ("bleed_currents", "voltages", "currents", "cell_voltages")


def check_is_cell(model: Model) -> None:
    for name, ports, side, unit in (
        ("current", model.inputs, "input", AMPERES),
        ("voltage", model.outputs, "output", VOLTS),
    ):
        if name not in ports:
            mend = f"A cell takes current and gives voltage. Its {side}s are: {', '.join(ports) or 'none'}."
            raise InputError(f"its model has no {side} named {name}.", mend)
        if ports[name].count != model.copies:
            raise InputError(f"its model's {name} is a vector.", "Give it one cell: the pack makes the copies.")
        if (own := ports[name].unit) and not (own.fits(unit) and own.scale == unit.scale):
            raise InputError(f"its model's {name} is in {own}.", f"Give that {side} the unit {unit}.")
    for name in OWN_PORTS:
        if name in model.inputs or name in model.outputs:
            raise InputError(f"its model has a port named {name}, and so has the pack.", "Rename the model's.")


def shared_out(name: str, port: Port, wired: Wired, counts: tuple[int, ...]) -> Port:
    """An input whose wire may have a value for each of any of these counts. The last is that of `port`."""
    sizes = [port.count // counts[-1] * count for count in counts]
    if wired.size(name) in sizes:
        return replace(port, size=wired.size(name))
    return replace(port, size=port.count if name in wired else sizes[0])


def further_inputs(model: Model, wired: Wired, series: int) -> Bundle:
    """Each takes one value for all the cells, one for each group, or one for each cell."""
    counts = (1, series, model.copies)
    return {name: shared_out(name, port, wired, counts) for name, port in model.inputs.items() if name != "current"}


def further_outputs(model: Model) -> tuple[Bundle, Bundle]:
    """The cells' outputs that depend on the inputs of the same step, and those that follow from the state alone."""
    prompt = {name: port for name, port in model.outputs.items() if name == "voltage" or model.feeds_through(name)}
    return prompt, {name: port for name, port in model.outputs.items() if name not in prompt}


def in_pack(name: str) -> str:
    """What the pack calls an output of its cells."""
    return "cell_voltages" if name == "voltage" else name


def routes(model: Model, given: Bundle) -> tuple[int, np.ndarray, np.ndarray]:
    """Where the currents start in the model's inputs; its other places; and the place in `given` that fills each."""
    first_current, targets, sources, target, source = 0, [], [], 0, 0
    for name, port in model.inputs.items():
        if name == "current":
            first_current = target
        else:
            places = np.arange(given[name].count).reshape(-1, port.count // model.copies)
            sources += list(source + np.repeat(places, model.copies // len(places), axis=0).ravel())
            targets += range(target, target + port.count)
            source += given[name].count
        target += port.count
    return first_current, np.array(targets, dtype=np.int64), np.array(sources, dtype=np.int64)
