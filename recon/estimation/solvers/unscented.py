"""The unscented transform, written as a linear regression through the sigma points.

With L L' the covariance of the physical vector y, the points are y +- c L[:, j], with c^2 = n + lambda = 3.
For any function g, each pair gives an odd and an even part:

    odd[j]  = (g+ - g-) / (2 c)                  mean     = g(y) + sum of even
    even[j] = (g+ + g- - 2 g(y)) / (2 c^2)       Jacobian = odd L^-1
    scatter = c^2 sum of even even' + (beta - alpha^2) (sum of even) (sum of even)'

Mean, covariance and cross-covariance are then exactly those of the scaled transform (Julier 2002) with
beta = 2. The scatter about the regression adds to Q or R, so the Kalman update and both smoothers serve the
unscented filter unchanged. The rest of the state enters linearly, where the transform is exact. A
measurement's own arguments are taken to first order.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from recon.common.vectors import Quaternion, Vector, compose, from_rotation_vector
from recon.estimation.solvers.curvature import to_cartesian
from recon.estimation.solvers.model import StateSpaceModel, evaluate, propagate
from recon.estimation.state.layout import (
    ATTITUDE,
    DELTA_V,
    PHYSICAL,
    PROPAGATED,
    part,
    rotation_between,
    set_part,
)
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

SPREAD = math.sqrt(3.0)  # c
CENTRE_WEIGHT = 2.0 - 3.0 / PHYSICAL  # beta - alpha^2
NARROWEST = 1e-12  # an element that the others determine keeps this share of its variance, so L is regular


class SigmaPoints(NamedTuple):
    """Arrays to work in. `odd` and `even` have a row for each pair of points."""

    covariance: Array
    root: Array
    point: Array
    out: Array
    odd: Array
    even: Array


def sigma_points() -> SigmaPoints:
    square, pairs = np.zeros((2, PHYSICAL, PHYSICAL)), np.zeros((2, PHYSICAL, PROPAGATED))
    return SigmaPoints(square[0], square[1], np.zeros(PHYSICAL), np.zeros(PROPAGATED), pairs[0], pairs[1])


@kernel
def _cholesky(covariance: Array, root: Array) -> None:
    """With a column of zeros for an element that has no variance."""
    for j in range(PHYSICAL):
        for i in range(j, PHYSICAL):
            left = covariance[i, j]
            for n in range(j):
                left -= root[i, n] * root[j, n]
            if i == j:
                root[j, j] = math.sqrt(max(left, NARROWEST * covariance[j, j], 0.0))
            else:
                root[i, j] = left / root[j, j] if root[j, j] > 0.0 else 0.0


@kernel
def _place_point(work: SigmaPoints, physical: Array, pair: int, side: float) -> None:
    for i in range(PHYSICAL):
        work.point[i] = physical[i] + (side * SPREAD * work.root[i, pair] if i >= pair else 0.0)


@kernel
def _accumulate(work: SigmaPoints, pair: int, side: float, row: int, change: float) -> None:
    """Add one point's g - g(y) to the odd and even parts of output `row`."""
    if side > 0.0:
        work.odd[pair, row] = work.even[pair, row] = 0.0
    work.odd[pair, row] += side * change / (2.0 * SPREAD)
    work.even[pair, row] += change / (2.0 * SPREAD**2)


@kernel
def _regress(work: SigmaPoints, row: int, jacobian: Array) -> float:
    """Fill in one output's Jacobian by back-substitution, and return its mean less g(y)."""
    shift = 0.0
    for j in range(PHYSICAL - 1, -1, -1):
        jacobian[j] = 0.0
        if work.root[j, j] > 0.0:
            left = work.odd[j, row]
            for i in range(j + 1, PHYSICAL):
                left -= jacobian[i] * work.root[i, j]
            jacobian[j] = left / work.root[j, j]
            shift += work.even[j, row]
    return shift


@kernel
def _scatter(work: SigmaPoints, first: int, second: int) -> float:
    total = along_first = along_second = 0.0
    for j in range(PHYSICAL):
        if work.root[j, j] > 0.0:
            total += SPREAD**2 * work.even[j, first] * work.even[j, second]
            along_first, along_second = along_first + work.even[j, first], along_second + work.even[j, second]
    return total + CENTRE_WEIGHT * along_first * along_second


@kernel
def unscented_propagate(
    work: SigmaPoints,
    model: StateSpaceModel,
    k: int,
    attitude: Quaternion,
    physical: Array,
    out: Array,
    jacobian: Array,
    scatter: Array,
) -> Quaternion:
    """As `propagate`, for a physical vector of covariance `work.covariance`."""
    input_noise = model.state_map.input_noise[k]
    for i in range(len(input_noise)):
        work.covariance[DELTA_V + i, DELTA_V + i] += input_noise[i]
    _cholesky(work.covariance, work.root)
    centre = propagate(model.dynamics, k, attitude, physical, out, jacobian[:0])
    for pair in range(PHYSICAL):
        if work.root[pair, pair] > 0.0:
            for side in (1.0, -1.0):
                _place_point(work, physical, pair, side)
                after = propagate(model.dynamics, k, attitude, work.point, work.out, jacobian[:0])
                if model.has_attitude:
                    set_part(work.out, ATTITUDE, rotation_between(after, centre))
                for row in range(PROPAGATED):
                    _accumulate(work, pair, side, row, work.out[row] - out[row])
    for row in range(PROPAGATED):
        out[row] += _regress(work, row, jacobian[row])
        for other in range(PROPAGATED):
            scatter[row, other] = _scatter(work, row, other)
    if model.has_attitude:
        centre = compose(from_rotation_vector(part(out, ATTITUDE)), centre)
        set_part(out, ATTITUDE, (0.0, 0.0, 0.0))
    return centre


@kernel
def unscented_evaluate(
    work: SigmaPoints,
    dynamics: Any,
    function: int,
    k: int,
    anchor: Vector,
    attitude: Quaternion,
    physical: Array,
    arguments: Array,
    jacobian: Array,
) -> tuple[float, float]:
    """As `evaluate`, for a physical vector of covariance `work.covariance`. Also returns the scatter."""
    _cholesky(work.covariance, work.root)
    _place_point(work, physical, 0, 0.0)
    to_cartesian(anchor, work.point, work.root[:0])
    centre = evaluate(dynamics, function, k, attitude, work.point, arguments, jacobian)
    for pair in range(PHYSICAL):
        if work.root[pair, pair] > 0.0:
            for side in (1.0, -1.0):
                _place_point(work, physical, pair, side)
                to_cartesian(anchor, work.point, work.root[:0])
                value = evaluate(dynamics, function, k, attitude, work.point, arguments, jacobian[:0])
                _accumulate(work, pair, side, 0, value - centre)
    return centre + _regress(work, 0, jacobian), _scatter(work, 0, 0)
