"""The capsule's aerodynamic model: its coefficient table with its errors, its trim and its pitch dynamics.

    C_D / C_A = cos(alpha) + (C_N / C_A) sin(alpha)
    l = -(d C_m - x C_N) / (C_A alpha)             restoring arm, at a small alpha
    omega^2 = m a l / I                            frequency of the pitch oscillation

C_A, C_N and C_m are the table's axial, normal and pitching-moment coefficients, and alpha is the total angle
of attack. d is the diameter, x the centre of mass along body x, m the mass, a the axial deceleration, and I
the smaller lateral moment of inertia. The capsule trims where the restoring moment balances that of the axial
force about the offset centre of mass.

Assumes an axisymmetric capsule. Where one value must stand for the whole entry, it is that of continuum flow
at Mach 20. The table's errors are those of the scenario's `aerodynamics.sigma`.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recon.common.uncertain import Uncertain, chain, constant_error, smooth_error
from scenarios import Scenario
from scenarios.common.constants import GAS_CONSTANT, Array
from scenarios.models.aero.table import (
    AXIAL,
    MOMENT,
    NORMAL,
    AeroTable,
    axial_sigma,
    coefficient,
    load_table,
    rarefaction,
)

# The Mach number, Knudsen number and angle of attack at which one value stands for the whole entry.
TYPICAL_MACH, CONTINUUM, SMALL_ANGLE = 20.0, 1e-5, math.radians(2.0)
ENTRY_MACH, MOST_OF = np.geomspace(2.0, 28.0, 21), 0.8  # assumed
ALPHA_MODES = 6  # error modes of the assumed angle of attack
NEGLECTED = "neglected lift and angle of attack"  # an error source that several stages share


def tabulated(
    table: AeroTable, column: int, mach: Uncertain, knudsen: Uncertain, alpha: Uncertain
) -> Uncertain:
    """A coefficient from the table. Errors of the flight condition propagate by central differences."""
    m, kn, a = mach.value, knudsen.value, alpha.value
    value = coefficient(table, column, m, kn, a)
    if not (mach.errors or knudsen.errors or alpha.errors):
        return Uncertain(value)
    lower = np.maximum(a - 0.004, 0.0)
    return chain(
        value,
        (
            (coefficient(table, column, 1.02 * m, kn, a) - coefficient(table, column, 0.98 * m, kn, a))
            / (0.04 * m),
            mach,
        ),
        (
            (coefficient(table, column, m, 1.1 * kn, a) - coefficient(table, column, m, 0.9 * kn, a))
            / (0.2 * kn),
            knudsen,
        ),
        (
            (coefficient(table, column, m, kn, a + 0.004) - coefficient(table, column, m, kn, lower))
            / (a + 0.004 - lower),
            alpha,
        ),
    )


@dataclass(frozen=True)
class Capsule:
    scenario: Scenario

    @cached_property
    def table(self) -> AeroTable:
        return load_table(self.scenario.aerodynamics)

    def typical(self, column: int, alpha: Array | float = SMALL_ANGLE) -> Array:
        return coefficient(self.table, column, TYPICAL_MACH, CONTINUUM, alpha)

    def _along_mach(self, source: str, sigma: Array | float, mach: Array) -> Uncertain:
        return smooth_error(source, sigma, np.log(mach) / self.scenario.aerodynamics.sigma.log_mach_length)

    def axial_error(self, mach: Array, knudsen: Array) -> Uncertain:
        """The error of ln C_A."""
        sigma = self.scenario.aerodynamics.sigma
        return (
            self._along_mach("axial coefficient, by Mach number", axial_sigma(sigma, mach), mach)
            + constant_error("axial coefficient, uniform", sigma.axial_uniform)
            + constant_error(
                "axial coefficient, rarefied", sigma.axial_rarefied * rarefaction(np.log(knudsen)) ** 0.5
            )
        )

    def normal_error(self, mach: Array) -> Uncertain:
        """The error of ln C_N."""
        return self._along_mach("normal coefficient", self.scenario.aerodynamics.sigma.normal, mach)

    @cached_property
    def normal_slope(self) -> float:
        """C_N / C_A per radian."""
        return float(self.typical(NORMAL) / self.typical(AXIAL)) / SMALL_ANGLE

    @cached_property
    def restoring_arm(self) -> float:
        """The restoring moment about the centre of mass per radian, over the axial force: a length.

        A static instability near Mach 20 must not stand for the whole entry. So it is no less than most of
        the median over the entry's Mach numbers.
        """
        vehicle, mach = self.scenario.known_vehicle, np.append(TYPICAL_MACH, ENTRY_MACH)
        axial, normal, moment = (
            coefficient(self.table, column, mach, CONTINUUM, SMALL_ANGLE)
            for column in (AXIAL, NORMAL, MOMENT)
        )
        arms = (vehicle.centre_of_mass_m[0] * normal - vehicle.diameter_m * moment) / axial / SMALL_ANGLE
        return max(float(arms[0]), MOST_OF * float(np.median(arms[1:])), 1e-3 * vehicle.diameter_m)

    def pitch_frequency(self, deceleration: Array) -> Array:
        """In rad/s."""
        vehicle = self.scenario.known_vehicle
        return np.sqrt(
            np.abs(deceleration) * vehicle.mass_kg * self.restoring_arm / min(vehicle.inertia_kg_m2[1:])
        )

    def drag_over_axial(self, alpha: Uncertain) -> Uncertain:
        """C_D / C_A = cos(alpha) + (C_N / C_A) sin(alpha)."""
        angle, slope = alpha.value, self.normal_slope
        value = np.cos(angle) + self.typical(NORMAL, angle) / self.typical(AXIAL, angle) * np.sin(angle)
        return chain(value, ((2.0 * slope - 1.0) * np.sin(angle), alpha))

    @cached_property
    def trim(self) -> float:
        """The total angle of attack at which the moment about the offset centre of mass vanishes."""
        vehicle, angles = self.scenario.known_vehicle, np.radians(np.arange(46.0))
        x, y, z = vehicle.centre_of_mass_m
        restoring = x * self.typical(NORMAL, angles) - vehicle.diameter_m * self.typical(MOMENT, angles)
        offsets = np.maximum.accumulate(restoring / np.maximum(self.typical(AXIAL, angles), 1e-6))
        return float(np.interp(math.hypot(y, z), offsets, angles)) if (y or z) and offsets[-1] > 0.0 else 0.0

    def lift_over_normal(
        self, alpha: Array | float, mach: Array | float = TYPICAL_MACH, knudsen: Array | float = CONTINUUM
    ) -> Array:
        """L / (N cos(alpha)) = tan(alpha) C_A / C_N - 1. On a blunt body the axial force gives most of L."""
        angle = np.clip(alpha, SMALL_ANGLE, 0.25 * math.pi)
        axial, normal = (coefficient(self.table, column, mach, knudsen, angle) for column in (AXIAL, NORMAL))
        return np.asarray(np.tan(angle) * axial / np.maximum(normal, 1e-4) - 1.0)

    def rough_condition(self, airspeed: Array, deceleration: Array) -> tuple[Array, Array]:
        """Approximate Mach and Knudsen numbers, for use before the atmosphere is solved for."""
        vehicle, planet = self.scenario.known_vehicle, self.scenario.planet
        loading = vehicle.mass_kg / (vehicle.reference_area_m2 * self.typical(AXIAL))
        density = 2.0 * loading * np.maximum(deceleration, 1e-9) / airspeed**2
        specific_gas_constant = GAS_CONSTANT / planet.molar_mass(np.zeros(1))
        return airspeed / planet.sound_speed_m_s, planet.free_path_constant / (
            density * specific_gas_constant * vehicle.diameter_m
        )

    def assumed_alpha(self, speed: Array, observed: Array | None = None) -> Uncertain:
        """The total angle of attack for a method that does not measure it: the scenario's, or the trim.

        Its error is correlated over a factor of e in speed. If the record's attitude gives an `observed`
        angle, the error's size is known. Forces vary with the square of the angle, so the equivalent linear
        error is (observed^2 - assumed^2) / (2 assumed).
        """
        settings = self.scenario.reconstruction
        angle = max(math.radians(settings.assumed_alpha_deg), self.trim)
        if observed is not None and angle:
            return constant_error(NEGLECTED, (observed**2 - angle**2) / (2.0 * angle)) + angle
        sigma = math.radians(settings.assumed_alpha_sigma_deg)
        return smooth_error("assumed angle of attack", sigma, np.log(speed), ALPHA_MODES) + angle
