"""Iterated batch least squares for the state at the first epoch, in Desai's three forms (his 4.4 to 4.6).

    x[0] = prior + L u        L L' is the prior's covariance, so the unknown u has a prior of covariance I
    r    = A u + H w + v      the residuals: A = H Phi L is the design matrix, and v the measurement noise
    u    = K r                K = (A' W A + I)^-1 A' W for `sequential`. The other two forms lack the I

The trajectory follows from x[0] with no process noise. What that noise adds to the state, w, is real all the
same. So the weights W allow for it, and the covariance is that of the error which this solution truly makes,
not the inverse of its normal matrix.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

from recon.estimation.solvers.algebra import (
    apply_transition,
    apply_transposed_transition,
    map_rows,
    transposed_product,
)
from recon.estimation.solvers.fit import Fit, filtered
from recon.estimation.solvers.history import Estimates, FilterHistory, Request
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.layout import PHYSICAL, ParameterProcesses, StateMap
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel

MOST_ITERATIONS = 20
SETTLED = 0.01  # the last step changes no predicted measurement by more than this share of its sigma
MEASUREMENTS_AT_ONCE = 256


class Projections(NamedTuple):
    """A matrix M with a row for each state: G M at each reported epoch, and M itself at each kept one."""

    physical: Array
    whole: Array


@kernel
def _project(state_map: StateMap, k: int, history: FilterHistory, matrix: Array, out: Projections) -> None:
    if history.reported[k] >= 0:
        map_rows(state_map, k, matrix, out.physical[history.reported[k]])
    if history.kept[k] >= 0:
        for i in range(len(matrix)):
            for j in range(matrix.shape[1]):
                out.whole[history.kept[k], i, j] = matrix[i, j]


@kernel
def _add_outer(matrix: Array, left: Array, right: Array) -> None:
    for i in range(len(left)):
        for j in range(len(right)):
            matrix[i, j] += left[i] * right[j]


@kernel
def _forward(
    state_map: StateMap,
    processes: ParameterProcesses,
    epoch: Indices,
    history: FilterHistory,
    gain: Array,
    matrix: Array,
    seen: Array,
    out: Projections,
) -> None:
    """Propagate M through the flight. At measurement m, `seen[m]` gets H M, and then M += P H' gain[m]'."""
    work, m = np.empty((PHYSICAL, matrix.shape[1])), 0
    for k in range(len(history.reported)):
        while m < len(epoch) and epoch[m] == k:
            transposed_product(matrix, history.measurement_jacobian[m], seen[m])
            if len(gain):
                _add_outer(matrix, history.cross[m], gain[m])
            m += 1
        _project(state_map, k, history, matrix, out)
        apply_transition(state_map, processes, k, history.jacobian[k], matrix, work)


@kernel
def _backward(
    state_map: StateMap,
    processes: ParameterProcesses,
    epoch: Indices,
    history: FilterHistory,
    gain: Array,
    out: Projections,
) -> None:
    """Add P Gamma, where Gamma is the solution's derivative by the state, through the later measurements."""
    later = np.zeros((history.measurement_jacobian.shape[1], gain.shape[1]))
    work, m = np.empty((PHYSICAL, gain.shape[1])), len(epoch) - 1
    for k in range(len(history.reported) - 1, -1, -1):
        apply_transposed_transition(state_map, processes, k, history.jacobian[k], later, work)
        row, whole = history.reported[k], history.kept[k]
        for n in range(len(later)):
            if row >= 0:
                _add_outer(out.physical[row], history.cross_covariance[row, :, n], later[n])
            if whole >= 0:
                _add_outer(out.whole[whole], history.estimates.whole_covariance[whole, :, n], later[n])
        while m >= 0 and epoch[m] == k:
            _add_outer(later, history.measurement_jacobian[m], gain[m])
            m -= 1


def _propagated(
    model: StateSpaceModel, history: FilterHistory, gain: Array, matrix: Array
) -> tuple[Array, Projections]:
    count, epoch = matrix.shape[1], model.measurements.rows["epoch"].copy()
    seen = np.empty((len(epoch), count))
    projections = Projections(
        *(
            np.empty((*rows.shape[:2], count))
            for rows in (history.cross_covariance, history.estimates.whole_state)
        )
    )
    _forward(model.state_map, model.processes, epoch, history, gain, matrix.copy(), seen, projections)
    return seen, projections


def _root(covariance: Array) -> Array:
    """L, with a column for each direction in which the prior has any variance."""
    sigma = np.sqrt(np.diag(covariance))
    unit = np.where(sigma > 0.0, sigma, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(unit, unit))
    some = values > 1e-14
    return np.ascontiguousarray(sigma[:, None] * vectors[:, some] * np.sqrt(values[some]))


