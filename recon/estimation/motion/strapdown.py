"""Six degrees of freedom, on the IMUs' increments less their estimated errors."""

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
from recon.estimation.inputs import Share, add_triad_errors, held, shares
from recon.estimation.layout import (
    FORCE,
    POSITION,
    TILT,
    TURN,
    VELOCITY,
    part,
    set_column,
    set_part,
    three,
    unit_vector,
)
from recon.estimation.motion.tangent import put_change, put_coasting
from recon.estimation.nodes import Nodes, Records
from recon.estimation.parameters import Parameters
from recon.trajectory.increments import preintegrate
from recon.trajectory.motion import advance, in_rotating_axes
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

# In the body axes at the step's start. `halfway` turns the axes at its middle into those.
STEP = np.dtype(
    [("duration", "f8"), ("turn", "f8", 4), ("halfway", "f8", 4), ("gained", "f8", 3), ("moved", "f8", 3)]
)


@kernel
def _rotation(parts: Array) -> Quaternion:
    return parts[0], parts[1], parts[2], parts[3]


@kernel
def move(
    field: GravityField, step: Any, attitude: Quaternion, point: Array, out: Array, jacobian: Array
) -> Quaternion:
    """Returns the next attitude, with the point's tilt in it. So the next tilt is zero."""
    dt, position, velocity = step["duration"], part(point, POSITION), part(point, VELOCITY)
    attitude = compose(from_rotation_vector(part(point, TILT)), attitude)
    midway = compose(attitude, _rotation(step["halfway"]))
    force_error, turn_error = rotate(midway, part(point, FORCE)), rotate(midway, part(point, TURN))
    sensed = rotate(attitude, part(step["gained"], 0))
    gained = combine(1.0, combine(1.0, sensed, -1.0, force_error), -0.5, cross(turn_error, sensed))
    moved = combine(1.0, rotate(attitude, part(step["moved"], 0)), -0.5 * dt, force_error)
    after = advance(field, position, velocity, dt, *in_rotating_axes(field, dt, gained, moved))
    set_part(out, POSITION, after[0])
    set_part(out, VELOCITY, after[1])
    set_part(out, TILT, ZERO)
    planet = from_rotation_vector((0.0, 0.0, -field.rotation * dt))
    if len(jacobian):
        put_coasting(field, dt, combine(1.0, position, 0.5 * dt, velocity), jacobian)
        for axis in range(3):
            unit = unit_vector(axis)
            body = rotate(midway, unit)
            changes = (
                (TILT, cross(unit, gained), cross(unit, moved)),
                (FORCE, multiply(-1.0, body), multiply(-0.5 * dt, body)),
                (TURN, multiply(-0.5, cross(body, sensed)), ZERO),
            )
            for first, more_gained, more_moved in changes:
                more_gained, more_moved = in_rotating_axes(field, dt, more_gained, more_moved)
                put_change(field, dt, ZERO, (ZERO, ZERO, more_gained, more_moved), jacobian, first + axis)
            set_column(jacobian, TILT, TILT + axis, rotate(planet, unit))
            set_column(jacobian, TILT, TURN + axis, multiply(-1.0, rotate(planet, body)))
    corrected = compose(planet, compose(from_rotation_vector(multiply(-1.0, turn_error)), attitude))
    return compose(corrected, _rotation(step["turn"]))


def _between_recorded_rows(imu: ConditionedImu, nodes: Nodes) -> Array:
    """Between the rows of a recorded attitude the axial force points somewhere else than they say."""
    assert imu.recorded is not None
    assert imu.rate is not None
    middle = nodes.time + 0.5 * nodes.duration
    stray = imu.force.mean[imu.force.row(middle), :1] * imu.recorded.wobble_at(middle)[:, [0, 2, 1]]
    return np.asarray(
        stray**2 * [0.0, 1.0, 1.0] * imu.rate.memory[imu.rate.row(middle)] * nodes.duration[:, None]
    )


def strapdown_steps(imus: dict[str, ConditionedImu], nodes: Nodes, parameters: Parameters) -> Records:
    """The weighted mean of the IMUs. Each keeps its own errors, since its weight changes at a gap."""
    forces = [held(imu.force, nodes.time[-1]) for imu in imus.values()]
    rates = [held(imu.rate, nodes.time[-1]) for imu in imus.values() if imu.rate]
    of_force = shares(forces, [imu.sheet.accelerometer.triad for imu in imus.values()], nodes)
    of_rate = shares(rates, [imu.gyro for imu in imus.values()], nodes)
    steps = np.zeros(len(nodes.time), STEP)
    steps["duration"] = nodes.duration
    for (name, imu), force, rate in zip(imus.items(), of_force, of_rate, strict=True):
        _add_increments(steps, nodes, force, rate)
        add_triad_errors(parameters, nodes, name, "accelerometer", imu, force)
        add_triad_errors(parameters, nodes, name, "gyro", imu, rate)
        if imu.recorded:
            parameters.noise[:, three(0)] += _between_recorded_rows(imu, nodes) * force.weight[:, None] ** 2
    steps["turn"] /= np.linalg.norm(steps["turn"], axis=1, keepdims=True)
    halfway = steps["turn"] + [1.0, 0.0, 0.0, 0.0]
    steps["halfway"] = halfway / np.linalg.norm(halfway, axis=1, keepdims=True)
    return steps


def _add_increments(steps: Records, nodes: Nodes, force: Share, rate: Share) -> None:
    turn, gained, moved = (
        np.roll(rows, -1, axis=0) for rows in preintegrate(nodes, force.signal, rate.signal)
    )
    steps["turn"] += rate.weight[:, None] * turn
    steps["gained"] += force.weight[:, None] * gained
    steps["moved"] += force.weight[:, None] * moved
