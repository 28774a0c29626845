"""What a filter leaves behind: its estimates, and the linear model that the smoothers run back over."""

from typing import NamedTuple

import numpy as np

from recon.estimation.layout import MOVED, POINT
from recon.estimation.system import System
from scenarios.common.constants import Array, Indices, Mask


class Estimates(NamedTuple):
    """A row for each reported node, and then for each node at which the whole state is kept."""

    point: Array  # its first parts
    attitude: Array
    covariance: Array
    whole_state: Array
    whole_covariance: Array


class Tape(NamedTuple):
    reported: Indices  # for each node, its row in the estimates, or -1
    kept: Indices  # likewise for the whole state
    estimates: Estimates
    anchor: Array  # for each reported node, the predicted position, from which the estimates' is measured
    gathered: Array  # for each reported node, the covariance of the point with the state
    jacobian: Array  # for each step
    noise: Array  # what it adds to the covariance of the carried values; or that of the last step alone
    slopes: Array  # h, for each reading
    cross: Array  # P h
    innovation: Array
    variance: Array  # of the innovation
    own_variance: Array  # the part of that which is the reading's own noise
    used: Mask


def _rows(count: int, nodes: Indices) -> Indices:
    rows = np.full(count, -1, dtype=np.intp)
    rows[nodes] = np.arange(len(nodes))
    return rows


def blank_tape(system: System, reported: Indices, kept: Indices, width: int) -> Tape:
    """For `width` parts of the point at the `reported` nodes, and the whole state at those `kept`.

    Only Fraser and Potter's smoother reads the steps' noise again, and it needs every reported node kept.
    """
    steps, size, readings, count = (
        len(system.links.weight),
        len(system.state),
        len(system.readings),
        len(reported),
    )
    estimates = Estimates(
        np.zeros((count, width)),
        np.zeros((count, 4)),
        np.zeros((count, width, width)),
        np.zeros((len(kept), size)),
        np.zeros((len(kept), size, size)),
    )
    return Tape(
        _rows(steps, reported),
        _rows(steps, kept),
        estimates,
        np.zeros((count, 3)),
        np.zeros((count, width, size)),
        np.zeros((steps, MOVED, POINT)),
        np.zeros((steps if len(kept) == count else 1, MOVED, MOVED)),
        np.zeros((readings, size)),
        np.zeros((readings, size)),
        np.zeros(readings),
        np.ones(readings),
        np.ones(readings),
        np.zeros(readings, dtype=bool),
    )
