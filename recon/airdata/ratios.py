"""Flow angles from the ratios of lateral to axial acceleration (Karlgaard Eq. 10 to 14, Withers 2.11)."""

import math
from dataclasses import dataclass

import numpy as np

from recon.airdata.flow import Angles
from recon.capsule import Capsule, tabulated
from recon.conditioning.imu import ConditionedImu
from recon.conditioning.samples import SPARSE
from recon.uncertain import Uncertain, chain
from scenarios.aero.table import AXIAL, MOMENT, NORMAL, AeroTable
from scenarios.constants import Array, Mask
from scenarios.kernels import blend, kernel, locate

TOLERANCE, MOST_ITERATIONS = 1e-9, 30
PERTURBATION, LONGEST_STEP, LARGEST = 1e-4, math.radians(10.0), math.radians(60.0)
NOISIEST = math.radians(2.0)  # an angle that the sensors give less well than this is not used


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


def sensed_table(capsule: Capsule, imu: ConditionedImu) -> AeroTable:
    """The table as the lateral accelerometers feel it.

    Without gyros the lever arm's w' x l is still in their readings. The restoring moment causes it, so it is
    in proportion to the angle, and is put into C_N here.
    """
    table, vehicle = capsule.table, capsule.scenario.vehicle
    if imu.rate is not None and np.median(imu.rate.memory) <= SPARSE:
        return table
    ahead = float(imu.sheet.accelerometer.lever_arms[1:, 0].mean())
    moment = (
        vehicle.diameter_m * table.values[..., MOMENT]
        - vehicle.centre_of_mass_m[0] * table.values[..., NORMAL]
    )
    values = table.values.copy()
    values[..., NORMAL] += moment * vehicle.mass_kg * ahead / float(np.mean(vehicle.inertia_kg_m2[1:]))
    return table._replace(values=values)


@dataclass(frozen=True)
class Ratios:
    capsule: Capsule
    table: AeroTable
    side: Uncertain  # a_y / a_x
    normal: Uncertain  # a_z / a_x
    first_guess: Array  # rows of alpha and beta

    def solve(self, mach: Uncertain, knudsen: Uncertain, *, errors: bool) -> tuple[Angles, Mask]:
        """The angles, and where Newton's method failed although the sensors were good enough."""
        angles, count = self.first_guess.copy(), len(self.first_guess)
        inverse, converged = np.zeros((count, 2, 2)), np.zeros(count, dtype=bool)
        measured = np.column_stack([self.side.value, self.normal.value])
        _newton(self.table, mach.value, knudsen.value, measured, angles, inverse, converged)
        slope = (
            tabulated(self.table, NORMAL, mach.exact, knudsen.exact, Uncertain(np.full(count, 0.05))).value
            / 0.085
        )
        measurable = np.maximum(self.side.sigma, self.normal.sigma) < NOISIEST * np.abs(slope)
        solved = Angles(Uncertain(angles[:, 0]), Uncertain(angles[:, 1]), converged & measurable)
        if errors:
            total = Uncertain(np.maximum(solved.total.value, 1e-3))
            normal, axial = (
                tabulated(self.table, column, mach, knudsen, total) for column in (NORMAL, AXIAL)
            )
            relative = chain(
                total.value,
                (1.0 / np.where(normal.value == 0.0, 1.0, normal.value), normal),
                (-1.0 / axial.value, axial),
            )
            relative += self.capsule.normal_error(mach.value) - self.capsule.axial_error(
                mach.value, knudsen.value
            )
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
        return solved, measurable & ~converged
