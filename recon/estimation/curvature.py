"""A correction of the position follows the planet's curve, and the covariance turns with it.

An altimeter cannot tell where over the planet it is. But a straight correction of a kilometre or two tilts
the vertical under the covariance, and the next reading then seems to measure the horizontal position. So
until the step that leaves a node, the position is that of the prediction, the *anchor*, plus a level and a
vertical part. The radius is linear in those.
"""

import numpy as np

from recon.common.vectors import Vector, combine, dot, length, multiply
from recon.estimation.layout import POSITION, part, set_column, set_part, unit_vector
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def curve(anchor: Vector, point: Array, turning: Array) -> None:
    """Put the point's position into Cartesian axes. `turning` gets the Jacobian, unless it is empty."""
    up = multiply(1.0 / length(anchor), anchor)
    radius = dot(up, part(point, POSITION))
    level = combine(1.0, part(point, POSITION), length(anchor) - radius, up)
    size = length(level)
    way = multiply(1.0 / size, level)
    set_part(point, POSITION, multiply(radius, way))
    for axis in range(len(turning)):
        across = combine(radius / size, unit_vector(axis), -up[axis] * radius / size, up)
        set_column(turning, 0, axis, combine(1.0, across, up[axis] - dot(way, across), way))


@kernel
def turn_slopes(turning: Array, slopes: Array) -> None:
    """slopes = slopes T, in the position's three places."""
    old = part(slopes, POSITION)
    for axis in range(3):
        slopes[POSITION + axis] = dot(old, part(turning[:, axis], 0))


@kernel
def turn_covariance(turning: Array, covariance: Array) -> None:
    """covariance = T covariance T'"""
    for n in range(len(covariance)):
        turn_slopes(turning.T, covariance[n])
    for n in range(len(covariance)):
        turn_slopes(turning.T, covariance[:, n])


@kernel
def curve_all(anchors: Array, values: Array, covariances: Array) -> None:
    turning = np.empty((3, 3))
    for n in range(len(anchors)):
        curve(part(anchors[n], 0), values[n], turning)
        turn_covariance(turning, covariances[n])
