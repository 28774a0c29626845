"""Vector and quaternion arithmetic for kernels. Quaternions are scalar first, of unit length."""

import math

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]

ZERO = (0.0, 0.0, 0.0)
IDENTITY = (1.0, 0.0, 0.0, 0.0)
SERIES = 1e-3  # the squared half-angle below which four terms give its sine and cosine to the last digit


@kernel
def vector(rows: Array, row: int) -> Vector:
    return rows[row, 0], rows[row, 1], rows[row, 2]


@kernel
def quaternion(rows: Array, row: int) -> Quaternion:
    return rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]


@kernel
def put(rows: Array, row: int, parts: tuple[float, ...]) -> None:
    for column in range(len(parts)):
        rows[row, column] = parts[column]


@kernel
def combine(a: float, u: Vector, b: float, v: Vector) -> Vector:
    """a u + b v"""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@kernel
def multiply(a: float, u: Vector) -> Vector:
    return a * u[0], a * u[1], a * u[2]


@kernel
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def length(u: Vector) -> float:
    return math.sqrt(dot(u, u))


@kernel
def cross(u: Vector, v: Vector) -> Vector:
    x, y, z = u
    return y * v[2] - z * v[1], z * v[0] - x * v[2], x * v[1] - y * v[0]


@kernel
def compose(outer: Quaternion, inner: Quaternion) -> Quaternion:
    """The rotation that applies `inner`, then `outer`."""
    a, b, c, d = outer
    w, x, y, z = inner
    return (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )


@kernel
def from_rotation_vector(angles: Vector) -> Quaternion:
    """The rotation about `angles` by its length."""
    square = 0.25 * dot(angles, angles)
    if square < SERIES:
        cosine = 1.0 - square * (1.0 / 2.0 - square * (1.0 / 24.0 - square * (1.0 / 720.0)))
        factor = 0.5 - square * (1.0 / 12.0 - square * (1.0 / 240.0 - square * (1.0 / 10080.0)))
    else:
        half = math.sqrt(square)
        cosine, factor = math.cos(half), 0.5 * math.sin(half) / half
    return cosine, factor * angles[0], factor * angles[1], factor * angles[2]


@kernel
def rotate(rotation: Quaternion, u: Vector) -> Vector:
    """q u q*, multiplied out."""
    w, x, y, z = rotation
    swept = cross((x, y, z), u)
    return combine(1.0, u, 2.0, combine(w, swept, 1.0, cross((x, y, z), swept)))
