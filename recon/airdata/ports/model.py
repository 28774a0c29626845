"""The measurement model of the pressure ports, and its inversion by weighted least squares.

    p_i = p_s + q C_p,i(alpha, beta, M)          M^2 = 2 q / (gamma p_s)
    dx  = (H^T W H)^-1 H^T W (y - p(x))          Gauss-Newton step (Karlgaard Eq. 19 and 33)

The state x is angle of attack, sideslip, dynamic pressure q and static pressure p_s. C_p,i is the table's
pressure coefficient at port i, and gamma the ratio of specific heats. y holds the measured pressures, H is
the Jacobian of p(x), and W the inverse of the noise variances. Each time is solved by itself.

Assumes independent noise at the ports. Their systematic errors, and the table's, are for `calibration`.
"""

import math
from dataclasses import dataclass

import numpy as np

from scenarios.common.constants import Array, Indices, Mask
from scenarios.models.aero.ports import PortTable

ALPHA, BETA, DYNAMIC, STATIC = range(4)
# Difference steps that span the corners of the interpolated table, which the iteration would else circle.
ANGLE_STEP, SLOWNESS_STEP = math.radians(1.0), 0.004
LONGEST_STEP, LARGEST = math.radians(8.0), math.radians(60.0)
SETTLED, MOST_ITERATIONS = 0.05, 15  # a step below this many sigmas ends the iteration


@dataclass(frozen=True)
class PortModel:
    """A state is a row of angle of attack, sideslip, dynamic pressure and static pressure."""

    table: PortTable
    heat_ratio: Array | float  # at each time, once the temperature is known
    ports: Indices  # those in use

    def _coefficients(self, alpha: Array, beta: Array, slowness: Array) -> Array:
        v, w = np.sin(beta), np.sin(alpha) * np.cos(beta)
        total, windward = np.arctan2(np.hypot(v, w), np.cos(alpha) * np.cos(beta)), np.arctan2(v, w)
        return np.column_stack(
            [self.table.coefficient(port, slowness**-0.5, total, windward) for port in self.ports]
        )

    def linearised(self, state: Array, rows: Indices | slice = slice(None)) -> tuple[Array, Array]:
        """The predicted pressures, and their Jacobian `[time, port, state]`.

        C_p is nearly linear in the `slowness`, 1 / M^2 = gamma p_s / 2 q. It is extrapolated in that
        variable, so that the model stays smooth where noise makes the static pressure negative.
        """
        alpha, beta, dynamic, static = state.T
        heat_ratio = np.asarray(self.heat_ratio)[rows] if np.ndim(self.heat_ratio) else self.heat_ratio
        slowness = 0.5 * heat_ratio * static / dynamic
        clipped = np.clip(slowness, self.table.axes[0][-1] ** -2.0, 4.0)
        base = self._coefficients(alpha, beta, clipped)
        by_slowness = (self._coefficients(alpha, beta, clipped + SLOWNESS_STEP) - base) / SLOWNESS_STEP
        base += by_slowness * (slowness - clipped)[:, None]
        columns = [
            (
                self._coefficients(alpha + a, beta + b, clipped)
                - self._coefficients(alpha - a, beta - b, clipped)
            )
            * (0.5 * dynamic[:, None] / ANGLE_STEP)
            for a, b in ANGLE_STEP * np.eye(2)
        ]
        columns += [base - by_slowness * slowness[:, None], 1.0 + 0.5 * (heat_ratio * by_slowness.T).T]
        return static[:, None] + dynamic[:, None] * base, np.stack(columns, axis=-1)


@dataclass(frozen=True)
class MachAid:
    """The IMU's Mach number as one more measurement, in the linear form p_s - 2 q / (gamma M^2) = 0."""

    static_ratio: Array  # 2 / (gamma M^2)
    variance: Array  # of that difference; infinite for a solution from the pressures alone


@dataclass(frozen=True)
class PortFit:
    """The last row of `jacobian`, `residuals` and `variance` belongs to the Mach number."""

    state: Array
    jacobian: Array
    residuals: Array
    variance: Array
    gain: Array  # [time, state, measurement]
    converged: Mask

    @property
    def covariance(self) -> Array:
        """The state's covariance from the ports' noise alone (Karlgaard Eq. 20)."""
        gain = self.gain[..., :-1]
        return np.asarray((gain * self.variance[:, None, :-1]) @ gain.transpose(0, 2, 1))


def weighted_gain(jacobian: Array, variance: Array) -> tuple[Array, Array]:
    """(H' W H)^-1 H' W at each time, solved in scaled states, and the states' sigmas."""
    weighted = jacobian.transpose(0, 2, 1) / variance[:, None, :]
    normal = weighted @ jacobian
    scale = np.sqrt(np.einsum("kii->ki", normal))[..., None] + 1e-150
    balanced = normal / scale / scale.transpose(0, 2, 1) + 1e-12 * np.eye(normal.shape[1])
    gain = np.linalg.solve(balanced, weighted / scale) / scale
    return gain, np.sqrt(np.einsum("kij,kj->ki", gain**2, np.where(np.isfinite(variance), variance, 0.0)))


def fit_ports(model: PortModel, guess: Array, pressure: Array, variance: Array, aid: MachAid) -> PortFit:
    """Gauss-Newton at every time at once (Karlgaard Eq. 19 and 33)."""
    state, count = guess.copy(), len(guess)
    variance = np.column_stack([variance, aid.variance])
    jacobian, residuals = np.zeros((*variance.shape, 4)), np.zeros(variance.shape)
    jacobian[:, -1, DYNAMIC], jacobian[:, -1, STATIC] = -aid.static_ratio, 1.0
    gain, active = np.zeros((count, 4, variance.shape[1])), np.arange(count)
    for _ in range(MOST_ITERATIONS):
        predicted, jacobian[active, :-1] = model.linearised(state[active], active)
        residuals[active, :-1] = pressure[active] - predicted
        residuals[active, -1] = -np.sum(jacobian[active, -1] * state[active], axis=1)
        gain[active], sigma = weighted_gain(jacobian[active], variance[active])
        step = np.einsum("kij,kj->ki", gain[active], residuals[active])
        excess = np.maximum(
            np.hypot(step[:, ALPHA], step[:, BETA]) / LONGEST_STEP,
            -2.0 * step[:, DYNAMIC] / state[active, DYNAMIC],
        )
        step /= np.maximum(excess, 1.0)[:, None]
        state[active] += step
        residuals[active] -= np.einsum("kij,kj->ki", jacobian[active], step)
        active = active[np.any(np.abs(step) > SETTLED * sigma, axis=1)]
        if not len(active):
            break
    converged = np.hypot(state[:, ALPHA], state[:, BETA]) < LARGEST
    converged[active] = False
    state[~converged] = guess[~converged]
    return PortFit(state, jacobian, residuals, variance, gain, converged)
