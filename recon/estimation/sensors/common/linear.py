"""Measurement functions that are linear in the position, the velocity and the attitude error."""

import numpy as np

from recon.common.vectors import Quaternion, compose, from_rotation_vector
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.state.layout import ATTITUDE, part, rotation_between
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

MOTION, NAVIGATION = 6, 9  # elements of position and velocity, and with the attitude
AT_REFERENCE, REFERENCE, REFERENCE_ATTITUDE = 9, 10, 16  # places among the arguments of `linearised`


@kernel
def projection(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    """h = c . (r, v), where c is the first six arguments."""
    total = 0.0
    for n in range(MOTION):
        total += arguments[n] * physical[n]
        if len(jacobian):
            jacobian[n] = arguments[n]
    return total


@kernel
def linearised(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    """h = h0 + J (r - r0, v - v0, psi), where psi is the rotation from a reference attitude."""
    total = arguments[AT_REFERENCE]
    for n in range(MOTION):
        total += arguments[n] * (physical[n] - arguments[REFERENCE + n])
    if len(dynamics.strapdown):
        reference = (arguments[REFERENCE_ATTITUDE], *part(arguments, REFERENCE_ATTITUDE + 1))
        psi = rotation_between(compose(from_rotation_vector(part(physical, ATTITUDE)), attitude), reference)
        for n in range(3):
            total += arguments[ATTITUDE + n] * psi[n]
    for n in range(min(len(jacobian), NAVIGATION)):
        jacobian[n] = arguments[n]
    return float(total)


def linearised_constants(jacobian: Array, value: Array, motion: Array, quaternion: Array) -> Array:
    """The arguments of `linearised`, from J, h0, (r0, v0) and the reference attitude at each time."""
    return np.column_stack([jacobian, value, motion, quaternion])


FUNCTIONS = (projection, linearised)
