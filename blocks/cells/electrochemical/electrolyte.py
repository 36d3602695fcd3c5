"""The electrolyte of a DFN, in finite volumes from the anode's current collector to the cathode's."""

import numpy as np

from ....graph import Part, Vector, scratch, state
from .numerics import Ladder
from .parameters import LIQUID_KEYS, CellParameters
from .splines import Spline, SplineRow, transport_table

DILUTE = 1e-4  # Below this share of the concentration at rest, ln(c) goes on in a straight line.
TRACE = 1e-6  # The least share of its value at rest that a property is taken to have.
DRAWDOWN = 0.2  # The most of its salt that a volume may lose in one step.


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
        cell.require(*LIQUID_KEYS)
        assert cell.electrolyte_diffusivity and cell.transference is not None
        thickness, porosity, efficiency = np.repeat(cell.layers(), counts, axis=0).T
        width, at_rest = thickness / np.repeat(counts, counts), cell.electrolyte_concentration
        count = len(width)
        halves = width / (2 * efficiency)
        self.paths = np.concatenate([[0.0], halves[:-1] + halves[1:]])
        self.conductivity = cell.at_rest("electrolyte_conductivity", cell.electrolyte_conduction_energy)
        self.diffusivity = cell.at_rest("electrolyte_diffusivity", cell.electrolyte_diffusion_energy)
        self.conduction = SplineRow(Spline(*transport_table(cell.electrolyte_conductivity.function, at_rest)), count)
        self.diffusion = SplineRow(Spline(*transport_table(cell.electrolyte_diffusivity.function, at_rest)), count)
        self.diffusion_varies = cell.electrolyte_diffusivity.constant is None
        self.push_per_log = cell.thermal_voltage * (1 - cell.transference)
        self.salt_per_charge = (1 - cell.transference) / cell.faraday_constant
        self.dilute = DILUTE * at_rest
        self.pores = porosity * width
        self.openings = np.concatenate([[0.0], self.diffusivity / self.paths[1:]])

        self.concentration, self.salt = np.full(count, at_rest), np.zeros(count)
        self.resistance, self.push = np.zeros(count), np.zeros(count)
        self.conducts, self.diffuses = np.ones(count), np.ones(count)
        self.faces, self.slopes = np.zeros(count), np.zeros(count)
        self.flux, self.inflow = np.zeros(count + 1), np.zeros(count)
        self.balance = Ladder(count)

    def conduct(self, scale: float) -> None:
        """Find each face's resistance and push. `scale` multiplies the conductivity."""
        c, salt, dilute = self.concentration, self.salt, self.dilute
        conductivity, push_per_log = self.conductivity, self.push_per_log
        for k in range(len(c)):
            salt[k] = max(c[k], dilute)
        for f in range(1, len(c)):
            self.faces[f] = (salt[f - 1] + salt[f]) / 2
        self.conduction.read_row(self.faces, self.conducts, self.slopes)
        for f in range(1, len(c)):
            self.resistance[f] = self.paths[f] / (conductivity * max(scale * self.conducts[f], TRACE))
            self.push[f] = push_per_log * (c[f] - c[f - 1]) / self.faces[f]

    def diffuse(self, scale: float) -> None:
        """Set `inflow` to the salt that diffuses into each volume, (2.2). `scale` multiplies the diffusivity."""
        c, links = self.concentration, self.balance.links
        if self.diffusion_varies:
            self.diffusion.read_row(self.faces, self.diffuses, self.slopes)
        for f in range(1, len(c)):
            links[f] = max(scale * self.diffuses[f], TRACE) * self.openings[f]
            self.flux[f] = links[f] * (c[f - 1] - c[f])
        for k in range(len(c)):
            self.inflow[k] = self.flux[k] - self.flux[k + 1]

    def safe_step(self, dt: float) -> float:
        """`dt`, or less if a volume would lose too much of its salt in that time."""
        at_risk = 0
        for k in range(len(self.inflow)):
            at_risk += -self.inflow[k] * dt > DRAWDOWN * self.pores[k] * self.salt[k]
        for k in range(len(self.inflow) if at_risk else 0):
            if self.inflow[k] < 0:
                dt = min(dt, -DRAWDOWN * self.pores[k] * self.salt[k] / self.inflow[k])
        return dt

    def advance(self, dt: float) -> None:
        """One step by backward Euler."""
        rate = 1 / dt
        for k in range(len(self.inflow)):
            self.balance.shunts[k + 1], self.balance.sources[k + 1] = self.pores[k] * rate, self.inflow[k]
        self.balance.settle()
        for k in range(len(self.inflow)):
            self.concentration[k] += self.balance.x[k + 1]
