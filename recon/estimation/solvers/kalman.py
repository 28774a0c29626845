"""The Kalman filter's forward pass, extended or unscented.

    update, for each scalar measurement z          predict, for each step
        S = H P H' + R                                 x = f(x)
        K = P H' / S                                   P = Phi P Phi' + Q
        x = x + K (z - h(x))
        P = (I - K H) P (I - K H)' + K R K'

H and Phi are the Jacobians of h and f (`linearisation.py`). A considered parameter has its row of K set to
zero, as in Schmidt's filter. The attitude error is multiplicative: after each update it is moved into the
quaternion and reset to zero.
"""

import math

import numpy as np

from recon.common.vectors import Quaternion, Vector, compose, from_rotation_vector, multiply
from recon.estimation.solvers.algebra import (
    add_process_noise,
    inner,
    joseph_update,
    propagate_covariance,
    propagate_parameters,
    to_physical,
    transposed_product,
)
from recon.estimation.solvers.history import FilterHistory, store_estimate
from recon.estimation.solvers.linearisation import Workspace, linearise_measurement, linearise_step
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.unscented import SigmaPoints
from recon.estimation.state.layout import ATTITUDE, POSITION, PROPAGATED, SCALES, part, set_part
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

COMPLETED = -1


@kernel
def run_filter(
    model: StateSpaceModel,
    gate: float,
    sigma_points: SigmaPoints | None,
    work: Workspace,
    history: FilterHistory,
) -> int:
    """Fill the history. Returns `COMPLETED`, or the measurement at which the arithmetic broke down.

    A measurement whose innovation exceeds `gate` sigmas is rejected. With `sigma_points` it is unscented.
    """
    state, attitude, covariance = np.copy(model.state), model.attitude, np.copy(model.covariance)
    rows, m = model.measurements.rows, 0
    for k in range(len(history.reported)):
        anchor = multiply(SCALES[POSITION], part(state, POSITION))
        while m < len(rows) and rows[m]["epoch"] == k:
            attitude = update(
                model, m, gate, anchor, attitude, state, covariance, sigma_points, work, history
            )
            if not (history.variance[m] > 0.0 and math.isfinite(history.innovation[m] + history.variance[m])):
                return m
            m += 1
        to_physical(model.state_map, k, state, work.physical)
        store_estimate(history, model.state_map, k, anchor, attitude, work.physical, state, covariance)
        attitude = predict(model, k, anchor, attitude, state, covariance, sigma_points, work, history)
    return COMPLETED


@kernel
def update(
    model: StateSpaceModel,
    m: int,
    gate: float,
    anchor: Vector,
    attitude: Quaternion,
    state: Array,
    covariance: Array,
    sigma_points: SigmaPoints | None,
    work: Workspace,
    history: FilterHistory,
) -> Quaternion:
    """The measurement update, in place. Returns the corrected attitude."""
    predicted, noise = linearise_measurement(
        model, m, anchor, attitude, state, covariance, sigma_points, work, history.measurement_jacobian[m]
    )
    innovation = model.measurements.rows[m]["value"] - predicted
    apply_gain(model, m, gate, innovation, noise, state, covariance, work, history)
    if not (model.has_attitude and history.used[m]):
        return attitude
    error = multiply(SCALES[ATTITUDE], part(state, ATTITUDE))
    set_part(state, ATTITUDE, (0.0, 0.0, 0.0))
    return compose(from_rotation_vector(error), attitude)


@kernel
def apply_gain(
    model: StateSpaceModel,
    m: int,
    gate: float,
    innovation: float,
    noise: float,
    state: Array,
    covariance: Array,
    work: Workspace,
    history: FilterHistory,
) -> None:
    """The linear part of the update. `noise` is R, and H is in the history already."""
    jacobian, cross, gain = history.measurement_jacobian[m], history.cross[m], work.gain
    transposed_product(covariance, jacobian, cross)  # P H'
    variance = inner(jacobian, cross) + noise  # S
    history.innovation[m], history.variance[m], history.noise_variance[m] = innovation, variance, noise
    history.used[m] = innovation**2 <= gate**2 * variance and not model.measurements.rows[m]["left_out"]
    if history.used[m]:
        for i in range(len(state)):
            gain[i] = cross[i] / variance if model.estimated[i] else 0.0  # K
            state[i] += gain[i] * innovation
        joseph_update(covariance, gain, cross, variance, work.rows[0])


@kernel
def predict(
    model: StateSpaceModel,
    k: int,
    anchor: Vector,
    attitude: Quaternion,
    state: Array,
    covariance: Array,
    sigma_points: SigmaPoints | None,
    work: Workspace,
    history: FilterHistory,
) -> Quaternion:
    """The time update over step k, in place, from `work.physical`. Returns the next attitude."""
    jacobian, process_noise = history.jacobian[k], history.process_noise[k % len(history.process_noise)]
    attitude = linearise_step(
        model, k, anchor, attitude, covariance, sigma_points, work, jacobian, process_noise
    )
    for i in range(PROPAGATED):
        state[i] = work.propagated[i] / SCALES[i]
    propagate_parameters(model.processes, k, False, state[:, None], work.column)
    propagate_covariance(model.state_map, model.processes, k, jacobian, covariance, work.rows)
    add_process_noise(model.processes, k, process_noise, covariance)
    return attitude
