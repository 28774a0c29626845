"""Strapdown inertial navigation in planet-fixed axes (Karlgaard III.A).

    r'' = C f + g(r) - 2 Omega x r'
    C'  = C [w x] - [Omega x] C

r is the position, C the rotation from body to planet-fixed axes, f the specific force, w the body's inertial
angular rate, g gravity with the centrifugal term, and Omega the planet's rotation. The IMU's errors df and dw
and the attitude error phi add these terms to the error dynamics of `propagation`:

    dv'  += -(C f) x phi + C df
    phi' += C dw

The integration is open loop from the entry state: no other sensor corrects it.
"""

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
from recon.trajectory.propagation import ATTITUDE, POSITION, VELOCITY, error_dynamics, propagate
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel

LENGTHS_PER_ROW = 2.0  # assumed: the attitude error between recorded rows is correlated over half a row
ATTITUDE_MODES = 6  # error modes of that error, about each axis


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
        in_new_axes = compose(from_rotation_vector((0.0, 0.0, -field.rotation * dt)), planet_from_body)
        put(attitude, k, compose(in_new_axes, quaternion(increments.turn, k)))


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


def _in_planet_axes(rotation: Array, vectors: Uncertain) -> Errors:
    return {
        source: (rotation @ modes.transpose(1, 2, 0)).transpose(2, 0, 1)
        for source, modes in vectors.errors.items()
    }


def _process_noise(rotation: Array, variance: Array, states: slice) -> Array:
    """The covariance that white noise of a given `variance` along each body axis adds to three `states`."""
    covariance = np.zeros((len(rotation), 9, 9))
    covariance[:, states, states] = (rotation * np.abs(variance)[:, None, :]) @ rotation.transpose(0, 2, 1)
    return covariance


def inertial_trajectory(
    field: GravityField, start: EntryState, imu: ConditionedImu, grid: Grid
) -> Trajectory:
    assert imu.rate is not None  # the method's needs are checked before it runs
    path, increments = integrate_inertial(field, start, imu, grid)
    assert path.planet_from_body is not None
    matrices = path.planet_from_body.as_matrix()
    mid_attitude, middle, began = grid.halfway(matrices), grid.halfway(grid.time), grid.time[grid.parent]
    force, rate = (grid.means(own.between(own.mean, began, grid.time)) for own in (imu.force, imu.rate))

    dynamics = error_dynamics(field, grid.halfway(path.position.value), 9)
    dynamics[:, VELOCITY, ATTITUDE] = -skew(
        grid.means(np.einsum("kij,kj->ki", matrices[grid.parent], increments.velocity))
    )
    forcing = {
        VELOCITY.start: _in_planet_axes(mid_attitude, force_with_errors(imu, middle, force)),
        ATTITUDE.start: _in_planet_axes(mid_attitude, rate_with_errors(imu, middle, rate)),
    }
    process_noise = _process_noise(
        mid_attitude, imu.force.between(imu.force.noise, began, grid.time), VELOCITY
    )
    process_noise += _process_noise(
        mid_attitude, imu.rate.between(imu.rate.noise, began, grid.time), ATTITUDE
    )
    attitude_error = Uncertain(np.zeros_like(force))
    if imu.recorded:  # attitude motion between its rows misdirects the axial force
        correlation_time = imu.rate.memory[imu.rate.row(middle)]
        lateral_variance = (force[:, :1] * imu.recorded.wobble_at(middle)[:, [0, 2, 1]]) ** 2 * [
            0.0,
            1.0,
            1.0,
        ]
        process_noise += _process_noise(
            mid_attitude, lateral_variance * correlation_time * grid.step[:, None], VELOCITY
        )
        unit_modes, unresolved = (
            smooth_modes(
                np.cumsum(np.abs(grid.step) / correlation_time[:, 0]) * LENGTHS_PER_ROW, ATTITUDE_MODES
            ),
            imu.recorded.wobble_at(grid.time),
        )
        modes = [(unit_modes * unresolved[:, n])[:, :, None] * matrices[:, :, n] for n in range(3)]
        attitude_error = error("attitude between rows", np.concatenate(modes))
    state = propagate(
        field, grid, dynamics, start, path.position.value, forcing, {"IMU noise and gaps": process_noise}
    )
    position, velocity = path.position + state[:, POSITION], path.velocity + state[:, VELOCITY]
    return Trajectory(
        grid.time, position, velocity, path.planet_from_body, attitude_error + state[:, ATTITUDE]
    )
