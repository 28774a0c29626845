"""Flow angles from the ratios of lateral to axial acceleration (Karlgaard Eq. 10 to 14, Withers 2.11).

    a_y / a_x = (C_N / C_A) sin(beta) / sin(total)
    a_z / a_x = (C_N / C_A) sin(alpha) cos(beta) / sin(total)          cos(total) = cos(alpha) cos(beta)

a is the specific force in body axes, alpha the angle of attack and beta the sideslip. The table gives C_N and
C_A at the total angle, the Mach number and the Knudsen number. Newton's method solves for alpha and beta.
Density cancels, and a relative error of C_N / C_A is about the same relative error of the angle.

Assumes an axisymmetric capsule, and that the only sensed force is aerodynamic.
"""

import math
from dataclasses import dataclass

import numpy as np

from recon.airdata.flow import Angles, Flow
from recon.airdata.sensed import lateral_force, oscillation_half_width
from recon.common.capsule import Capsule, tabulated
from recon.common.uncertain import Uncertain, chain, constant_error, smooth_error
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.signals.samples import SPARSE
from scenarios.common.constants import GAS_CONSTANT, Array, Mask
from scenarios.common.interpolation import blend, locate
from scenarios.common.kernels import kernel
from scenarios.models.aero.table import AXIAL, MOMENT, NORMAL, AeroTable, coefficient

TOLERANCE, MOST_ITERATIONS = 1e-9, 30
PERTURBATION, LONGEST_STEP, LARGEST = 1e-4, math.radians(10.0), math.radians(60.0)
NOISIEST = math.radians(2.0)  # an angle whose sigma from the sensors is larger is not used
ROUGH_ANGLE = 0.05  # rad, at which that is judged


@kernel
def _ratios(
    table: AeroTable, mach: tuple[int, float], knudsen: tuple[int, float], alpha: float, beta: float
) -> tuple[float, float]:
    """a_y / a_x and a_z / a_x."""
    v, w = math.sin(beta), math.sin(alpha) * math.cos(beta)
    sideways = max(math.hypot(v, w), 1e-30)
    total = locate(table.alpha, math.atan2(sideways, math.cos(alpha) * math.cos(beta)))
    ratio = blend(table.values, mach, knudsen, total, NORMAL) / blend(
        table.values, mach, knudsen, total, AXIAL
    )
    return ratio * v / sideways, ratio * w / sideways


@kernel
def _newton(
    table: AeroTable,
    mach: Array,
    knudsen: Array,
    measured: Array,
    angles: Array,
    inverse: Array,
    converged: Mask,
) -> None:
    """Solve for `angles[k]` = alpha, beta from its value on entry. `inverse[k]` is d angles / d ratios."""
    for k in range(len(mach)):
        at_mach, at_knudsen = locate(table.mach, mach[k]), locate(table.log_knudsen, math.log(knudsen[k]))
        alpha, beta = angles[k, 0], angles[k, 1]
        converged[k] = False
        for _ in range(MOST_ITERATIONS):
            y, z = _ratios(table, at_mach, at_knudsen, alpha, beta)
            y_alpha, z_alpha = _ratios(table, at_mach, at_knudsen, alpha + PERTURBATION, beta)
            y_beta, z_beta = _ratios(table, at_mach, at_knudsen, alpha, beta + PERTURBATION)
            scale = PERTURBATION / ((y_alpha - y) * (z_beta - z) - (y_beta - y) * (z_alpha - z))
            inverse[k, 0, 0], inverse[k, 0, 1] = scale * (z_beta - z), -scale * (y_beta - y)
            inverse[k, 1, 0], inverse[k, 1, 1] = -scale * (z_alpha - z), scale * (y_alpha - y)
            by_alpha = inverse[k, 0, 0] * (measured[k, 0] - y) + inverse[k, 0, 1] * (measured[k, 1] - z)
            by_beta = inverse[k, 1, 0] * (measured[k, 0] - y) + inverse[k, 1, 1] * (measured[k, 1] - z)
            step = math.hypot(by_alpha, by_beta)
            shorten = min(1.0, LONGEST_STEP / max(step, 1e-30))
            alpha, beta = alpha + shorten * by_alpha, beta + shorten * by_beta
            if not math.hypot(alpha, beta) < LARGEST:
                break
            if step < TOLERANCE:
                converged[k] = True
                break
        angles[k, 0], angles[k, 1] = (alpha, beta) if converged[k] else (0.0, 0.0)
        if not converged[k]:
            inverse[k] = 0.0


def _moment_coupling(capsule: Capsule, imu: ConditionedImu) -> float:
    """The apparent lateral force for each unit of moment about the centre of mass, in 1/m.

    Without gyros the lever arm's w' x l stays in the measurements, and w' is the moment over the inertia.
    """
    if imu.rate is not None and np.median(imu.rate.memory) <= SPARSE:
        return 0.0
    vehicle, ahead = capsule.scenario.known_vehicle, float(imu.sheet.accelerometer.lever_arms[1:, 0].mean())
    return vehicle.mass_kg * ahead / float(np.mean(vehicle.inertia_kg_m2[1:]))


def sensed_table(capsule: Capsule, imu: ConditionedImu) -> AeroTable:
    """The table as the lateral accelerometers sense it: C_N includes the moment's lever-arm term."""
    table, vehicle, coupling = capsule.table, capsule.scenario.known_vehicle, _moment_coupling(capsule, imu)
    if not coupling:
        return table
    values = table.values.copy()
    values[..., NORMAL] += coupling * (
        vehicle.diameter_m * values[..., MOMENT] - vehicle.centre_of_mass_m[0] * values[..., NORMAL]
    )
    return table._replace(values=values)


