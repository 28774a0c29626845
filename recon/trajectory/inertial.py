"""Strapdown integration of all three accelerometers and the attitude (Karlgaard III.A)."""

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.entry import EntryState
from recon.common.grid import Grid
from recon.common.planet import GravityField, skew
from recon.common.uncertain import Errors, Uncertain, error, smooth_modes
from recon.common.vectors import compose, from_rotation_vector, put, quaternion, rotate, vector
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.errors import force_with_errors, rate_with_errors
from recon.trajectory.increments import Increments, preintegrate
from recon.trajectory.motion import Trajectory, advance, in_rotating_axes
from recon.trajectory.propagation import POSITION, TILT, VELOCITY, error_dynamics, propagate
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel


@kernel
def _strapdown(
    field: GravityField,
    step: Array,
    order: Indices,
    parent: Indices,
    increments: Increments,
    position: Array,
    velocity: Array,
    attitude: Array,
) -> None:
    for k in order:
        before, dt = parent[k], step[k]
        planet_from_body = quaternion(attitude, before)
        delta_v = rotate(planet_from_body, vector(increments.velocity, k))
        delta_r = rotate(planet_from_body, vector(increments.position, k))
        delta_v, delta_r = in_rotating_axes(field, dt, delta_v, delta_r)
        after = advance(field, vector(position, before), vector(velocity, before), dt, delta_v, delta_r)
        put(position, k, after[0])
        put(velocity, k, after[1])
        carried = compose(from_rotation_vector((0.0, 0.0, -field.rotation * dt)), planet_from_body)
        put(attitude, k, compose(carried, quaternion(increments.turn, k)))


def integrate_inertial(
    field: GravityField, start: EntryState, imu: ConditionedImu, grid: Grid
) -> tuple[Trajectory, Increments]:
    """The trajectory without its errors."""
    increments = preintegrate(grid, imu.force, imu.rate)
    initial = imu.recorded.at_entry if imu.recorded else start.planet_from_body
    position, velocity, attitude = (
        np.tile(value, (len(grid.time), 1))
        for value in (start.position, start.velocity, initial.as_quat(scalar_first=True))
    )
    _strapdown(field, grid.step, grid.order, grid.parent, increments, position, velocity, attitude)
    planet_from_body = Rotation.from_quat(attitude, scalar_first=True)
    attitude_error = Uncertain(np.zeros_like(position))
    return Trajectory(
        grid.time, Uncertain(position), Uncertain(velocity), planet_from_body, attitude_error
    ), increments


def _in_planet_axes(turning: Array, vectors: Uncertain) -> Errors:
    return {
        source: (turning @ modes.transpose(1, 2, 0)).transpose(2, 0, 1)
        for source, modes in vectors.errors.items()
    }


def _noise(turning: Array, variance: Array, part: slice) -> Array:
    added = np.zeros((len(turning), 9, 9))
    added[:, part, part] = (turning * np.abs(variance)[:, None, :]) @ turning.transpose(0, 2, 1)
    return added


def inertial_trajectory(
    field: GravityField, start: EntryState, imu: ConditionedImu, grid: Grid
) -> Trajectory:
    assert imu.rate is not None  # the method's needs are checked before it runs
    path, increments = integrate_inertial(field, start, imu, grid)
    assert path.planet_from_body is not None
    matrices = path.planet_from_body.as_matrix()
    turning, middle, began = grid.halfway(matrices), grid.halfway(grid.time), grid.time[grid.parent]
    step = np.where(grid.step == 0.0, 1.0, grid.step)[:, None]
    force = imu.force.between(imu.force.mean, began, grid.time) / step
    rate = imu.rate.between(imu.rate.mean, began, grid.time) / step

    dynamics = error_dynamics(field, grid.halfway(path.position.value), 9)
    dynamics[:, VELOCITY, TILT] = -skew(
        np.einsum("kij,kj->ki", matrices[grid.parent], increments.velocity) / step
    )
    pushes = {
        VELOCITY.start: _in_planet_axes(turning, force_with_errors(imu, middle, force)),
        TILT.start: _in_planet_axes(turning, rate_with_errors(imu, middle, rate)),
    }
    noise = _noise(turning, imu.force.between(imu.force.noise, began, grid.time), VELOCITY)
    noise += _noise(turning, imu.rate.between(imu.rate.noise, began, grid.time), TILT)
    attitude_error = Uncertain(np.zeros_like(force))
    if imu.recorded:  # between its rows the axial force points somewhere else than the attitude says
        lasts = imu.rate.memory[imu.rate.row(middle)]
        stray = (force[:, :1] * imu.recorded.wobble_at(middle)[:, [0, 2, 1]]) ** 2 * [0.0, 1.0, 1.0]
        noise += _noise(turning, stray * lasts * grid.step[:, None], VELOCITY)
        comb, wobble = (
            smooth_modes(np.cumsum(np.abs(grid.step) / lasts[:, 0]) * 2.0, 6),
            imu.recorded.wobble_at(grid.time),
        )
        modes = [(comb * wobble[:, n])[:, :, None] * matrices[:, :, n] for n in range(3)]
        attitude_error = error("attitude between rows", np.concatenate(modes))
    state = propagate(grid, dynamics, start, pushes, {"IMU noise and gaps": noise})
    position, velocity = path.position + state[:, POSITION], path.velocity + state[:, VELOCITY]
    return Trajectory(grid.time, position, velocity, path.planet_from_body, attitude_error + state[:, TILT])
