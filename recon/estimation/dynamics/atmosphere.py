"""Density and pressure as states, for a vehicle with pressure ports.

    rho = 2 m a exp(e) / (C_A S V^2)        the axial force balance
    dp  = rho g . dr + (dp/ds) ds           hydrostatic equilibrium, and the change along the track

The accelerometer's a drives the density just as it drives the velocity. The state is e, the error of that
force balance, so its statistics are those of the aerodynamic table and no model of the atmosphere is assumed.

C_A is read at the Mach and Knudsen numbers of a first pass, and the error of that is part of e. If it
followed the state, the filter would take each corner of the table for a precise measurement of the Mach
number.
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
from recon.estimation.dynamics.variational import gravity_gradient_times
from recon.estimation.state.epochs import Records
from recon.estimation.state.layout import (
    ATTITUDE,
    DENSITY,
    GRAVITY,
    PHYSICAL,
    POSITION,
    PRESSURE,
    PRESSURE_STEP,
    VELOCITY,
    WIND,
    part,
    set_part,
)
from scenarios.common.constants import Array, Indices
from scenarios.common.interpolation import blend, locate
from scenarios.common.kernels import kernel
from scenarios.models.aero.table import AXIAL

EPOCH = np.dtype(
    [
        ("load", "f8"),  # m a / S
        ("mach", "f8"),  # of the first pass
        ("log_knudsen", "f8"),
        ("heat_ratio", "f8"),
        ("mean_ratio", "f8"),  # the step's mean density over the epoch's; zero where it is not measured
        ("extra_fall", "f8"),  # what `reconstruction.layers` adds to the step's fall in potential
    ]
)


class Table(NamedTuple):
    first: Array
    second: Array
    third: Array
    values: Array


class AtmosphereModel(NamedTuple):
    epochs: Records  # empty if the atmosphere is not in the state
    aero: Table
    ports: Table
    bearings: Array


class FreeStream(NamedTuple):
    """The free stream, and the gradient of ln q with respect to its velocity."""

    velocity: Vector  # of the vehicle through the air, in body axes
    dynamic_pressure: float
    by_velocity: Vector


def no_atmosphere() -> AtmosphereModel:
    table = Table(np.empty(0), np.empty(0), np.empty(0), np.empty((0, 0, 0, 0)))
    return AtmosphereModel(np.zeros(0, EPOCH), table, table, np.empty(0))


@kernel
def _per_unit(axis: Array, cell: int, value: float) -> float:
    return 1.0 / (axis[cell + 1] - axis[cell]) if axis[0] < value < axis[-1] else 0.0


@kernel
def with_gradient(table: Table, x: float, y: float, z: float, column: int) -> tuple[float, Vector]:
    """A table's value, and its gradient within the cell."""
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
    """The total angle of attack, and its gradient."""
    u, v, w = velocity
    sideways, square = max(math.sqrt(v * v + w * w), 1e-12), dot(velocity, velocity)
    across = u / (sideways * square)
    return math.atan2(sideways, u), (-sideways / square, across * v, across * w)


@kernel
def free_stream(epoch: Any, aero: Table, attitude: Quaternion, physical: Array) -> FreeStream:
    """q = exp(e) m a / (C_A S)"""
    w, x, y, z = compose(from_rotation_vector(part(physical, ATTITUDE)), attitude)
    velocity = rotate((w, -x, -y, -z), combine(1.0, part(physical, VELOCITY), -1.0, part(physical, WIND)))
    alpha, alpha_gradient = incidence(velocity)
    axial, gradient = with_gradient(aero, epoch["mach"], epoch["log_knudsen"], alpha, AXIAL)
    return FreeStream(
        velocity,
        epoch["load"] * math.exp(physical[DENSITY]) / axial,
        multiply(-gradient[2] / axial, alpha_gradient),
    )


@kernel
def set_flow_jacobian(
    stream: FreeStream, attitude: Quaternion, by_log_dynamic: float, by_velocity: Vector, jacobian: Array
) -> None:
    """The chain rule, for a function of ln q and of the velocity in body axes. `jacobian` gets d/dy."""
    by_velocity = combine(1.0, by_velocity, by_log_dynamic, stream.by_velocity)
    in_planet_axes = rotate(attitude, by_velocity)
    set_part(jacobian, VELOCITY, in_planet_axes)
    set_part(jacobian, WIND, multiply(-1.0, in_planet_axes))
    set_part(jacobian, ATTITUDE, rotate(attitude, cross(by_velocity, stream.velocity)))
    jacobian[DENSITY] = by_log_dynamic


@kernel
def density_at(air: AtmosphereModel, k: int, attitude: Quaternion, physical: Array, jacobian: Array) -> float:
    """`jacobian` gets d ln rho / dy, unless it is empty."""
    stream = free_stream(air.epochs[k], air.aero, attitude, physical)
    square = dot(stream.velocity, stream.velocity)
    if len(jacobian):
        set_flow_jacobian(stream, attitude, 1.0, multiply(-2.0 / square, stream.velocity), jacobian)
    return 2.0 * stream.dynamic_pressure / square


@kernel
def propagate_pressure(
    field: GravityField,
    air: AtmosphereModel,
    k: int,
    attitude: Quaternion,
    physical: Array,
    out: Array,
    jacobian: Array,
) -> None:
    """Add the weight of the step's layer to the pressure. The position in `out` is already propagated."""
    epoch, linear = air.epochs[k], len(jacobian) > 0
    row = jacobian[PRESSURE] if linear else out[:0]
    density = epoch["mean_ratio"] * density_at(air, k, attitude, physical, row)
    shift = combine(1.0, part(out, POSITION), -1.0, part(physical, POSITION))
    midway = combine(1.0, part(physical, POSITION), 0.5, shift)
    g = combine(1.0, gravity(field, midway), 1.0, part(physical, GRAVITY))
    weight = density * (dot(g, shift) + epoch["extra_fall"])
    out[PRESSURE] = physical[PRESSURE] + weight + physical[PRESSURE_STEP]
    if linear:
        d_gravity = gravity_gradient_times(field, midway, multiply(0.5, shift))  # the gradient is symmetric
        for column in range(PHYSICAL):
            after = jacobian[POSITION, column], jacobian[POSITION + 1, column], jacobian[POSITION + 2, column]
            row[column] = weight * row[column] + density * dot(combine(1.0, g, 1.0, d_gravity), after)
        for axis in range(3):
            row[POSITION + axis] += density * (d_gravity[axis] - g[axis])
            row[GRAVITY + axis] += density * shift[axis]
        row[PRESSURE] += 1.0
        row[PRESSURE_STEP] += 1.0


@kernel
def densities(
    air: AtmosphereModel, epochs: Indices, attitudes: Array, physical: Array
) -> tuple[Array, Array]:
    """The density at some epochs, and the Jacobian of its logarithm."""
    values, jacobian = np.empty(len(epochs)), np.zeros((len(epochs), PHYSICAL))
    for n in range(len(epochs)):
        values[n] = density_at(air, epochs[n], quaternion(attitudes, n), physical[n], jacobian[n])
    return values, jacobian
