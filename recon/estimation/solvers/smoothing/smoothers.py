"""Two fixed-interval smoothers over a filter's history. They solve one problem in two ways, and must agree.

Each takes `out`, which holds the filter's estimates with a copy of their whole covariance, and smooths it in
place. `epoch` is that of each measurement.
"""

import numpy as np

from recon.estimation.solvers.algebra import (
    add_process_noise,
    apply_transition,
    apply_transposed_transition,
    inner,
    map_rows,
    physical_covariance,
    subtract_symmetric,
    transpose,
    transposed_product,
)
from recon.estimation.solvers.history import Estimates, FilterHistory
from recon.estimation.solvers.smoothing.scores import Scores, store_epoch, store_step
from recon.estimation.state.layout import PHYSICAL, ParameterProcesses, StateMap
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel


@kernel
def rauch_tung_striebel(
    state_map: StateMap,
    processes: ParameterProcesses,
    epoch: Indices,
    history: FilterHistory,
    out: Estimates,
    scores: Scores | None,
) -> None:
    """The Rauch-Tung-Striebel smoother, in the modified Bryson-Frazier form (Bierman).

    With x, P the filter's estimate at epoch k, and x-, P- its prediction of the next, the textbook form is

        C   = P Phi' (P-)^-1                          the smoother's gain
        x_s = x + C (x_s[k + 1] - x-)
        P_s = P + C (P_s[k + 1] - P-) C'

    The gain is never formed. Write x_s - x = P lambda and P - P_s = P Lambda P, and the same of x- and P-
    with lambda-, Lambda-. Then C (x_s[k + 1] - x-) = P Phi' lambda-, and the recursion becomes

        over a step           lambda = Phi' lambda-            Lambda = Phi' Lambda- Phi
        over a measurement    lambda- = A' lambda + H' v / S   Lambda- = A' Lambda A + H' H / S

    with A = I - K H and v the innovation. It inverts nothing, so it holds for a singular P, and a step costs
    no more than one of the filter's. On the way it fills `scores`, if they are given.
    """
    size = history.measurement_jacobian.shape[1]
    column = np.zeros((size, 1))  # lambda
    information = np.zeros((size, size)) if scores is None else scores.first_information  # Lambda
    adjoint, row_work = column.reshape(size), np.empty(size)
    work, narrow_work = np.empty((PHYSICAL, size)), np.empty((PHYSICAL, 1))
    m = len(epoch) - 1
    for k in range(epoch[-1] if len(epoch) else -1, -1, -1):
        if k < epoch[-1]:
            jacobian = history.jacobian[k]
            if scores is not None:
                store_step(scores, processes, k, jacobian, adjoint, information)
            apply_transposed_transition(state_map, processes, k, jacobian, column, narrow_work)
            apply_transposed_transition(state_map, processes, k, jacobian, information, work)
            transpose(information)
            apply_transposed_transition(state_map, processes, k, jacobian, information, work)
        row, whole = history.reported[k], history.kept[k]
        if row >= 0:
            cross = history.cross_covariance[row]
            _smooth(cross, adjoint, information, out.physical[row], out.covariance[row])
        if whole >= 0:
            cross = history.estimates.whole_covariance[whole]
            _smooth(cross, adjoint, information, out.whole_state[whole], out.whole_covariance[whole])
        while m >= 0 and epoch[m] == k:
            if history.used[m]:
                _back_over_measurement(history, m, adjoint, information, row_work, scores)
            m -= 1
        if scores is not None:
            store_epoch(scores, k, adjoint, information)


@kernel
def _smooth(cross: Array, adjoint: Array, information: Array, value: Array, covariance: Array) -> None:
    """value += X lambda and covariance -= X Lambda X', where X is the value's covariance with the state."""
    reduction = np.dot(np.dot(cross, information), cross.T)
    for i in range(len(value)):
        value[i] += inner(cross[i], adjoint)
        for j in range(i + 1):
            covariance[i, j] = covariance[j, i] = covariance[i, j] - reduction[i, j]


