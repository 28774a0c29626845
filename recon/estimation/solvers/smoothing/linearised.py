"""The linearised Kalman filter: the same update and prediction, about a reference trajectory that is given.

    dx[k]     = x[k] - reference[k]
    z - h(reference[k]) = H dx[k] + noise
    dx[k + 1] = Phi dx[k] + defect[k + 1] + process noise
    defect[k + 1] = f(reference[k]) - reference[k + 1]

The extended filter linearises about its own estimate, which is far off for as long as a wide prior has met no
measurement. Here the reference is the last pass's smoothed trajectory. Filtering and smoothing again until it
stays put is Gauss-Newton iteration for the most probable trajectory (Bell 1994).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.vectors import Quaternion, multiply, quaternion
from recon.estimation.solvers.algebra import (
    add_process_noise,
    apply_transition,
    inner,
    propagate_covariance,
    propagate_parameters,
    to_physical,
)
from recon.estimation.solvers.history import FilterHistory, store_estimate
from recon.estimation.solvers.kalman import COMPLETED, apply_gain
from recon.estimation.solvers.linearisation import Workspace, linearise_measurement, linearise_step
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothing.scores import Scores
from recon.estimation.state.layout import (
    ATTITUDE,
    DELTA_V,
    PHYSICAL,
    POSITION,
    PROPAGATED,
    SCALES,
    ParameterProcesses,
    StateMap,
    part,
    rotation_between,
    three,
)
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


class Reference(NamedTuple):
    """A state and a quaternion for each epoch. With an attitude, the state's attitude error is zero."""

    state: Array
    attitude: Array

    def of_size(self, size: int) -> "Reference":
        """With its last states cut off, or with zeros for more."""
        state = np.zeros((len(self.state), size))
        state[:, : self.state.shape[1]] = self.state[:, :size]
        return Reference(state, self.attitude)

    def moved(self, deviation: Array, *, has_attitude: bool) -> "Reference":
        state = self.state + deviation
        if not has_attitude:
            return Reference(state, self.attitude)
        error = Rotation.from_rotvec(state[:, three(ATTITUDE)] * SCALES[ATTITUDE])
        state[:, three(ATTITUDE)] = 0.0
        attitude = error * Rotation.from_quat(self.attitude, scalar_first=True)
        return Reference(state, np.ascontiguousarray(attitude.as_quat(scalar_first=True)))


class Misfits(NamedTuple):
    """By how much a reference fails to satisfy the model."""

    defect: Array  # at each epoch. At the first it is the prior's mean less the reference
    residual: Array  # of each measurement: z - h(reference)


@kernel
def _subtract_reference(
    has_attitude: bool, reference: Reference, k: int, attitude: Quaternion, state: Array
) -> None:
    for i in range(len(state)):
        state[i] -= reference.state[k, i]
    if has_attitude:
        error = rotation_between(attitude, quaternion(reference.attitude, k))
        for i in range(3):
            state[ATTITUDE + i] += error[i] / SCALES[ATTITUDE]


@kernel
def run_linearised_filter(
    model: StateSpaceModel, reference: Reference, work: Workspace, history: FilterHistory, misfits: Misfits
) -> int:
    """As `run_filter`, with no gate. It fills `misfits` too."""
    size, rows, m = len(model.state), model.measurements.rows, 0
    column, state, covariance = np.zeros((size, 1)), np.empty(size), np.copy(model.covariance)
    deviation, attitude = column.reshape(size), model.attitude
    for i in range(size):
        misfits.defect[0, i] = model.state[i]
    for k in range(len(history.reported)):
        _subtract_reference(model.has_attitude, reference, k, attitude, misfits.defect[k])
        point, attitude = reference.state[k], quaternion(reference.attitude, k)
        anchor = multiply(SCALES[POSITION], part(point, POSITION))
        for i in range(size):
            deviation[i] += misfits.defect[k, i]
        while m < len(rows) and rows[m]["epoch"] == k:
            jacobian = history.measurement_jacobian[m]
            predicted, noise = linearise_measurement(
                model, m, anchor, attitude, point, covariance, None, work, jacobian
            )
            misfits.residual[m] = rows[m]["value"] - predicted
            innovation = misfits.residual[m] - inner(jacobian, deviation)
            apply_gain(model, m, math.inf, innovation, noise, deviation, covariance, work, history)
            if not (history.variance[m] > 0.0 and math.isfinite(history.innovation[m] + history.variance[m])):
                return m
            m += 1
        for i in range(size):
            state[i] = point[i] + deviation[i]
        to_physical(model.state_map, k, state, work.physical)
        store_estimate(history, model.state_map, k, anchor, attitude, work.physical, state, covariance)
        if k + 1 < len(history.reported):
            attitude = _predict(
                model, k, point, attitude, column, covariance, work, history, misfits.defect[k + 1]
            )
    return COMPLETED


@kernel
def _predict(
    model: StateSpaceModel,
    k: int,
    point: Array,
    attitude: Quaternion,
    deviation: Array,
    covariance: Array,
    work: Workspace,
    history: FilterHistory,
    propagated: Array,
) -> Quaternion:
    """Take the deviation and the covariance over step k, and put f(`point`) into `propagated`."""
    jacobian, process_noise = history.jacobian[k], history.process_noise[k % len(history.process_noise)]
    anchor = multiply(SCALES[POSITION], part(point, POSITION))
    to_physical(model.state_map, k, point, work.physical)
    attitude = linearise_step(model, k, anchor, attitude, covariance, None, work, jacobian, process_noise)
    for i in range(len(point)):
        propagated[i] = work.propagated[i] / SCALES[i] if i < PROPAGATED else point[i]
    propagate_parameters(model.processes, k, False, propagated[:, None], work.column)
    apply_transition(model.state_map, model.processes, k, jacobian, deviation, work.column)
    propagate_covariance(model.state_map, model.processes, k, jacobian, covariance, work.rows)
    add_process_noise(model.processes, k, process_noise, covariance)
    return attitude


def smoothed_deviations(
    model: StateSpaceModel, history: FilterHistory, misfits: Misfits, scores: Scores
) -> Array:
    """The smoothed dx at every epoch, by Koopman's (1993) recursion, which needs no stored covariance.

    dx[0] = defect[0] + P[0] lambda[0]        dx[k + 1] = Phi dx[k] + defect[k + 1] + Q lambda[k + 1]
    """
    deviations = misfits.defect.copy()
    deviations[0] += model.covariance @ scores.adjoint[0]
    _add_steps(model.state_map, model.processes, history.jacobian, scores, deviations)
    return deviations


@kernel
def _add_steps(
    state_map: StateMap, processes: ParameterProcesses, jacobians: Array, scores: Scores, deviations: Array
) -> None:
    size = deviations.shape[1]
    column, work = np.empty((size, 1)), np.empty((PHYSICAL, 1))
    for k in range(len(deviations) - 1):
        for i in range(size):
            column[i, 0] = deviations[k, i]
        apply_transition(state_map, processes, k, jacobians[k], column, work)
        for i in range(size):
            deviations[k + 1, i] += column[i, 0]
        for n in range(PHYSICAL - DELTA_V):
            noise = state_map.input_noise[k, n] * scores.input_score[k, n]
            for i in range(PROPAGATED):
                deviations[k + 1, i] += jacobians[k, i, DELTA_V + n] * noise
        for block in range(len(processes.first)):
            first, states, place = processes.first[block], processes.size[block], processes.place[block]
            for i in range(states):
                for j in range(states):
                    noise = processes.process_noise[k, place + i * states + j]
                    deviations[k + 1, first + i] += noise * scores.adjoint[k + 1, first + j]
