"""Density and pressure as states, for a vehicle with pressure ports.

The accelerometer drives the density just as it drives the velocity: rho = 2 m a exp(e) / (C_A S V^2). The
state is e, the error of that force balance, so its statistics are those of the aerodynamic table and no model
of the atmosphere is assumed. The pressure is carried down the trajectory by dp = rho g . dr.

C_A is read at the Mach and Knudsen numbers of a first pass, and what that misses is part of e. If it followed
the state, the filter would take each corner of the table for a precise measurement of the Mach number.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from recon.common.planet import GravityField, gravity
from recon.common.vectors import (
    Quaternion,
    Vector,
    combine,
    compose,
    cross,
    dot,
    from_rotation_vector,
    multiply,
    quaternion,
    rotate,
)
from recon.estimation.layout import DENSITY, POINT, POSITION, PRESSURE, TILT, VELOCITY, WIND, part, set_part
from recon.estimation.motion.tangent import gravity_change
from recon.estimation.nodes import Records
from scenarios.common.constants import Array, Indices
from scenarios.common.interpolation import blend, locate
from scenarios.common.kernels import kernel
from scenarios.models.aero.table import AXIAL

NODE = np.dtype(
    [
        ("load", "f8"),  # m a / S
        ("mach", "f8"),  # of the first pass
        ("log_knudsen", "f8"),
        ("mean_share", "f8"),  # the step's mean density over the node's; zero outside the measured air
        ("extra_fall", "f8"),  # what `reconstruction.layers` adds to the step's fall in potential
    ]
)


class Table(NamedTuple):
    first: Array
    second: Array
    third: Array
    values: Array


class AirModel(NamedTuple):
    nodes: Records  # empty if the air is not in the state
    heat_ratio: float
    aero: Table
    ports: Table
    bearings: Array


class Stream(NamedTuple):
    """The free stream, and the slopes of ln q against its velocity."""

    velocity: Vector  # of the vehicle through the air, in body axes
    dynamic_pressure: float
    by_velocity: Vector


def no_air() -> AirModel:
    table = Table(np.empty(0), np.empty(0), np.empty(0), np.empty((0, 0, 0, 0)))
    return AirModel(np.zeros(0, NODE), 1.0, table, table, np.empty(0))


@kernel
def _per_unit(axis: Array, cell: int, value: float) -> float:
    return 1.0 / (axis[cell + 1] - axis[cell]) if axis[0] < value < axis[-1] else 0.0


@kernel
def with_slopes(table: Table, x: float, y: float, z: float, column: int) -> tuple[float, Vector]:
    """A table's value, and its slopes within the cell."""
    i, j, k = locate(table.first, x), locate(table.second, y), locate(table.third, z)
    values = table.values
    low, high = blend(values, (i[0], 0.0), j, k, column), blend(values, (i[0], 1.0), j, k, column)
    by_y = blend(values, i, (j[0], 1.0), k, column) - blend(values, i, (j[0], 0.0), k, column)
    by_z = blend(values, i, j, (k[0], 1.0), column) - blend(values, i, j, (k[0], 0.0), column)
    return low + i[1] * (high - low), (
        (high - low) * _per_unit(table.first, i[0], x),
        by_y * _per_unit(table.second, j[0], y),
        by_z * _per_unit(table.third, k[0], z),
    )


@kernel
def incidence(velocity: Vector) -> tuple[float, Vector]:
    """The total angle of attack, and its slopes."""
    u, v, w = velocity
    sideways, square = max(math.sqrt(v * v + w * w), 1e-12), dot(velocity, velocity)
    across = u / (sideways * square)
    return math.atan2(sideways, u), (-sideways / square, across * v, across * w)


@kernel
def free_stream(node: Any, aero: Table, attitude: Quaternion, point: Array) -> Stream:
    """q = exp(e) m a / (C_A S)"""
    w, x, y, z = compose(from_rotation_vector(part(point, TILT)), attitude)
    velocity = rotate((w, -x, -y, -z), combine(1.0, part(point, VELOCITY), -1.0, part(point, WIND)))
    alpha, alpha_slopes = incidence(velocity)
    axial, slopes = with_slopes(aero, node["mach"], node["log_knudsen"], alpha, AXIAL)
    return Stream(
        velocity, node["load"] * math.exp(point[DENSITY]) / axial, multiply(-slopes[2] / axial, alpha_slopes)
    )


@kernel
def put_slopes(
    stream: Stream, attitude: Quaternion, by_log_dynamic: float, by_velocity: Vector, slopes: Array
) -> None:
    """The slopes against the point, of something that depends on ln q and on the velocity in body axes."""
    by_velocity = combine(1.0, by_velocity, by_log_dynamic, stream.by_velocity)
    in_planet_axes = rotate(attitude, by_velocity)
    set_part(slopes, VELOCITY, in_planet_axes)
    set_part(slopes, WIND, multiply(-1.0, in_planet_axes))
    set_part(slopes, TILT, rotate(attitude, cross(by_velocity, stream.velocity)))
    slopes[DENSITY] = by_log_dynamic


@kernel
def density_at(air: AirModel, k: int, attitude: Quaternion, point: Array, slopes: Array) -> float:
    """`slopes` gets those of ln rho, unless it is empty."""
    stream = free_stream(air.nodes[k], air.aero, attitude, point)
    square = dot(stream.velocity, stream.velocity)
    if len(slopes):
        put_slopes(stream, attitude, 1.0, multiply(-2.0 / square, stream.velocity), slopes)
    return 2.0 * stream.dynamic_pressure / square


@kernel
def descend(
    field: GravityField,
    air: AirModel,
    k: int,
    attitude: Quaternion,
    point: Array,
    out: Array,
    jacobian: Array,
) -> None:
    """Add the weight of the step's layer to the pressure. The position in `out` has been moved already."""
    node, linear = air.nodes[k], len(jacobian) > 0
    slopes = jacobian[PRESSURE] if linear else out[:0]
    density = node["mean_share"] * density_at(air, k, attitude, point, slopes)
    shift = combine(1.0, part(out, POSITION), -1.0, part(point, POSITION))
    midway = combine(1.0, part(point, POSITION), 0.5, shift)
    pull = gravity(field, midway)
    weight = density * (dot(pull, shift) + node["extra_fall"])
    out[PRESSURE] = point[PRESSURE] + weight
    if linear:
        bend = gravity_change(field, midway, multiply(0.5, shift))  # the gradient is symmetric
        for column in range(POINT):
            after = jacobian[POSITION, column], jacobian[POSITION + 1, column], jacobian[POSITION + 2, column]
            slopes[column] = weight * slopes[column] + density * dot(combine(1.0, pull, 1.0, bend), after)
        for axis in range(3):
            slopes[POSITION + axis] += density * (bend[axis] - pull[axis])
        slopes[PRESSURE] += 1.0


@kernel
def densities(air: AirModel, nodes: Indices, attitudes: Array, points: Array) -> tuple[Array, Array]:
    """The density at some nodes, and the slopes of its logarithm."""
    values, slopes = np.empty(len(nodes)), np.zeros((len(nodes), POINT))
    for n in range(len(nodes)):
        values[n] = density_at(air, nodes[n], quaternion(attitudes, n), points[n], slopes[n])
    return values, slopes
