"""The Doyle-Fuller-Newman model."""

from typing import Annotated

from ....graph import Amperes, OutOfRange, Vector, Volts, output, param, scratch
from .blend import Blend, electrode_of
from .cell import CountedCell
from .electrode import Particles
from .electrolyte import Electrolyte
from .numerics import mean, spread
from .porous import Pores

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

    needs_electrolyte = is_porous = True
    particles: int = param(50, "in each electrode; the separator has half as many volumes", at_least=1, at_most=2000)
    density: float = scratch()

    def setup(self) -> None:
        count, between = self.particles, self.separator_volumes
        self.electrolyte = Electrolyte(self, [count, between, count])
        super().setup()
        self.anode_pores = Pores(self.anode_thickness, count, 0, self.solid_conductivity("anode"))
        self.cathode_pores = Pores(self.cathode_thickness, count, count + between, self.solid_conductivity("cathode"))

    def electrodes(self) -> tuple[Particles | Blend, Particles | Blend]:
        return electrode_of(self, "anode", self.particles), electrode_of(self, "cathode", self.particles)

    def solve(self, current: Amperes, side_current: Vector) -> None:
        self.refresh()
        self.drawn, self.density = current, current / self.area
        anode, cathode = self.bulks()
        self.anode.find_surfaces(anode)
        self.cathode.find_surfaces(cathode)
        spread(side_current, 1 / self.anode.specific_area, self.anode.side)
        self.electrolyte.find_pushes(self.anode.thermal)
        self.electrolyte.conduct(self.electrolyte_conductivity.scale * self.conduction_factor)
        self.anode_pores.distribute(self.anode, 0.0, self.density, self.film_resistance, self.electrolyte)
        self.cathode_pores.distribute(self.cathode, self.density, 0.0, 0.0, self.electrolyte)

    def check(self) -> None:
        self.check_surfaces()
        # Part of an electrode may run dry while the rest carries the current. The end is when the voltage gives way.
        salt, scarce = self.electrolyte.salt, 0.01 * self.electrolyte_concentration
        if min(salt[0], salt[len(salt) - 1]) < scarce and abs(self.voltage() - self.open_circuit_voltage()) > COLLAPSE:
            if salt[0] < scarce:
                raise OutOfRange("the electrolyte in its anode has run out of salt. Charge more slowly.")
            raise OutOfRange("the electrolyte in its cathode has run out of salt. Draw less current.")

    def separator_resistance(self) -> float:
        """From the anode's last particle to the cathode's first, for each m²."""
        total = 0.0
        for f in range(len(self.along), self.cathode_pores.first + 1):
            total += self.electrolyte.resistance[f]
        return total

    def ohms(self) -> float:
        return self.separator_resistance() / self.area + self.film_resistance / self.anode.surface_area

    def terminal_voltage(self) -> float:
        """From the anode's collector through its last particle, the separator and the cathode's first, (2.31)."""
        anode, density, last = self.anode, self.density, len(self.along) - 1
        voltage = self.cathode.potential[0] - anode.potential[last] - self.film_resistance * anode.reaction[last]
        for f in range(last + 1, self.cathode_pores.first + 1):
            voltage += self.electrolyte.push[f]
        solid = self.anode_pores.solid_drop(density) + self.cathode_pores.solid_drop(density)
        return voltage - (self.separator_resistance() * density + solid)

    @output
    def anode_potential(self) -> Volts:
        """phi_s - phi_e inside the film, at the boundary with the separator. Lithium can plate below zero."""
        anode, electrolyte, last = self.anode, self.electrolyte, len(self.along) - 1
        inner, film = max(last - 1, 0), self.film_resistance
        # A parabola through the last two particles, with the slope at the boundary, where all the current is ionic.
        fall = electrolyte.resistance[last + 1] * self.density - electrolyte.push[last + 1]
        rise, in_film = anode.potential[last] - anode.potential[inner], anode.reaction[last] - anode.reaction[inner]
        return anode.potential[last] + 0.75 * electrolyte.anode_share * fall + rise / 8 - 0.375 * film * in_film

    @output
    def concentration_profile(self) -> Annotated[Vector, "mol/m^3"]:
        return self.electrolyte.concentration

    @output
    def electrolyte_potential_profile(self) -> Annotated[Vector, "V"]:
        """phi_e, from zero in the first volume, (2.15)."""
        potential, count, first = self.across, len(self.along), self.cathode_pores.first
        anode, cathode = self.anode_pores, self.cathode_pores
        potential[0] = 0.0
        for f in range(1, len(potential)):
            ionic = anode.ionic(f) if f < count else cathode.ionic(f - first) if f > first else self.density
            potential[f] = potential[f - 1] + self.electrolyte.push[f] - self.electrolyte.resistance[f] * ionic
        return potential

    def update(self, current: Amperes, side_current: Vector) -> None:
        """One step, which is taken in parts only where the electrolyte is running out of salt."""
        anode, cathode, electrolyte = self.anode, self.cathode, self.electrolyte
        left = self.dt
        while left > 0:
            if left < self.dt:
                self.solve(current, side_current)
            electrolyte.diffuse(self.electrolyte_diffusivity.scale * self.diffusion_factor)  # pyright: ignore[reportOptionalMemberAccess]
            self.anode_pores.release(anode, electrolyte)
            self.cathode_pores.release(cathode, electrolyte)
            part = min(max(electrolyte.safe_step(left), self.dt / MOST_PARTS), left)
            self.take_steps_of(part)
            self.anode_pores.look_ahead(anode, electrolyte)
            self.cathode_pores.look_ahead(cathode, electrolyte)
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