def observable_directions(design: Array, variance: Array) -> Array:
    """Those in which the measurements fix u better than the prior does, as columns one sigma long."""
    _, strength, directions = np.linalg.svd(design / np.sqrt(variance)[:, None], full_matrices=False)
    return np.asarray(directions[strength > 1.0].T / strength[strength > 1.0])


def gain_of(design: Array, variance: Array, form: str, observable: Array) -> Array:
    """K', where u = K r.

    `sequential` folds the measurements into the prior's square-root information, a batch at a time. The other
    two have no prior, so they solve only in the `observable` directions.
    """
    if form != "sequential":
        scale = np.ones(len(design)) if form == "plain" else 1.0 / np.sqrt(variance)
        return np.asarray((observable @ np.linalg.pinv(design @ observable * scale[:, None]) * scale).T)
    information, weighted = np.eye(design.shape[1]), design / np.sqrt(variance)[:, None]
    for first in range(0, len(design), MEASUREMENTS_AT_ONCE):
        stacked = np.vstack([information, weighted[first : first + MEASUREMENTS_AT_ONCE]])
        information = qr(stacked, mode="r")[0][: len(information)]
    half = solve_triangular(information, (design / variance[:, None]).T, trans="T")
    return np.asarray(solve_triangular(information, half).T)


def _with_true_covariance(
    model: StateSpaceModel, history: FilterHistory, design: Array, gain: Array, paths: Projections
) -> Estimates:
    """The error is w + Phi L ((I - K A) u - K (H w + v)), where w is what the process noise adds."""
    earlier, shared = _propagated(model, history, gain, np.zeros((len(model.state), gain.shape[1])))
    _backward(
        model.state_map, model.processes, model.measurements.rows["epoch"].copy(), history, gain, shared
    )
    unseen, pairs = np.eye(gain.shape[1]) - gain.T @ design, gain.T @ earlier
    solution = unseen @ unseen.T + gain.T @ (gain * history.variance[:, None]) + pairs + pairs.T
    estimates = history.estimates
    for covariance, path, cross in zip(
        (estimates.covariance, estimates.whole_covariance), paths, shared, strict=True
    ):
        half = (0.5 * path @ solution - cross) @ path.transpose(0, 2, 1)
        covariance += half + half.transpose(0, 2, 1)
    return estimates


def least_squares(model: StateSpaceModel, request: Request, gate: float, form: str) -> tuple[Fit, bool]:
    """Gauss-Newton iteration. Also returns whether it converged.

    A considered parameter stays at its prior, and its uncertainty stays in the weights and the covariance.
    """
    size, estimated = len(model.state), model.estimated
    free = _root(model.covariance * np.outer(estimated, estimated))
    # Estimated and considered states correlate only through the IMU's zero calibration, which is neglected.
    root = np.hstack([free, _root(model.covariance * np.outer(~estimated, ~estimated))])
    unknown, used = np.zeros(root.shape[1]), ~model.measurements.rows["left_out"]
    # With no gain and no prior covariance, a filter gives residuals, Jacobians and the variance of w.
    open_loop = model._replace(covariance=np.zeros((size, size)), estimated=np.zeros(size, dtype=bool))
    for iteration in range(MOST_ITERATIONS):
        history = filtered(open_loop._replace(state=model.state + root @ unknown), request, 0.0)
        design, paths = _propagated(model, history, np.empty((0, 0)), root)
        solved, considered = np.hsplit(design, [free.shape[1]])
        variance = history.variance + np.sum(considered**2, axis=1)
        residual, gain = history.innovation + design @ unknown, np.zeros_like(design)
        if iteration < 2:  # and no later, or a direction near the limit could come and go for ever
            observable = observable_directions(solved, variance)
        gain[used, : free.shape[1]] = gain_of(solved[used], variance[used], form, observable)
        step = gain.T @ residual - unknown
        unresolved = design - design @ (gain.T @ design)
        scatter = history.variance + np.sum(unresolved**2, axis=1)
        scatter += np.sum(design @ (gain.T @ (gain * history.variance[:, None])) * design, axis=1)
        passed = (history.innovation - design @ step) ** 2 <= gate**2 * scatter
        passed &= ~model.measurements.rows["left_out"]
        settled = bool(np.all(np.abs(design @ step) <= SETTLED * np.sqrt(scatter)) and np.all(passed == used))
        if settled or iteration == MOST_ITERATIONS - 1:
            break
        unknown, used = unknown + step, passed if iteration else used
    estimates = _with_true_covariance(model, history, design, gain, paths)
    rows = model.measurements.rows
    return Fit(estimates, request.kept, rows, history.innovation, scatter, used, gate, causal=False), settled
