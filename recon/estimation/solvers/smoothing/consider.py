"""Consider analysis for a smoother (Tapley, Schutz and Born, chapter 6).

The smoother is run as if the considered parameters were known to be zero, and finds the covariance P_s. E is
the covariance that their prior and their earlier process noise Q_c add to the filter's error. W is the
covariance that their later process noise adds to the smoother's lambda, so it is zero at the last epoch.

                over a measurement        over a step
    forward     E = A E A'                E = Phi E Phi' + Q_c
    backward    W = A' W A                W = Phi' (W + Lambda Q_c Lambda) Phi

    true covariance = P_s + (I - P Lambda) E (I - P Lambda)' + P W P

A = I - K H, P and Lambda are those of `smoothers.py`. This holds for parameters that vary as for constants.
"""

import numpy as np

from recon.estimation.solvers.algebra import add_process_noise, apply_transition, map_rows
from recon.estimation.solvers.history import Estimates, FilterHistory
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.layout import PHYSICAL, PROPAGATED
from scenarios.common.constants import Array


def without_considered(model: StateSpaceModel) -> StateSpaceModel:
    """The model given that the considered parameters are zero throughout."""
    considered, processes = ~model.estimated, model.processes
    shared = model.covariance[:, considered]
    covariance = model.covariance - shared @ np.linalg.pinv(shared[considered], hermitian=True) @ shared.T
    covariance[considered], covariance[:, considered] = 0.0, 0.0
    driven = np.repeat(model.estimated[processes.first], processes.size**2)
    return model._replace(
        processes=processes._replace(process_noise=processes.process_noise * driven),
        covariance=0.5 * (covariance + covariance.T),
    )


def _step(model: StateSpaceModel, history: FilterHistory, k: int) -> tuple[Array, Array]:
    """Phi and Q_c"""
    size, considered = len(model.state), ~model.estimated
    transition, noise = np.eye(size), np.zeros((size, size))
    apply_transition(
        model.state_map, model.processes, k, history.jacobian[k], transition, np.empty((PHYSICAL, size))
    )
    add_process_noise(model.processes, k, np.zeros((PROPAGATED, PROPAGATED)), noise)
    return transition, noise * np.outer(considered, considered)


def _through(matrix: Array, left: Array, right: Array) -> Array:
    """(I - left right') matrix (I - left right')'"""
    matrix = matrix - np.outer(left, right @ matrix)
    return np.asarray(matrix - np.outer(matrix @ right, left))


def add_considered(model: StateSpaceModel, history: FilterHistory, out: Estimates) -> None:
    """Add the considered parameters' part to the covariances in `out`, and to the innovations' variances.

    `history` is that of the filter on `without_considered(model)`.
    """
    size, steps, epoch = len(model.state), len(history.reported), model.measurements.rows["epoch"]
    bounds, jacobians = np.searchsorted(epoch, np.arange(steps + 1)), history.measurement_jacobian
    gains = history.cross / history.variance[:, None]
    mapped, whole_mapped = np.empty_like(history.cross_covariance), np.empty_like(out.whole_covariance)
    # `information` is Lambda, `adjoint_excess` is W, and `excess` is E. Both `mapped` hold I - P Lambda.
    information, adjoint_excess, identity = np.zeros((size, size)), np.zeros((size, size)), np.eye(size)
    for k in reversed(range(steps)):
        transition, noise = _step(model, history, k)
        adjoint_excess = transition.T @ (adjoint_excess + information @ noise @ information) @ transition
        information = transition.T @ information @ transition
        if (row := history.reported[k]) >= 0:
            cross = history.cross_covariance[row]
            map_rows(model.state_map, k, identity, mapped[row])
            mapped[row] -= cross @ information
            out.covariance[row] += cross @ adjoint_excess @ cross.T
        if (row := history.kept[k]) >= 0:
            cross = history.estimates.whole_covariance[row]
            whole_mapped[row] = identity - cross @ information
            out.whole_covariance[row] += cross @ adjoint_excess @ cross.T
        for m in reversed(range(bounds[k], bounds[k + 1])):
            if history.used[m]:
                adjoint_excess, information = (
                    _through(own, jacobians[m], gains[m]) for own in (adjoint_excess, information)
                )
                information += np.outer(jacobians[m], jacobians[m] / history.variance[m])

    excess = model.covariance - without_considered(model).covariance
    for k in range(steps):
        for m in range(bounds[k], bounds[k + 1]):
            history.variance[m] += jacobians[m] @ excess @ jacobians[m]
            excess = _through(excess, gains[m], jacobians[m]) if history.used[m] else excess
        if (row := history.reported[k]) >= 0:
            out.covariance[row] += mapped[row] @ excess @ mapped[row].T
        if (row := history.kept[k]) >= 0:
            out.whole_covariance[row] += whole_mapped[row] @ excess @ whole_mapped[row].T
        transition, noise = _step(model, history, k)
        excess = transition @ excess @ transition.T + noise