@kernel
def _back_over_measurement(
    history: FilterHistory, m: int, adjoint: Array, information: Array, work: Array, scores: Scores | None
) -> None:
    """The recursion over one measurement, multiplied out.

    lambda += H' (v / S - K' lambda)
    Lambda -= H' u' + u H        u = Lambda K - H' (K' Lambda K + 1 / S) / 2
    """
    jacobian, cross, variance = history.measurement_jacobian[m], history.cross[m], history.variance[m]
    weight = (history.innovation[m] - inner(cross, adjoint)) / variance
    transposed_product(information, cross, work)
    half = 0.5 * (inner(cross, work) / variance + 1.0) / variance
    if scores is not None:
        scores.measurement_score[m], scores.measurement_information[m] = weight, 2.0 * half
    for i in range(len(work)):
        adjoint[i] += jacobian[i] * weight
        work[i] = work[i] / variance - half * jacobian[i]
    subtract_symmetric(information, jacobian, work)


def _solve_balanced(covariance: Array, information: Array, right: Array) -> Array:
    """(I + P Y)^-1 right, solved with each state in units of its own sigma."""
    sigma = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    sigma[sigma == 0.0] = 1.0
    matrix = np.eye(len(sigma)) + covariance @ information * sigma / sigma[:, None]
    return np.asarray(np.linalg.solve(matrix, right / sigma[:, None]) * sigma[:, None])


def fraser_potter(
    state_map: StateMap, processes: ParameterProcesses, epoch: Indices, history: FilterHistory, out: Estimates
) -> None:
    """The two-filter smoother: a backward information filter, combined with the forward filter at each epoch.

    The information matrix Y and vector y hold what the later measurements say of the state's departure from
    the forward estimate. They start from zero, so no measurement and no part of the prior counts twice.

        over a step           Y = Phi' (I + Y Q)^-1 Y Phi      y = Phi' (I + Y Q)^-1 y
        over a measurement    y += Y K v + H' v / R            Y += H' H / R
        combined              P_s = (I + P Y)^-1 P             x_s = x + P_s y

    The history must keep the whole state at every reported epoch. The work is in dense matrix products, which
    numpy does as fast as a kernel would.
    """
    size = history.measurement_jacobian.shape[1]
    information, vector, work = np.zeros((size, size)), np.zeros(size), np.empty((PHYSICAL, size))
    mapped, m = np.empty((out.physical.shape[1], size)), len(epoch) - 1
    for k in range(epoch[-1] if len(epoch) else -1, -1, -1):
        transition, noise = np.eye(size), np.zeros((size, size))
        apply_transition(state_map, processes, k, history.jacobian[k], transition, work)
        add_process_noise(processes, k, history.process_noise[k], noise)
        reduced = np.linalg.solve(np.eye(size) + information @ noise, np.column_stack([information, vector]))
        information, vector = transition.T @ reduced[:, :-1] @ transition, transition.T @ reduced[:, -1]
        information = 0.5 * (information + information.T)
        if (whole := history.kept[k]) >= 0:
            forward = history.estimates.whole_covariance[whole].copy()
            covariance = _solve_balanced(forward, information, forward)
            covariance = out.whole_covariance[whole] = 0.5 * (covariance + covariance.T)
            change = covariance @ vector
            out.whole_state[whole] += change
            if (row := history.reported[k]) >= 0:
                shift = np.empty((len(mapped), 1))
                map_rows(state_map, k, change[:, None].copy(), shift)
                out.physical[row] += shift[:, 0]
                map_rows(state_map, k, covariance, mapped)
                physical_covariance(state_map, k, mapped, out.covariance[row])
        while m >= 0 and epoch[m] == k:
            if history.used[m]:
                jacobian, innovation = history.measurement_jacobian[m], history.innovation[m]
                correction = history.cross[m] * innovation / history.variance[m]
                vector = vector + information @ correction + jacobian * innovation / history.noise_variance[m]
                information = information + np.outer(jacobian, jacobian / history.noise_variance[m])
            m -= 1