@dataclass(frozen=True)
class Ratios:
    capsule: Capsule
    table: AeroTable
    side: Uncertain  # a_y / a_x
    normal: Uncertain  # a_z / a_x
    first_guess: Array  # rows of alpha and beta
    measurable: Mask  # where the sensors are good enough

    def _table_error(self, mach: Uncertain, knudsen: Uncertain, total: Array) -> Uncertain:
        """Relative error of C_N / C_A. Whatever the moment adds to C_N has the moment's error."""
        capsule, angle = self.capsule, Uncertain(np.maximum(total, 1e-3))
        sensed, axial = (tabulated(self.table, column, mach, knudsen, angle) for column in (NORMAL, AXIAL))
        size = np.where(sensed.value == 0.0, 1.0, sensed.value)
        force = tabulated(capsule.table, NORMAL, mach.exact, knudsen.exact, angle).value / size
        return (
            chain(np.zeros(len(total)), (1.0 / size, sensed), (-1.0 / axial.value, axial))
            + capsule.normal_error(mach.value) * force
            + moment_error(capsule, mach.value) * (1.0 - force)
            - capsule.axial_error(mach.value, knudsen.value)
        )

    def solve(self, mach: Uncertain, knudsen: Uncertain, *, errors: bool) -> tuple[Angles, Mask]:
        """The angles, and where Newton's method failed although the sensors were good enough."""
        angles, count = self.first_guess.copy(), len(self.first_guess)
        inverse, converged = np.zeros((count, 2, 2)), np.zeros(count, dtype=bool)
        measured = np.column_stack([self.side.value, self.normal.value])
        _newton(self.table, mach.value, knudsen.value, measured, angles, inverse, converged)
        solved = Angles(Uncertain(angles[:, 0]), Uncertain(angles[:, 1]), converged & self.measurable)
        if errors:
            relative = self._table_error(mach, knudsen, solved.total.value)
            alpha, beta = (
                chain(
                    angles[:, n],
                    (inverse[:, n, 0], self.side),
                    (inverse[:, n, 1], self.normal),
                    (-np.sum(inverse[:, n] * measured, axis=1), relative),
                )
                for n in range(2)
            )
            solved = Angles(alpha, beta, solved.valid)
        return solved, self.measurable & ~converged


def moment_error(capsule: Capsule, mach: Array) -> Uncertain:
    """Relative error of the static moment about the entry centre of mass."""
    sigma = capsule.scenario.aerodynamics.sigma
    return smooth_error("moment coefficient", sigma.moment, np.log(mach) / sigma.log_mach_length)


def _ratio_per_radian(capsule: Capsule, table: AeroTable, airspeed: Array, deceleration: Array) -> Array:
    """d(C_N / C_A) / d(alpha) at a rough flight condition, so that it stays fixed during the iteration."""
    scenario = capsule.scenario
    vehicle, planet = scenario.known_vehicle, scenario.planet
    density = 2.0 * vehicle.mass_kg * deceleration / (vehicle.reference_area_m2 * airspeed**2)
    density /= capsule.typical(AXIAL)
    specific_gas_constant = GAS_CONSTANT / planet.molar_mass(np.zeros(1))
    knudsen = planet.free_path_constant / (density * specific_gas_constant * vehicle.diameter_m)
    normal, axial = (
        coefficient(table, column, airspeed / planet.sound_speed_m_s, knudsen, ROUGH_ANGLE)
        for column in (NORMAL, AXIAL)
    )
    return np.asarray(np.abs(normal / axial) / ROUGH_ANGLE)


def _mostly_bridged(imu: ConditionedImu, time: Array, half_width: Array) -> Mask:
    """A bridge over a lateral axis keeps the mean and loses the oscillation, so it measures no angle."""
    bridged = (imu.force.guessed[:, 1:] > 0.0).astype(float)
    return np.asarray(
        imu.force.between(bridged, time - half_width, time + half_width).max(axis=1) > half_width
    )


def ratios_along(capsule: Capsule, imu: ConditionedImu, flow: Flow, deceleration: Uncertain) -> Ratios:
    """The measured ratios, less the lever-arm term of the axial force's moment about the centre of mass."""
    vehicle, table, coupling = (
        capsule.scenario.known_vehicle,
        sensed_table(capsule, imu),
        _moment_coupling(capsule, imu),
    )
    side, normal = (
        -force / deceleration
        - (constant_error(f"centre of mass, {axis}", vehicle.centre_of_mass_sigma_m) + offset) * coupling
        for force, axis, offset in zip(
            lateral_force(imu, capsule, flow.time, deceleration.value),
            "yz",
            vehicle.centre_of_mass_m[1:],
            strict=True,
        )
    )
    guess = np.zeros((len(flow.time), 2))
    if flow.angles:
        guess = np.column_stack([flow.angles.alpha.value, flow.angles.beta.value])
    sensitivity = _ratio_per_radian(capsule, table, flow.airspeed.value, deceleration.value)
    measurable = np.maximum(side.sigma, normal.sigma) < NOISIEST * sensitivity
    measurable &= ~_mostly_bridged(imu, flow.time, oscillation_half_width(capsule, deceleration.value))
    return Ratios(capsule, table, side, normal, guess, measurable)
