"""Strapdown inertial navigation in planet-fixed axes, on the IMUs' increments less their estimated errors.

    dr/dt = v        dv/dt = C f + g(r) - 2 w x v        dC/dt = C [omega x] - [w x] C

C rotates body axes into planet-fixed ones, f is the specific force, omega the body's angular rate and w the
planet's. g includes J2 and the centrifugal term. With the attitude error psi, and the errors df and domega of
the IMU, the Jacobian is the discrete form of the usual error equations (Groves, chapter 14):

    dv' = psi x (C f) - C df + (dg/dr) dr - 2 w x dv        psi' = -C domega - w x psi

Assumes that the errors of one step's increments are small angles and act at its middle.
"""

from typing import Any

import numpy as np

from recon.common.planet import GravityField
from recon.common.vectors import (
    ZERO,
    Quaternion,
    combine,
    compose,
    cross,
    from_rotation_vector,
    multiply,
    rotate,
)
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.estimation.dynamics.imu_errors import WeightedSignal, add_triad_errors, extended, weighted_signals
from recon.estimation.dynamics.variational import set_coasting_columns, set_variation
from recon.estimation.state.epochs import Epochs, Records
from recon.estimation.state.layout import (
    ATTITUDE,
    DELTA_ANGLE,
    DELTA_V,
    POSITION,
    VELOCITY,
    part,
    set_column,
    set_part,
    three,
    unit_vector,
)
from recon.estimation.state.parameters import Parameters
from recon.trajectory.increments import preintegrate
from recon.trajectory.motion import advance, in_rotating_axes
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.common.times import SAME_TIME

# In the body axes at the step's start. `half_rotation` takes the axes at its middle into those.
STEP = np.dtype(
    [
        ("duration", "f8"),
        ("rotation", "f8", 4),
        ("half_rotation", "f8", 4),
        ("delta_v", "f8", 3),
        ("delta_r", "f8", 3),
    ]
)


@kernel
def _quaternion(parts: Array) -> Quaternion:
    return parts[0], parts[1], parts[2], parts[3]


@kernel
def propagate_strapdown(
    field: GravityField, step: Any, attitude: Quaternion, physical: Array, out: Array, jacobian: Array
) -> Quaternion:
    """Returns the next attitude, which takes in the attitude error. So the next error is zero."""
    dt, position, velocity = step["duration"], part(physical, POSITION), part(physical, VELOCITY)
    attitude = compose(from_rotation_vector(part(physical, ATTITUDE)), attitude)
    at_middle = compose(attitude, _quaternion(step["half_rotation"]))
    force_error, angle_error = (
        rotate(at_middle, part(physical, DELTA_V)),
        rotate(at_middle, part(physical, DELTA_ANGLE)),
    )
    sensed = rotate(attitude, part(step["delta_v"], 0))
    delta_v = combine(1.0, combine(1.0, sensed, -1.0, force_error), -0.5, cross(angle_error, sensed))
    delta_r = combine(1.0, rotate(attitude, part(step["delta_r"], 0)), -0.5 * dt, force_error)
    after = advance(field, position, velocity, dt, *in_rotating_axes(field, dt, delta_v, delta_r))
    set_part(out, POSITION, after[0])
    set_part(out, VELOCITY, after[1])
    set_part(out, ATTITUDE, ZERO)
    planet = from_rotation_vector((0.0, 0.0, -field.rotation * dt))
    if len(jacobian):
        set_coasting_columns(field, dt, combine(1.0, position, 0.5 * dt, velocity), jacobian)
        for axis in range(3):
            unit = unit_vector(axis)
            body = rotate(at_middle, unit)
            changes = (
                (ATTITUDE, cross(unit, delta_v), cross(unit, delta_r)),
                (DELTA_V, multiply(-1.0, body), multiply(-0.5 * dt, body)),
                (DELTA_ANGLE, multiply(-0.5, cross(body, sensed)), ZERO),
            )
            for first, d_delta_v, d_delta_r in changes:
                d_delta_v, d_delta_r = in_rotating_axes(field, dt, d_delta_v, d_delta_r)
                set_variation(field, dt, ZERO, (ZERO, ZERO, d_delta_v, d_delta_r), jacobian, first + axis)
            set_column(jacobian, ATTITUDE, ATTITUDE + axis, rotate(planet, unit))
            set_column(jacobian, ATTITUDE, DELTA_ANGLE + axis, multiply(-1.0, rotate(planet, body)))
    corrected = compose(planet, compose(from_rotation_vector(multiply(-1.0, angle_error)), attitude))
    return compose(corrected, _quaternion(step["rotation"]))


def _between_recorded_rows(imu: ConditionedImu, epochs: Epochs) -> Array:
    """Variance of the lateral velocity increments, from the attitude's motion between its recorded rows."""
    assert imu.recorded is not None
    assert imu.rate is not None
    middle = epochs.time + 0.5 * epochs.duration
    lateral = imu.force.mean[imu.force.row(middle), :1] * imu.recorded.wobble_at(middle)[:, [0, 2, 1]]
    return np.asarray(
        lateral**2 * [0.0, 1.0, 1.0] * imu.rate.memory[imu.rate.row(middle)] * epochs.duration[:, None]
    )


def strapdown_steps(
    imus: dict[str, ConditionedImu], epochs: Epochs, parameters: Parameters, moving_from: float = -np.inf
) -> Records:
    """The weighted mean of the IMUs. Each keeps its own errors, since its weight changes at a gap.

    Before `moving_from` the vehicle is at rest: a step changes nothing, and the IMU is a measurement instead.
    """
    moving = epochs.time > moving_from - SAME_TIME
    forces = [extended(imu.force, epochs.time[-1]) for imu in imus.values()]
    rates = [extended(imu.rate, epochs.time[-1]) for imu in imus.values() if imu.rate]
    of_force = weighted_signals(forces, [imu.sheet.accelerometer.triad for imu in imus.values()], epochs)
    of_rate = weighted_signals(rates, [imu.gyro for imu in imus.values()], epochs)
    steps = np.zeros(len(epochs.time), STEP)
    steps["duration"], steps["rotation"][~moving, 0] = epochs.duration * moving, 1.0
    for (name, imu), *both in zip(imus.items(), of_force, of_rate, strict=True):
        force, rate = (WeightedSignal(own.signal, own.weight * moving) for own in both)
        _add_increments(steps, epochs, force, rate)
        add_triad_errors(parameters, epochs, name, "accelerometer", imu, force)
        add_triad_errors(parameters, epochs, name, "gyro", imu, rate)
        if imu.recorded:
            parameters.input_noise[:, three(0)] += (
                _between_recorded_rows(imu, epochs) * force.weight[:, None] ** 2
            )
    steps["rotation"] /= np.linalg.norm(steps["rotation"], axis=1, keepdims=True)
    half = steps["rotation"] + [1.0, 0.0, 0.0, 0.0]
    steps["half_rotation"] = half / np.linalg.norm(half, axis=1, keepdims=True)
    return steps


def _add_increments(steps: Records, epochs: Epochs, force: WeightedSignal, rate: WeightedSignal) -> None:
    rotation, delta_v, delta_r = (
        np.roll(rows, -1, axis=0) for rows in preintegrate(epochs, force.signal, rate.signal)
    )
    steps["rotation"] += rate.weight[:, None] * rotation
    steps["delta_v"] += force.weight[:, None] * delta_v
    steps["delta_r"] += force.weight[:, None] * delta_r
