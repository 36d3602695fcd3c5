"""The electrolyte of a DFN, in finite volumes from the anode's current collector to the cathode's."""

import numpy as np

from ....graph import Part, Vector, scratch, state
from .numerics import Ladder
from .parameters import CellParameters
from .splines import Spline, transport_table

TRACE = 1e-6  # The least share of its value at rest that a concentration or a property is taken to have.


class Electrolyte(Part):
    """Face f lies between volumes f - 1 and f. Across it, by (2.13),

    phi_e[f] - phi_e[f - 1] = push[f] - resistance[f] i_e[f]
    """

    concentration: Vector = state(about="in mol/m³")
    salt: Vector = scratch()
    """The concentration, kept above zero."""
    resistance: Vector = scratch()
    push: Vector = scratch()

    def __init__(self, cell: CellParameters, counts: list[int]) -> None:
        """`counts` are the volumes in anode, separator and cathode."""
        cell.require("electrolyte_conductivity", "electrolyte_diffusivity", "transference")
        assert cell.electrolyte_diffusivity and cell.transference is not None
        thickness, porosity, efficiency = np.repeat(cell.layers(), counts, axis=0).T
        width, at_rest = thickness / np.repeat(counts, counts), cell.electrolyte_concentration
        halves = width / (2 * efficiency)
        self.paths = np.concatenate([[0.0], halves[:-1] + halves[1:]])
        self.conductivity = cell.at_rest("electrolyte_conductivity", cell.electrolyte_conduction_energy)
        self.diffusivity = cell.at_rest("electrolyte_diffusivity", cell.electrolyte_diffusion_energy)
        self.conduction = Spline(*transport_table(cell.electrolyte_conductivity.function, at_rest))
        self.diffusion = Spline(*transport_table(cell.electrolyte_diffusivity.function, at_rest))
        self.diffusion_varies = cell.electrolyte_diffusivity.constant is None
        self.push_per_log = cell.thermal_voltage * (1 - cell.transference)
        self.salt_per_charge = (1 - cell.transference) / cell.faraday_constant
        self.trace = TRACE * at_rest

        count = len(width)
        self.concentration, self.salt = np.full(count, at_rest), np.zeros(count)
        self.resistance, self.push = np.zeros(count), np.zeros(count)
        self.conducts, self.diffuses = np.ones(count), np.ones(count)
        self.released = np.zeros(count)
        self.balance = Ladder(count)
        self.balance.shunts[1 : count + 1] = porosity * width / cell.dt

    def conduct(self, scale: float) -> None:
        """Find each face's resistance and push. `scale` multiplies the conductivity."""
        salt = self.salt
        for k in range(len(salt)):
            salt[k] = max(self.concentration[k], self.trace)
        for f in range(1, len(salt)):
            self.conducts[f] = self.conduction.value_and_slope((salt[f - 1] + salt[f]) / 2)[0]
        for f in range(1, len(salt)):
            self.resistance[f] = self.paths[f] / (self.conductivity * max(scale * self.conducts[f], TRACE))
            self.push[f] = self.push_per_log * 2 * (salt[f] - salt[f - 1]) / (salt[f] + salt[f - 1])

    def advance(self, scale: float) -> None:
        """One backward Euler step of (2.2), with the current `released` into each volume, in A/m²."""
        c, links = self.concentration, self.balance.links
        if self.diffusion_varies:
            for f in range(1, len(c)):
                self.diffuses[f] = self.diffusion.value_and_slope((c[f - 1] + c[f]) / 2)[0]
        for f in range(1, len(c)):
            links[f] = self.diffusivity * max(scale * self.diffuses[f], TRACE) / self.paths[f]
        for k in range(len(c)):
            self.balance.sources[k + 1] = self.balance.shunts[k + 1] * c[k] + self.salt_per_charge * self.released[k]
        self.balance.settle()
        for k in range(len(c)):
            c[k] = self.balance.x[k + 1]
