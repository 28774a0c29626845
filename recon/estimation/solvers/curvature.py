"""A correction of the position follows the sphere through it, and the covariance rotates with it.

An altimeter cannot tell where over the planet it is. But a straight correction of a kilometre or two tilts
the vertical under the covariance, and the next range then seems to measure the horizontal position. So within
an epoch the position states r' are local coordinates about the predicted position a, the *anchor*:

    |r| = u . r'        r / |r| along r' + (|a| - u . r') u        u = a / |a|

The radius is then linear in the state. T = dr/dr' takes Jacobians and covariances between the two.
"""

import numpy as np

from recon.common.vectors import Vector, combine, dot, length, multiply
from recon.estimation.state.layout import POSITION, part, set_column, set_part, unit_vector
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def to_cartesian(anchor: Vector, physical: Array, transform: Array) -> None:
    """Replace r' by r in the physical vector. `transform` gets T, unless it is empty."""
    up = multiply(1.0 / length(anchor), anchor)
    radius = dot(up, part(physical, POSITION))
    level = combine(1.0, part(physical, POSITION), length(anchor) - radius, up)
    size = length(level)
    direction = multiply(1.0 / size, level)
    set_part(physical, POSITION, multiply(radius, direction))
    for axis in range(len(transform)):
        across = combine(radius / size, unit_vector(axis), -up[axis] * radius / size, up)
        set_column(transform, 0, axis, combine(1.0, across, up[axis] - dot(direction, across), direction))


@kernel
def transform_jacobian(transform: Array, jacobian: Array) -> None:
    """jacobian = jacobian T, in the position's three places of one row."""
    old = part(jacobian, POSITION)
    for axis in range(3):
        jacobian[POSITION + axis] = dot(old, part(transform[:, axis], 0))


@kernel
def transform_covariance(transform: Array, covariance: Array) -> None:
    """covariance = T covariance T'"""
    for n in range(len(covariance)):
        transform_jacobian(transform.T, covariance[n])
    for n in range(len(covariance)):
        transform_jacobian(transform.T, covariance[:, n])


@kernel
def all_to_cartesian(anchors: Array, values: Array, covariances: Array) -> None:
    transform = np.empty((3, 3))
    for n in range(len(anchors)):
        to_cartesian(part(anchors[n], 0), values[n], transform)
        transform_covariance(transform, covariances[n])
