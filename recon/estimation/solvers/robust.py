"""A trajectory that faulty measurements cannot lead astray, where dead reckoning is too poor to judge them.

    R[m] = max(R0[m], the mean of residual^2 over its channel's nearest measurements)

This is iteratively reweighted least squares. It starts with every R0 widened alike, and each pass narrows a
variance by no more than a fixed factor, which is graduated non-convexity. No measurement is gated, so none
can be locked out. The result is only a point to linearise about: no estimate takes its sigmas from it.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from recon.estimation.solvers.extension import with_rows
from recon.estimation.solvers.fit import filter_and_smooth, filtered, gauss_newton_step, misfit_of
from recon.estimation.solvers.history import Request
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothing.linearised import Reference
from recon.estimation.state.layout import ATTITUDE, PRESSURE, SCALES, three
from scenarios.common.constants import Array

WIDENINGS = (1.0, 1e3, 1e6)  # of every variance, among which the first pass takes the likeliest
NEIGHBOURS = 9
DEPARTS = 4.0  # a mean square below this many times R0 is chance
NARROWING = 4.0  # the most by which one pass divides a variance
MOST_PASSES, SETTLED = 16, 2.0  # and the change of the misfit at which they end


class Reweighted(NamedTuple):
    model: StateSpaceModel  # with the variances that were found
    reference: Reference


def widened(model: StateSpaceModel) -> tuple[float, StateSpaceModel]:
    """The least misfit of an extended filter with no gate, and the model whose variances give it."""
    last, found = np.array([len(model.state_map.weight) - 1]), []
    for factor in WIDENINGS:
        own = with_rows(model, "variance", factor * model.measurements.rows["variance"])
        found.append((misfit_of(filtered(own, Request(last, 1, last[:0]), np.inf)), own))
        if len(found) > 1 and found[-1][0] > found[-2][0]:
            break
    return min(found, key=lambda own: own[0])


def _local_variances(model: StateSpaceModel, residual: Array) -> Array:
    rows = model.measurements.rows
    square = np.zeros(len(rows))
    for number in np.unique(rows["channel"]):
        own = (rows["channel"] == number) & ~rows["left_out"]
        square[own] = uniform_filter1d(residual[own] ** 2, NEIGHBOURS)
    return np.where(square > DEPARTS * rows["variance"], square, rows["variance"])


def reweighted(model: StateSpaceModel) -> Reweighted:
    """`model` must have an attitude, and estimate all of its parameters."""
    loose, every, misfit = widened(model)[1], np.arange(len(model.state_map.weight)), np.inf
    first = filter_and_smooth(loose, Request(every, PRESSURE, every[-1:]), np.inf, "rts").estimates
    attitude = Rotation.from_rotvec(first.physical[:, three(ATTITUDE)])
    attitude *= Rotation.from_quat(first.attitude, scalar_first=True)
    parts = np.ascontiguousarray(attitude.as_quat(scalar_first=True))
    reference = Reference(first.physical[:, :ATTITUDE] / SCALES[:ATTITUDE], parts).of_size(len(model.state))
    for _ in range(MOST_PASSES):
        step = gauss_newton_step(loose, reference)
        reference = reference.moved(step.deviations, has_attitude=True)
        before, misfit = misfit, misfit_of(step.history)
        if abs(misfit - before) < SETTLED:
            break
        least = loose.measurements.rows["variance"] / NARROWING
        loose = with_rows(model, "variance", np.maximum(_local_variances(model, step.residual), least))
    return Reweighted(loose, reference)
