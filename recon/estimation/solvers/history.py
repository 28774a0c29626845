"""What a filter's forward pass stores: its estimates, and the linearised model that the smoothers need."""

from typing import NamedTuple

import numpy as np

from recon.common.vectors import Quaternion, Vector, put
from recon.estimation.solvers.algebra import map_rows, physical_covariance
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.layout import PHYSICAL, PROPAGATED, StateMap
from scenarios.common.constants import Array, Indices, Mask
from scenarios.common.kernels import kernel


class Request(NamedTuple):
    """Which results a solver is to give. The whole covariance is too large to keep at every epoch."""

    reported: Indices  # the epochs at which to give the physical vector and its covariance
    width: int  # how many of its elements
    kept: Indices  # those of them at which to give the whole state and its covariance too


class Estimates(NamedTuple):
    """The first three have a row for each reported epoch, and the last two for each kept one."""

    physical: Array
    attitude: Array
    covariance: Array
    whole_state: Array
    whole_covariance: Array


class FilterHistory(NamedTuple):
    reported: Indices  # for each epoch, its row in the estimates, or -1
    kept: Indices  # likewise for the whole state
    estimates: Estimates
    # For each reported epoch:
    anchor: Array  # the predicted position (`curvature.py`)
    cross_covariance: Array  # G P, of the physical vector with the state
    # For each step:
    jacobian: Array  # J = df/dy, with rows in the state's units
    process_noise: Array  # J N J'. Of the last step alone, unless every reported epoch is kept
    # For each measurement:
    measurement_jacobian: Array  # H
    cross: Array  # P H'
    innovation: Array  # z - h
    variance: Array  # S = H P H' + R
    noise_variance: Array  # R
    used: Mask  # False where the gate rejected it


def _rows(count: int, epochs: Indices) -> Indices:
    rows = np.full(count, -1, dtype=np.intp)
    rows[epochs] = np.arange(len(epochs))
    return rows


def empty_history(model: StateSpaceModel, request: Request) -> FilterHistory:
    """Only Fraser and Potter's smoother reads the process noise again, and it keeps every reported epoch."""
    steps, size, measurements = len(model.state_map.weight), len(model.state), len(model.measurements.rows)
    reported, width, kept = len(request.reported), request.width, len(request.kept)
    return FilterHistory(
        reported=_rows(steps, request.reported),
        kept=_rows(steps, request.kept),
        estimates=Estimates(
            np.zeros((reported, width)),
            np.zeros((reported, 4)),
            np.zeros((reported, width, width)),
            np.zeros((kept, size)),
            np.zeros((kept, size, size)),
        ),
        anchor=np.zeros((reported, 3)),
        cross_covariance=np.zeros((reported, width, size)),
        jacobian=np.zeros((steps, PROPAGATED, PHYSICAL)),
        process_noise=np.zeros((steps if kept == reported else 1, PROPAGATED, PROPAGATED)),
        measurement_jacobian=np.zeros((measurements, size)),
        cross=np.zeros((measurements, size)),
        innovation=np.zeros(measurements),
        variance=np.ones(measurements),
        noise_variance=np.ones(measurements),
        used=np.zeros(measurements, dtype=bool),
    )


@kernel
def store_estimate(
    history: FilterHistory,
    state_map: StateMap,
    k: int,
    anchor: Vector,
    attitude: Quaternion,
    physical: Array,
    state: Array,
    covariance: Array,
) -> None:
    estimates, row, whole = history.estimates, history.reported[k], history.kept[k]
    if row >= 0:
        for i in range(estimates.physical.shape[1]):
            estimates.physical[row, i] = physical[i]
        put(estimates.attitude, row, attitude)
        put(history.anchor, row, anchor)
        map_rows(state_map, k, covariance, history.cross_covariance[row])
        physical_covariance(state_map, k, history.cross_covariance[row], estimates.covariance[row])
    if whole >= 0:
        for i in range(len(state)):
            estimates.whole_state[whole, i] = state[i]
            for j in range(len(state)):
                estimates.whole_covariance[whole, i, j] = covariance[i, j]
