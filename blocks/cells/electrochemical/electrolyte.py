"""The electrolyte of a DFN or an SPMe, in finite volumes from the anode's current collector to the cathode's."""

import numpy as np

from ....graph import Part, Vector, scratch, state
from ....graph.block.matrices import dot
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
        self.anode_share = float(halves[counts[0] - 1] / self.paths[counts[0]])  # Of the path into the separator.
        self.thickness_shares = width / width.sum()
        self.conductivity, self.diffusivity = map(cell.at_rest, ("electrolyte_conductivity", "electrolyte_diffusivity"))
        self.conduction = SplineRow(Spline(*transport_table(cell.electrolyte_conductivity.function, at_rest)), count)
        self.diffusion = SplineRow(Spline(*transport_table(cell.electrolyte_diffusivity.function, at_rest)), count)
        self.diffusion_varies = cell.electrolyte_diffusivity.constant is None
        self.activity = SplineRow(Spline(*transport_table(cell.thermodynamic_factor.function, at_rest)), count)
        self.factor_varies = cell.thermodynamic_factor.constant is None
        self.push_per_thermal, self.push_per_log = (1 - cell.transference) * cell.at_rest("thermodynamic_factor"), 0.0
        self.salt_per_charge = (1 - cell.transference) / cell.faraday_constant
        self.dilute = DILUTE * at_rest
        self.pores = porosity * width
        self.openings = np.concatenate([[0.0], self.diffusivity / self.paths[1:]])

        self.concentration, self.salt = np.full(count, at_rest), np.zeros(count)
        self.resistance, self.push = np.zeros(count), np.zeros(count)
        self.conducts, self.diffuses, self.factors = np.ones(count), np.ones(count), np.ones(count)
        self.faces, self.slopes = np.zeros(count), np.zeros(count)
        self.flux, self.inflow = np.zeros(count + 1), np.zeros(count)
        self.balance = Ladder(count)

    def find_pushes(self, thermal: float) -> None:
        """Find each face's concentration and diffusion potential. `thermal` is 2 R T / F."""
        c, salt, dilute = self.concentration, self.salt, self.dilute
        push_per_log = self.push_per_log = thermal * self.push_per_thermal
        for k in range(len(c)):
            salt[k] = max(c[k], dilute)
        self.faces[0] = salt[0]
        for f in range(1, len(c)):
            self.faces[f] = (salt[f - 1] + salt[f]) / 2
        if self.factor_varies:
            self.activity.read_row(self.faces, self.factors, self.slopes)
        for f in range(1, len(c)):
            self.push[f] = push_per_log * self.factors[f] * (c[f] - c[f - 1]) / self.faces[f]

    def conduct(self, scale: float) -> None:
        """Find each face's resistance. `scale` multiplies the conductivity."""
        conductivity = self.conductivity
        self.conduction.read_row(self.faces, self.conducts, self.slopes)
        for f in range(1, len(self.faces)):
            self.resistance[f] = self.paths[f] / (conductivity * max(scale * self.conducts[f], TRACE))

    def mean_conductivity(self, scale: float) -> float:
        """That at the mean concentration through the cell's thickness."""
        share = self.conduction.value_and_slope(dot(self.thickness_shares, self.salt))[0]
        return self.conductivity * max(scale * share, TRACE)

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
