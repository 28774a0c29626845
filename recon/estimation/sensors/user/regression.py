"""The linear model of a user's function about an estimate, by regression through sigma points.

    h(y) = h0 + J (y - y0) + e

y is position, velocity and attitude, of mean y0 and covariance L L'. The points lie at y0 +- c L[:, j], with
c^2 = 3, as in `solvers/unscented.py`. While the estimate is uncertain, J is a mean slope over that
uncertainty and the linearisation error e is large. As it sharpens, J becomes the Jacobian and e vanishes.
This is the posterior linearisation of Garcia-Fernandez, Svensson and Sarkka (2017).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from recon.estimation.sensors.common.linear import MOTION, NAVIGATION
from recon.estimation.sensors.user.measurement import Measurement, State
from scenarios.common.constants import Array, Mask

SPREAD = np.sqrt(3.0)  # c
NARROWEST = np.repeat([0.01, 1e-4, 1e-6], 3)  # m, m/s and rad: least spread, to stay clear of rounding
RATE_STEP = 1e-5  # rad/s
PARAMETER_STEP = 1e-3  # of a parameter's prior sigma


@dataclass(frozen=True)
class Linearisation:
    """Each array has a row for each time, and then one for each column of the measurement."""

    state: State  # y0
    value: Array  # h0
    jacobian: Array  # J
    by_rate: Array
    by_parameter: dict[str, Array]
    error_sigma: Array  # of e


def _displaced(state: State, change: Array) -> State:
    """Fresh arrays, so that a function which changes its argument does no harm."""
    quaternion = state.quaternion.copy()
    if change[:, MOTION:].any():
        rotated = Rotation.from_rotvec(change[:, MOTION:]) * Rotation.from_quat(quaternion, scalar_first=True)
        quaternion = rotated.as_quat(scalar_first=True)
    return State(
        state.time.copy(),
        state.time_from_entry.copy(),
        state.position + change[:, :3],
        state.velocity + change[:, 3:MOTION],
        quaternion,
        state.angular_rate.copy(),
        dict(state.parameters),
    )


def _root(covariance: Array) -> Array:
    """L, with its first columns along the position's principal axes, so that no planet axis is special."""
    size = covariance.shape[1]
    covariance = covariance * (1.0 + 1e-9 * np.eye(size)) + np.diag(NARROWEST[:size] ** 2)
    axes = np.tile(np.eye(size), (len(covariance), 1, 1))
    axes[:, :3, :3] = np.linalg.eigh(covariance[:, :3, :3])[1]
    return np.asarray(axes @ np.linalg.cholesky(axes.transpose(0, 2, 1) @ covariance @ axes))


def linearise(measurement: Measurement, state: State, covariance: Array, needed: Mask) -> Linearisation:
    """`covariance` is that of position and velocity at each time, and of the attitude if there is one."""
    size, still = covariance.shape[1], np.zeros((len(covariance), NAVIGATION))

    def predicted(at: State = state, change: Array = still) -> Array:
        return np.where(needed, measurement.predicted(_displaced(at, change), needed), 0.0)

    def derivative(above: State, below: State, step: float) -> Array:
        return (predicted(above) - predicted(below)) / (2.0 * step)

    centre, root = predicted(), _root(covariance)
    steps = SPREAD * np.pad(root, ((0, 0), (0, NAVIGATION - size), (0, 0))).transpose(2, 0, 1)
    above, below = (
        np.stack([predicted(state, side * step) for step in steps], axis=1) for side in (1.0, -1.0)
    )
    odd, even = (above - below) / (2.0 * SPREAD), (above + below - 2.0 * centre[:, None]) / (2.0 * SPREAD**2)
    jacobian = np.linalg.solve(root.transpose(0, 2, 1), odd).transpose(0, 2, 1)

    by_rate = np.zeros((*centre.shape, 3))
    for axis in range(size - MOTION):
        step = RATE_STEP * np.eye(3)[axis]
        pair = (replace(state, angular_rate=state.angular_rate + side * step) for side in (1.0, -1.0))
        by_rate[..., axis] = derivative(next(pair), next(pair), RATE_STEP)
    by_parameter = {}
    for name, sigma in measurement.parameters.items():
        if sigma > 0.0:
            values = state.parameters[name] + PARAMETER_STEP * sigma * np.array([1.0, -1.0])
            pair = (replace(state, parameters=state.parameters | {name: float(value)}) for value in values)
            by_parameter[name] = derivative(next(pair), next(pair), PARAMETER_STEP * sigma)
    # A quadratic form in normal numbers has the variance 2 tr(A^2), which is at most this.
    error_sigma = np.sqrt(2.0) * np.abs(even).sum(axis=1)
    jacobian = np.pad(jacobian, ((0, 0), (0, 0), (0, NAVIGATION - size)))
    return Linearisation(state, centre + even.sum(axis=1), jacobian, by_rate, by_parameter, error_sigma)
