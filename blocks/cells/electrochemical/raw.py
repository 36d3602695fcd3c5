"""The single-particle models as the dissertation discretises them, in the states that its filter tunings assume."""

import math
from typing import Annotated

import numpy as np

from ....graph import Fraction, InputError, Moles, Part, Ports, Vector, Wired, output, param, state
from ..files import tell_of_doubts
from ..properties import Level, Tabulated
from .electrode import Particles
from .numerics import mean
from .parameters import ELECTRODES
from .single import Reduced, Resistive
from .spheres import Sphere


class RawParticle(Part):
    """The second-order Padé particle (2.30) under a first-order hold, which takes J as linear between samples.

    x[k+1] = A x[k] + B J[k],  c_se[k] = C x[k] + D J[k]

    These are (2.42) to (2.47), where (2.43) is printed with c_se[k+1]. C fixes the scale of the states
    at the start, so that a parameter that changes later does not change what they mean.
    """

    x: Vector = state(numbered=True)

    def __init__(self, electrode: Particles, stoichiometry: float) -> None:
        per_volume = electrode.drain / electrode.specific_area
        self.C1, self.C2 = 105 * electrode.pace * per_volume, 7 * per_volume  # (2.46), over c_max
        self.x = np.array([stoichiometry / self.C1, 0.0])

    def bulk(self) -> float:
        return self.C1 * self.x[0]

    def surface_with(self, electrode: Particles, current: float) -> float:
        speed, dt = 35 * electrode.pace, electrode.dt
        D = electrode.drain * (1.5 * dt + (7 * dt - electrode.sphere.gains[0]) / (speed * dt))  # (2.47)
        return self.C1 * self.x[0] + self.C2 * self.x[1] + D * current

    def advance(self, electrode: Particles, current: float) -> None:
        """(2.44) and (2.45). The electrode's gain is 7 (1 - A22) / (35 D / R²)."""
        flux, dt = electrode.drain * current, electrode.dt
        self.x[0] += 3 * dt * flux / self.C1
        self.x[1] = (
            electrode.sphere.decays[0] * self.x[1] + math.pow(electrode.sphere.gains[0], 2) / (7 * dt) * flux / self.C2
        )


class Raw(Resistive):
    pade_order: int = param(2)
    anode: Particles  # pyright: ignore[reportIncompatibleVariableOverride]
    cathode: Particles  # pyright: ignore[reportIncompatibleVariableOverride]

    def ports(self, wired: Wired) -> Ports:
        self.refuse_blends("the first-order hold")
        for name in ELECTRODES:  # This comes before setup, so that a wire can drive the mean.
            self.level_diffusivity(name)
        return super().ports(wired)

    def setup(self) -> None:
        if self.pade_order != 2:
            raise InputError("the first-order hold is for pade_order 2.", "Leave pade_order out, or hold.")
        if self.heat_of_mixing:
            raise InputError("the first-order hold has no heat of mixing.", "Leave heat_of_mixing out, or hold.")
        super().setup()
        self.refresh()
        self.n = RawParticle(self.anode, self.anode_at(self.first_soc(self.given_lithium())))

    def given_lithium(self) -> float | None:
        raise NotImplementedError

    def level_diffusivity(self, name: str) -> None:
        """A raw particle is linear, so it takes one diffusivity for the whole window."""
        (material,) = self.materials_in(name)
        if material.diffusivity.varies:
            material.diffusion()  # This checks it.
            typical = float(1 / np.mean(1 / material.diffusivity.function(np.linspace(*material.window, 101))))
            typical *= material.diffusivity.level
            setattr(self, f"{name}_diffusivity", Level(Tabulated((0.0,), (typical,)), typical))
            doubt = f"{name}_diffusivity varies, but the first-order hold takes its harmonic mean, {typical:.3g}."
            tell_of_doubts(self.cell, [f"{doubt} At high rates that can be far off."])

    def electrodes(self) -> tuple[Particles, Particles]:
        anode, cathode = (Particles(self, self.volume_of(n), self.materials_in(n)[0], Sphere(2), 1) for n in ELECTRODES)
        anode.modes, cathode.modes = np.zeros((0, 1)), np.zeros((0, 1))  # The raw particles hold the state.
        return anode, cathode

    def looped(self, inputs: frozenset[str]) -> None:
        """Its surfaces answer to the present current, so it is implicit already."""

    @output
    def soc(self) -> Fraction:
        return (self.n.bulk() - self.anode.empty) / (self.anode.full - self.anode.empty)


class RawSPM(Raw):
    """The SPM with the states n.x1, n.x2, p.x1 and p.x2."""

    n_li0: Moles | None = param(None, above=0)

    def setup(self) -> None:
        super().setup()
        self.p = RawParticle(self.cathode, self.first_stoichiometries(self.n_li0)[1])

    def bulks(self) -> tuple[float, float]:
        return self.n.bulk(), self.p.bulk()

    def given_lithium(self) -> float | None:
        return self.n_li0

    def find_surfaces(self, anode_current: float, cathode_current: float, side: float) -> None:
        self.anode.surface[0] = self.n.surface_with(self.anode, anode_current - side)
        self.cathode.surface[0] = self.p.surface_with(self.cathode, cathode_current)

    @output
    def n_li(self) -> Moles:
        self.refresh()
        return self.anode.sites * self.n.bulk() + self.cathode.sites * self.p.bulk()

    def update(self, side_current: Annotated[Vector, "A/m^3"]) -> None:
        self.n.advance(self.anode, self.anode.reaction[0] - mean(side_current) / self.anode.specific_area)
        self.p.advance(self.cathode, self.cathode.reaction[0])


class RawReducedSPM(Raw, Reduced):  # pyright: ignore[reportIncompatibleVariableOverride]
    """The ReducedSPM with the states x1 and x2."""

    def bulks(self) -> tuple[float, float]:
        return self.n.bulk(), self.cathode_with(self.lithium(), self.n.bulk())

    def given_lithium(self) -> float | None:
        return self.n_li

    def find_surfaces(self, anode_current: float, cathode_current: float, side: float) -> None:
        self.anode.surface[0] = self.n.surface_with(self.anode, anode_current)
        self.cathode.surface[0] = self.cathode_with(self.lithium(), self.anode.surface[0])

    def update(self) -> None:
        self.n.advance(self.anode, self.anode.reaction[0])
