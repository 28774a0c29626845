"""The unscented transform, as the straight line through its sigma points and the scatter about that line.

Mean, covariance and cross-covariance are exactly those of the scaled transform (Julier 2002) with n + lambda
= 3 and beta = 2. Put this way, the Kalman update and both smoothers serve it unchanged. The sigma points span
the point, not the state: whatever else the state holds enters linearly, where the transform is exact.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from recon.common.vectors import Quaternion, Vector, compose, from_rotation_vector
from recon.estimation.curvature import curve
from recon.estimation.layout import FORCE, MOVED, POINT, TILT, set_part
from recon.estimation.measurements.catalogue import observe
from recon.estimation.model import Model, move
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

REACH = math.sqrt(3.0)
CENTRE = 2.0 - 3.0 / POINT  # beta - alpha^2
NARROWEST = 1e-12  # a part that the others explain keeps this share of its variance, so that it has a slope


class SigmaPoints(NamedTuple):
    """Room to work in. `odd` and `even` have a row for each pair of points."""

    covariance: Array
    root: Array
    point: Array
    out: Array
    odd: Array
    even: Array


def sigma_points() -> SigmaPoints:
    square, pairs = np.zeros((2, POINT, POINT)), np.zeros((2, POINT, MOVED))
    return SigmaPoints(square[0], square[1], np.zeros(POINT), np.zeros(MOVED), pairs[0], pairs[1])


@kernel
def _factor(covariance: Array, root: Array) -> None:
    """Cholesky's, with a column of zeros for a part that has no variance."""
    for j in range(POINT):
        for i in range(j, POINT):
            left = covariance[i, j]
            for n in range(j):
                left -= root[i, n] * root[j, n]
            if i == j:
                root[j, j] = math.sqrt(max(left, NARROWEST * covariance[j, j], 0.0))
            else:
                root[i, j] = left / root[j, j] if root[j, j] > 0.0 else 0.0


@kernel
def _place(work: SigmaPoints, point: Array, pair: int, side: float) -> None:
    for i in range(POINT):
        work.point[i] = point[i] + (side * REACH * work.root[i, pair] if i >= pair else 0.0)


@kernel
def _note(work: SigmaPoints, pair: int, side: float, row: int, change: float) -> None:
    if side > 0.0:
        work.odd[pair, row] = work.even[pair, row] = 0.0
    work.odd[pair, row] += side * change / (2.0 * REACH)
    work.even[pair, row] += change / (2.0 * REACH**2)


@kernel
def _line(work: SigmaPoints, row: int, slopes: Array) -> float:
    """Fill in one output's slopes, and return what the mean adds to the central value."""
    shift = 0.0
    for j in range(POINT - 1, -1, -1):
        if work.root[j, j] > 0.0:
            left = work.odd[j, row]
            for i in range(j + 1, POINT):
                left -= slopes[i] * work.root[i, j]
            slopes[j] = left / work.root[j, j]
            shift += work.even[j, row]
    return shift


@kernel
def _scatter(work: SigmaPoints, first: int, second: int) -> float:
    total = along_first = along_second = 0.0
    for j in range(POINT):
        if work.root[j, j] > 0.0:
            total += REACH**2 * work.even[j, first] * work.even[j, second]
            along_first, along_second = along_first + work.even[j, first], along_second + work.even[j, second]
    return total + CENTRE * along_first * along_second


@kernel
def _turn_between(after: Quaternion, before: Quaternion) -> Vector:
    w, x, y, z = compose(after, (before[0], -before[1], -before[2], -before[3]))
    sine = math.sqrt(x * x + y * y + z * z)
    factor = 2.0 * math.atan2(sine, w) / sine if sine > 0.0 else 2.0
    return factor * x, factor * y, factor * z


@kernel
def unscented_move(
    work: SigmaPoints,
    model: Model,
    k: int,
    attitude: Quaternion,
    point: Array,
    input_noise: Array,
    out: Array,
    jacobian: Array,
    noise: Array,
) -> Quaternion:
    """As `move`, for a point of covariance `work.covariance`. `noise` gets the scatter."""
    for i in range(len(input_noise)):
        work.covariance[FORCE + i, FORCE + i] += input_noise[i]
    _factor(work.covariance, work.root)
    centre = move(model, k, attitude, point, out, jacobian[:0])
    for pair in range(POINT):
        if work.root[pair, pair] > 0.0:
            for side in (1.0, -1.0):
                _place(work, point, pair, side)
                after = move(model, k, attitude, work.point, work.out, jacobian[:0])
                if len(model.strapdown):
                    set_part(work.out, TILT, _turn_between(after, centre))
                for row in range(MOVED):
                    _note(work, pair, side, row, work.out[row] - out[row])
    for row in range(MOVED):
        out[row] += _line(work, row, jacobian[row])
        for other in range(MOVED):
            noise[row, other] = _scatter(work, row, other)
    if len(model.strapdown):
        centre = compose(from_rotation_vector((out[TILT], out[TILT + 1], out[TILT + 2])), centre)
        set_part(out, TILT, (0.0, 0.0, 0.0))
    return centre


@kernel
def unscented_observe(
    work: SigmaPoints,
    model: Model,
    reading: Any,
    anchor: Vector,
    attitude: Quaternion,
    point: Array,
    slopes: Array,
) -> tuple[float, float]:
    """As `observe`, for a point of covariance `work.covariance`. Also returns the scatter."""
    _factor(work.covariance, work.root)
    _place(work, point, 0, 0.0)
    curve(anchor, work.point, work.root[:0])
    centre = observe(model.field, model.air, reading, attitude, work.point, slopes[:0])
    for pair in range(POINT):
        if work.root[pair, pair] > 0.0:
            for side in (1.0, -1.0):
                _place(work, point, pair, side)
                curve(anchor, work.point, work.root[:0])
                value = observe(model.field, model.air, reading, attitude, work.point, slopes[:0])
                _note(work, pair, side, 0, value - centre)
    return centre + _line(work, 0, slopes), _scatter(work, 0, 0)
