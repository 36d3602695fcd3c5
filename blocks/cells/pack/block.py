"""A pack: groups of cells in parallel, which are joined in series."""

import math
from typing import Annotated, Any

import numpy as np

from ....graph import (
    Amperes,
    Block,
    InputError,
    Model,
    Ohms,
    OutOfRange,
    Port,
    Ports,
    Vector,
    Volts,
    Wired,
    output,
    param,
    scratch,
    state,
)
from ....graph.authoring import ByPrecision, width
from ....graph.block.matrices import copy
from .groups import Groups
from .wiring import AMPERES, check_is_cell, further_inputs, further_outputs, in_pack, routes, shared_out

# How far apart a group's voltages may be, as a share of them, before the last correction of its currents.
TOLERANCE = ByPrecision(1e-7, single=1e-6)
TIGHT = ByPrecision(1e-12, single=1e-6)  # For a loop or a filter, which takes differences of the answer.
ITERATIONS = 100
NUDGE = ByPrecision(1e-4, single=1e-1)
LEAST_RESISTANCE = 1e-9

STIFF = 0.3
"""A cell is stiff if one step of a current moves its voltage by this share of what that current does at once."""
MOST_STEPS, MOST_SECONDS = 20, 10.0
"""Between two measurements of that share, while it is small."""


