"""Three-vectors and quaternions as tuples, which kernels keep in registers."""

import math

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

Vec = tuple[float, float, float]
Quat = tuple[float, float, float, float]


@kernel
def vector_at(state: Array, start: int) -> Vec:
    return state[start], state[start + 1], state[start + 2]


@kernel
def store(out: Array, start: int, vector: Vec) -> None:
    out[start], out[start + 1], out[start + 2] = vector


@kernel
def scaled(vector: Vec, factor: float) -> Vec:
    return vector[0] * factor, vector[1] * factor, vector[2] * factor


@kernel
def plus(first: Vec, second: Vec, factor: float) -> Vec:
    """first + factor * second"""
    return first[0] + factor * second[0], first[1] + factor * second[1], first[2] + factor * second[2]


@kernel
def times(first: Vec, second: Vec) -> Vec:
    """The element-wise product."""
    return first[0] * second[0], first[1] * second[1], first[2] * second[2]


@kernel
def dot(first: Vec, second: Vec) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@kernel
def cross(a: Vec, b: Vec) -> Vec:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def norm(vector: Vec) -> float:
    return math.sqrt(dot(vector, vector))


@kernel
def unit(vector: Vec) -> Vec:
    """The direction, or zero for a zero vector."""
    return scaled(vector, 1.0 / max(norm(vector), 1e-150))


@kernel
def clipped(vector: Vec, limit: float) -> Vec:
    """The vector, shortened to `limit` if it is longer."""
    return scaled(vector, min(1.0, limit / max(norm(vector), 1e-150)))


@kernel
def spun(vector: Vec, angle: float) -> Vec:
    """The vector, rotated about z."""
    cosine, sine = math.cos(angle), math.sin(angle)
    return cosine * vector[0] - sine * vector[1], sine * vector[0] + cosine * vector[1], vector[2]


@kernel
def rotate(quaternion: Quat, vector: Vec) -> Vec:
    """Apply the rotation. The quaternion need not have unit length."""
    axis = quaternion[1], quaternion[2], quaternion[3]
    twice = scaled(cross(axis, vector), 2.0 / (quaternion[0] ** 2 + dot(axis, axis)))
    return plus(plus(vector, twice, quaternion[0]), cross(axis, twice), 1.0)


@kernel
def unrotate(quaternion: Quat, vector: Vec) -> Vec:
    """Apply the inverse rotation."""
    return rotate((-quaternion[0], quaternion[1], quaternion[2], quaternion[3]), vector)
