"""The state x, the physical vector y that the models see, and the linear map between the two.

    state x                              physical vector y = offset[k] + G[k] x, in SI units
    0-2   position    -------------->    POSITION      planet-fixed
    3-5   velocity    -------------->    VELOCITY      planet-relative, in planet-fixed axes
    6-8   attitude error  ---------->    ATTITUDE      a small rotation about the planet-fixed axes
    9     pressure    -------------->    PRESSURE
    10... parameters, any number -+->    WIND
          (biases, scale factors, +->    DENSITY       error of ln density
          gusts, terrain, ...)    +->    GRAVITY       what the field omits, in planet-fixed axes
                                  +->    PRESSURE_STEP what the step gains by moving along the track
                                  +->    DELTA_V       error of the step's velocity increment
                                  +->    DELTA_ANGLE   error of the step's angle increment

The state is scaled so that each element is of order one. The physical vector has a fixed length, so no model
needs to know which parameters a flight has, and no solver needs to know what they mean.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.common.vectors import Quaternion, Vector, compose
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel

# The first index of each part of the physical vector.
POSITION, VELOCITY, ATTITUDE, PRESSURE = 0, 3, 6, 9
WIND = 10
DENSITY = 13  # ln of the density over that which the axial force and the aerodynamic table give
GRAVITY, PRESSURE_STEP = 14, 17
DELTA_V, DELTA_ANGLE = 18, 21  # in body axes
# A flight without gyros has no attitude, and uses those two places for the direction of the force.
DRAG_DIRECTION = ATTITUDE  # unit vector of the step before
FORCE_OFFSET = DELTA_ANGLE  # what lift and swing add to that unit vector

PROPAGATED = 10  # how many elements the dynamics propagate. They are the first of both vectors
REPORTED = 14  # how many an estimate needs
PHYSICAL = 24  # how many there are

# Units of the propagated states: about a km, a m/s, a milliradian and a Pa. Powers of two round nothing.
SCALES = np.array([2.0**10] * 3 + [1.0] * 3 + [2.0**-10] * 3 + [1.0])


def three(first: int) -> slice:
    return slice(first, first + 3)


class StateMap(NamedTuple):
    """y = offset[k] + G[k] x, with G sparse: its entry n is G[k][row[n], column[n]] = weight[k, n].

    The first `PROPAGATED` entries are the diagonal of `SCALES`.
    """

    row: Indices
    column: Indices
    weight: Array
    offset: Array
    input_noise: Array  # variance of the white noise on `DELTA_V` and `DELTA_ANGLE` in each step


class ParameterProcesses(NamedTuple):
    """The diagonal blocks of the transition matrix and of the process noise, for the parameters that vary.

    Block b covers `size[b]` states from `first[b]`. Its two matrices for step k lie flat in `transition[k]`
    and `process_noise[k]`, from `place[b]` on. All other parameters are constant.
    """

    first: Indices
    size: Indices
    place: Indices
    transition: Array
    process_noise: Array


@kernel
def part(values: Array, first: int) -> Vector:
    return values[first], values[first + 1], values[first + 2]


@kernel
def set_part(values: Array, first: int, vector: Vector) -> None:
    values[first], values[first + 1], values[first + 2] = vector


@kernel
def set_column(matrix: Array, first: int, column: int, vector: Vector) -> None:
    matrix[first, column], matrix[first + 1, column], matrix[first + 2, column] = vector


@kernel
def unit_vector(axis: int) -> Vector:
    return 1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)


@kernel
def rotation_between(after: Quaternion, before: Quaternion) -> Vector:
    """The attitude error that takes `before` to `after`, as the shorter of its two rotation vectors."""
    w, x, y, z = compose(after, (before[0], -before[1], -before[2], -before[3]))
    sine = math.sqrt(x * x + y * y + z * z)
    factor = math.copysign(2.0 * math.atan2(sine, abs(w)) / sine if sine > 0.0 else 2.0, w)
    return factor * x, factor * y, factor * z
