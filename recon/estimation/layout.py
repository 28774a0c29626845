"""What the models see, and how it follows from the filter's state.

The *state* is what the filter keeps: a few values that the motion carries, and then any number of parameters.
All of it is scaled to be of order one. The *point* is what the models see: a short vector in SI units, which
is linear in the state. So no model knows which parameters there are, and no filter knows any model.
"""

from typing import NamedTuple

from recon.common.vectors import Vector
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel

# The first index of each part of a point. The first `MOVED` are also the start of the state.
POSITION, VELOCITY = 0, 3
TILT = 6  # a small turn of the attitude about the planet's axes. Without gyros, the direction of the drag
PRESSURE = 9
MOVED = 10
WIND = 10
DENSITY = 13  # ln of the density over that which the axial force and the table give
REPORTED = 14  # an estimate needs the parts up to here
FORCE = 14  # the error of the step's velocity increment, in body axes
TURN = 17  # the error of its angle increment. Without gyros, the force's offset from the drag's direction
POINT = 20


def three(first: int) -> slice:
    return slice(first, first + 3)


class Links(NamedTuple):
    """point[row] = offset + sum of weight * state[column], with a row of `weight` for each node.

    The first `MOVED` links are the carried values themselves, and their weights are their scales.
    """

    row: Indices
    column: Indices
    weight: Array
    offset: Array
    noise: Array  # variance of the white noise on each part from `FORCE` on, in the step that leaves a node


class Blocks(NamedTuple):
    """The parameters that vary. In step k a block becomes carry @ block, plus noise of covariance `shake`.

    A block's matrices lie flat in `carry[k]` and `shake[k]`, from its `place` on.
    """

    first: Indices
    size: Indices
    place: Indices
    carry: Array
    shake: Array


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
