"""The Doyle-Fuller-Newman model."""

from typing import Annotated

from ....graph import Amperes, OutOfRange, Vector, Volts, output, param, scratch
from .cell import CountedCell
from .electrolyte import Electrolyte
from .numerics import mean, spread
from .porous import PorousElectrode

MOST_PARTS = 1000
COLLAPSE = 2.0  # V


class DFN(CountedCell):
    """The pseudo-two-dimensional model: rows of particles in porous electrodes, and the electrolyte between them.

    Fick's law in each particle (2.1) and in the electrolyte (2.2), Ohm's law in the solid (2.12) and
    in the electrolyte (2.13), and Butler-Volmer at each particle (2.22), behind the anode's film (2.25).

    Doyle, Fuller and Newman (1993), with the equation numbers of Zhou's dissertation. `side_current`
    (A/m³, negative) is one value for the anode or one for each particle, and takes lithium for good;
    `y_phi` and `y_phi_profile` are what drives it. Profiles run from the anode's collector to the cathode's.
    """

    needs_electrolyte = True
    particles: int = param(50, "in each electrode; the separator has half as many volumes", at_least=1, at_most=2000)
    density: float = scratch()
    drawn: float = scratch()
    anode: PorousElectrode
    cathode: PorousElectrode

    def setup(self) -> None:
        super().setup()
        count, between = self.particles, self.separator_volumes
        self.electrolyte = Electrolyte(self, [count, between, count])
        in_anode = self.anode_conductivity * self.anode_solid_fraction
        in_cathode = self.cathode_conductivity * self.cathode_solid_fraction
        anode = PorousElectrode(self.material("anode"), self.pade_order, count, 0, in_anode)
        cathode = PorousElectrode(self.material("cathode"), self.pade_order, count, count + between, in_cathode)
        self.anode, self.cathode = anode, cathode  # pyright: ignore[reportIncompatibleVariableOverride]

    def solve(self, current: Amperes, side_current: Vector) -> None:
        self.refresh()
        self.drawn, self.density = current, current / self.area
        anode, cathode = self.bulks()
        spread(side_current, 1 / self.anode.specific_area, self.anode.side)
        self.electrolyte.conduct(self.electrolyte_conductivity.scale)
        self.anode.distribute(anode, 0.0, self.density, self.film_resistance, self.electrolyte)
        self.cathode.distribute(cathode, self.density, 0.0, 0.0, self.electrolyte)

    def check(self) -> None:
        self.check_surfaces()
        # Part of an electrode may run dry while the rest carries the current. The end is when the voltage gives way.
        salt, scarce = self.electrolyte.salt, 0.01 * self.electrolyte_concentration
        if min(salt[0], salt[len(salt) - 1]) < scarce and abs(self.voltage() - self.open_circuit_voltage()) > COLLAPSE:
            if salt[0] < scarce:
                raise OutOfRange("the electrolyte in its anode has run out of salt. Charge more slowly.")
            raise OutOfRange("the electrolyte in its cathode has run out of salt. Draw less current.")

    @output
    def voltage(self) -> Volts:
        """From the anode's collector through its last particle, the separator and the cathode's first, (2.31)."""
        anode, cathode, electrolyte, last = self.anode, self.cathode, self.electrolyte, len(self.anode.surface) - 1
        separator = 0.0
        voltage = cathode.potential[0] - anode.potential[last] - self.film_resistance * anode.reaction[last]
        for f in range(last + 1, cathode.first + 1):
            voltage += electrolyte.push[f]
            separator += electrolyte.resistance[f]
        voltage -= separator * self.density + anode.solid_drop(self.density) + cathode.solid_drop(self.density)
        return voltage - self.anticipation(
            self.drawn, separator / self.area + self.film_resistance / anode.surface_area
        )

    @output
    def anode_bulk_profile(self) -> Annotated[Vector, "1"]:
        for k in range(len(self.along)):
            self.along[k] = self.anode_at(self.soc) + self.anode.excess[k]
        return self.along

    @output
    def cathode_bulk_profile(self) -> Annotated[Vector, "1"]:
        self.refresh()
        for k in range(len(self.along)):
            self.along[k] = self.bulks()[1] + self.cathode.excess[k]
        return self.along

    @output
    def concentration_profile(self) -> Annotated[Vector, "mol/m^3"]:
        return self.electrolyte.concentration

    @output
    def electrolyte_potential_profile(self) -> Annotated[Vector, "V"]:
        """phi_e, from zero in the first volume, (2.15)."""
        potential, count, first = self.across, len(self.along), self.cathode.first
        potential[0] = 0.0
        for f in range(1, len(potential)):
            ionic = self.anode.ionic(f) if f < count else self.cathode.ionic(f - first) if f > first else self.density
            potential[f] = potential[f - 1] + self.electrolyte.push[f] - self.electrolyte.resistance[f] * ionic
        return potential

    def update(self, current: Amperes, side_current: Vector) -> None:
        """One step, which is taken in parts only where the electrolyte is running out of salt."""
        anode, cathode, electrolyte = self.anode, self.cathode, self.electrolyte
        left = self.dt
        while left > 0:
            if left < self.dt:
                self.solve(current, side_current)
            electrolyte.diffuse(self.electrolyte_diffusivity.scale)  # pyright: ignore[reportOptionalMemberAccess]
            anode.release(electrolyte)
            cathode.release(electrolyte)
            part = min(max(electrolyte.safe_step(left), self.dt / MOST_PARTS), left)
            self.take_steps_of(part)
            anode.look_ahead(electrolyte)
            cathode.look_ahead(electrolyte)
            anode.advance()
            cathode.advance()
            electrolyte.advance(part)
            self.count_lithium(current, mean(side_current))
            left = left - part if left - part > 1e-9 * self.dt else 0.0
        self.take_steps_of(self.dt)
        self.last_current = current

    def take_steps_of(self, dt: float) -> None:
        if dt != self.anode.dt:
            self.anode.discretise(dt)
            self.cathode.discretise(dt)