class Pack(Block):
    """Cells in parallel groups, and those groups in series. The cell is any block or diagram.

    voltages[g] = cell_voltages[k] - link_resistance[k] currents[k],  for every cell k of group g
    ∑ currents[k] = current + bleed_currents[g],   voltage = sum(voltages) - series bus_resistance current

    Cells count group by group. Each further output of the model is a vector with a value for each cell, and each
    further input takes one value, one for each group, or one for each cell.

    A group's voltages are equal at the start of a step. Where the step is so long that its currents would then
    ring, they are made equal later in the step instead (the theta method, up to backward Euler).
    """

    port_names = (
        "current (A), bleed_currents (A), and the model's other inputs",
        "voltage (V), voltages (V), currents (A), cell_voltages (V), and the model's other outputs",
    )
    series: int = param(1, "how many groups there are", at_least=1)
    parallel: int = param(1, "how many cells each group has", at_least=1)
    each: dict[str, Any] | None = param(
        None, 'for settings of the model, a value for each cell: a list, or such as "normal(3 Ah, 0.03 Ah)"'
    )
    model: Model = param(about="one cell: a block or a diagram that takes current and gives voltage")
    link_resistance: Annotated[Vector, "ohm"] = param(0.0, "in series with a cell: one value, or a list", at_least=0)
    bus_resistance: Ohms = param(0.0, "in series with each group, and outside its voltage", at_least=0, live=True)
    cells: Vector = state(about="the states of all the cells")
    u: Vector = scratch()
    """The model's inputs."""
    lead: float = scratch()
    """How far through the step the voltages of a group are equal, from 0 to 1."""
    drawn: float = scratch()
    has_advanced: bool = scratch(False)
    """Whether `following` has the next state already. In a model there is no `check` to put it there."""
    is_solved: bool = scratch(False)
    is_misjudged: bool = scratch(False)

    def copies_of_model(self) -> tuple[int, Any]:
        return self.series * self.parallel, self.each

    def ports(self, wired: Wired) -> Ports:
        check_is_cell(self.model)
        prompt, remembered = further_outputs(self.model)
        bleed = Port(AMPERES, self.series, default=0.0)
        return {
            "bleed_currents": shared_out("bleed_currents", bleed, wired, (1, self.series)),
            "inputs": further_inputs(self.model, wired, self.series),
            "voltages": Port(size=self.series),
            "currents": Port(size=self.model.copies),
            "responses": {in_pack(name): port for name, port in prompt.items()},
            "memories": remembered,
        }

    def setup(self) -> None:
        model, count = self.model, self.model.copies
        if len(self.link_resistance) not in (1, count):
            cause = f"link_resistance has {len(self.link_resistance)} values for {count} cells."
            raise InputError(cause, "Give one, or one for each cell.")
        vector, (prompt, remembered) = model.vector(), further_outputs(model)
        unused = [name for name in model.outputs if in_pack(name) not in self.wired.used]
        model.use(vector, ["voltage"], list(prompt), unused, list(remembered))
        self.cells = np.concatenate([np.zeros(0), *(variable.start for variable in vector.values())])
        self.following, self.u = self.cells.copy(), np.zeros(width(model.inputs))
        self.no_inputs = self.u.copy()
        self.reported, self.recalled = np.zeros(width(prompt)), np.zeros(width(remembered))
        self.first_current, self.targets, self.sources = routes(model, further_inputs(model, self.wired, self.series))
        self.links, self.groups = np.resize(self.link_resistance, count), Groups(self.series, self.parallel)
        self.at_start, self.at_end, self.resistances, self.falls = (np.zeros(count) for _ in range(4))
        self.tolerance, self.is_memoryless = float(TOLERANCE), False
        self.is_regulated = False  # Whether a loop solves for its current, as in a cycler's hold.
        self.wait = 0  # The steps until the cells are measured again.
        self.longest_wait = max(min(MOST_STEPS, int(MOST_SECONDS / self.dt)), 1)
        if self.wired.in_model:
            self.straighten()

    def looped(self, inputs: frozenset[str]) -> None:
        self.is_regulated = self.is_regulated or "current" in inputs
        self.tolerance = float(TIGHT)

    def straighten(self) -> None:
        """A step must now depend on the state alone, and not on when the cells were last measured."""
        self.is_memoryless, self.tolerance = True, float(TIGHT)

    def solve(self, current: Amperes, bleed_currents: Annotated[Vector, "A"], inputs: Vector) -> None:
        groups, self.drawn, self.has_advanced = self.groups, current, False
        for i in range(len(self.targets)):
            self.u[self.targets[i]] = inputs[self.sources[i]]
        if self.wait <= 0 and (self.parallel > 1 or self.is_regulated):
            self.measure_cells()
        for group in range(self.series):
            groups.totals[group] = current + bleed_currents[group if len(bleed_currents) > 1 else 0]
        if self.parallel > 1:
            self.is_solved = self.share()
            self.is_misjudged = not self.is_memoryless and self.overcorrection() > 2 * STIFF
            if self.is_misjudged and not self.is_regulated:  # A loop needs one rule for all its guesses.
                self.measure_cells()
                self.is_solved = self.share()
        else:
            copy(groups.totals, groups.currents)
            self.try_currents()
            copy(groups.voltages, groups.levels)
            self.is_solved = True
        if self.lead > 0 and not self.is_regulated:
            groups.take_mean(self.at_start, self.resistances)

    def share(self) -> bool:
        """Find the currents of the cells in parallel, and hand them to the model."""
        self.groups.start()
        for _ in range(ITERATIONS):
            self.try_currents()
            if self.groups.improve(self.tolerance):
                break
        self.hand_over_currents()
        return self.groups.worst_gap() <= TOLERANCE

    def hand_over_currents(self) -> None:
        for k in range(len(self.links)):
            self.u[self.first_current + k] = self.groups.currents[k]

    def observe(self, states: Vector, voltages: Vector) -> None:
        """The voltage of each cell beyond its link."""
        self.model.observe(states, self.u, voltages)
        for k in range(len(voltages)):
            voltages[k] -= self.links[k] * self.u[self.first_current + k]

    def observe_both_ends(self) -> None:
        self.observe(self.cells, self.at_start)
        self.model.advance(self.cells, self.u, self.following)
        self.observe(self.following, self.at_end)

    def try_currents(self) -> None:
        """Fill in the voltages that are to be made equal."""
        self.hand_over_currents()
        if self.lead == 0:
            self.observe(self.cells, self.groups.voltages)
            return
        self.observe_both_ends()
        for k in range(len(self.links)):
            self.groups.voltages[k] = self.at_start[k] + self.lead * (self.at_end[k] - self.at_start[k])

    def measure_cells(self) -> None:
        """Nudge the last currents, to learn each cell's resistance and how much further one step moves its voltage.

        A current that is chosen by the resistance alone overcorrects if the step does more than the resistance.
        """
        currents, resistances, falls = self.groups.currents, self.resistances, self.falls
        self.hand_over_currents()
        self.observe_both_ends()
        for k in range(len(currents)):
            # Until the next loop, these two hold the voltage and its change from before the nudge.
            resistances[k], falls[k] = self.at_start[k], self.at_end[k] - self.at_start[k]
            self.u[self.first_current + k] += nudge_for(currents[k])
        self.observe_both_ends()
        stiffness = 0.0
        for k in range(len(currents)):
            resistance = (resistances[k] - self.at_start[k]) / nudge_for(currents[k])
            fall = (falls[k] - (self.at_end[k] - self.at_start[k])) / nudge_for(currents[k])
            resistances[k] = resistance if resistance > LEAST_RESISTANCE else LEAST_RESISTANCE
            falls[k] = fall if fall > 0 else 0.0
            # With no resistance at all, only the end of the step can tell one current from another.
            stiffness = max(stiffness, falls[k] / resistances[k] if resistance > LEAST_RESISTANCE else math.inf)
        self.lead = 1.0 if self.is_memoryless else 1 - STIFF / max(stiffness, STIFF)
        self.wait = self.longest_wait if stiffness < STIFF / 2 else 1
        for k in range(len(currents)):
            self.groups.conductances[k] = 1 / (resistances[k] + self.lead * falls[k])

    def overcorrection(self) -> float:
        """By the slopes at the present currents. A cell's resistance can be far lower there than it was at rest."""
        worst = 0.0
        for k in range(len(self.falls)):
            worst = max(worst, self.falls[k] * self.groups.conductances[k])
        return (1 - self.lead) * worst

    def check(self) -> None:
        self.model.check(self.cells, self.u, self.following)
        self.has_advanced = True
        if not self.is_solved:
            raise OutOfRange(
                "no currents give its parallel cells one voltage. A cell's voltage must fall as its current rises: "
                "add a link_resistance, shorten dt, or end the step before a whole group is empty or full."
            )

    @output
    def voltage(self) -> Volts:
        total = -self.series * self.bus_resistance * self.drawn
        for group in range(self.series):
            total += self.groups.levels[group]
        return total if self.is_solved else math.nan

    @output
    def voltages(self) -> Annotated[Vector, "V"]:
        """One for each group."""
        return self.groups.levels

    @output
    def currents(self) -> Annotated[Vector, "A"]:
        """One for each cell."""
        return self.groups.currents

    @output
    def responses(self) -> Vector:
        self.model.report(self.cells, self.u, self.reported)
        return self.reported

    @output
    def memories(self) -> Vector:
        self.model.recall(self.cells, self.no_inputs, self.recalled)
        return self.recalled

    def update(self, current: Amperes) -> None:
        if not self.has_advanced:
            self.model.advance(self.cells, self.u, self.following)
        copy(self.following, self.cells)
        if not self.is_memoryless:
            self.wait = 0 if self.is_misjudged else self.wait - 1


def nudge_for(current: float) -> float:
    return NUDGE * (abs(current) + 0.1)
