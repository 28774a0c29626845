"""What an IMU would sense along a table of positions, velocities and attitudes.

    f = C' (dv/dt - g)          (0, w) = 2 q* dq/dt

v is the inertial velocity, q the quaternion of the rotation C from body to inertial axes, and g gravitation:
the table's own, or else the scenario's. v and q are cubic splines, which start afresh at each event.
"""

from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.spatial.transform import Rotation

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.state import ATTITUDE, DELTA_ANGLE, DELTA_VELOCITY, POSITION, RATE, SIZE, VELOCITY, three
from truthsim.common.vectors import plus, store, vector_at
from truthsim.environment.gravity import GravityField, gravitation
from truthsim.environment.harmonics import inertial_sum
from truthsim.trajectory.given.samples import Samples
from truthsim.trajectory.integrator import Nodes

GRAVITY_STEP = 0.5  # s between the points at which the scenario's gravitation is computed


@kernel
def _gravitations(planet: GravityField, time: Array, position: Array, out: Array) -> None:
    for k in range(len(time)):
        at = vector_at(position[k], 0)
        store(
            out[k],
            0,
            plus(gravitation(planet, at), inertial_sum(planet.anomaly, planet.rotation, time[k], at)[1], 1.0),
        )


def _gravitation(planet: GravityField, samples: Samples) -> CubicSpline:
    if samples.gravitation is not None:
        return CubicSpline(samples.time, samples.gravitation)
    rows = np.union1d(np.unique(samples.time // GRAVITY_STEP, return_index=True)[1], [len(samples.time) - 1])
    values = np.empty((len(rows), 3))
    _gravitations(planet, samples.time[rows], samples.position[rows], values)
    return CubicSpline(samples.time[rows], values)


def _twice_product(quaternion: Array, change: Array) -> Array:
    """The vector part of 2 q* change."""
    product = quaternion[:, :1] * change[:, 1:] - change[:, :1] * quaternion[:, 1:]
    return np.asarray(2.0 * (product - np.cross(quaternion[:, 1:], change[:, 1:])))


def _piece(samples: Samples, rows: slice, gravity: CubicSpline, step: float) -> Nodes:
    """Between two events. Every step is halved, so that Simpson's rule can integrate what is sensed."""
    known = samples.time[rows]
    parts = 2 * np.ceil(np.diff(known) / step - 1e-6).astype(np.intp).clip(1)
    time = np.interp(np.arange(parts.sum() + 1), np.append(0, np.cumsum(parts)), known)
    velocity, attitude = (
        CubicSpline(known, samples.velocity[rows]),
        CubicSpline(known, samples.quaternion[rows]),
    )
    states, rates = np.zeros((2, len(time), SIZE))
    states[:, three(POSITION)] = CubicHermiteSpline(known, samples.position[rows], samples.velocity[rows])(
        time
    )
    states[:, three(VELOCITY)] = rates[:, three(POSITION)] = velocity(time)
    states[:, ATTITUDE:RATE] = quaternion = attitude(time)
    rates[:, three(VELOCITY)], rates[:, ATTITUDE:RATE] = velocity(time, 1), attitude(time, 1)
    square = np.sum(quaternion**2, axis=1, keepdims=True)
    states[:, three(RATE)] = rates[:, three(DELTA_ANGLE)] = (
        _twice_product(quaternion, attitude(time, 1)) / square
    )
    rates[:, three(RATE)] = _twice_product(quaternion, attitude(time, 2)) / square
    body_from_inertial = Rotation.from_quat(quaternion, scalar_first=True).inv()
    rates[:, three(DELTA_VELOCITY)] = body_from_inertial.apply(velocity(time, 1) - gravity(time))
    sensed = rates[:, DELTA_VELOCITY : DELTA_ANGLE + 3]
    gained = np.diff(time[::2])[:, None] / 6.0 * (sensed[:-2:2] + 4.0 * sensed[1::2] + sensed[2::2])
    states[2::2, DELTA_VELOCITY : DELTA_ANGLE + 3] = np.cumsum(gained, axis=0)
    return Nodes(time[::2], states[::2], rates[::2])


def nodes_along(planet: GravityField, samples: Samples, events: list[float], step: float) -> Nodes:
    """No more than `step` apart. `events` are times of rows."""
    gravity = _gravitation(planet, samples)
    edges = np.union1d(np.searchsorted(samples.time, events), [0, len(samples.time) - 1])
    pieces = [_piece(samples, slice(first, last + 1), gravity, step) for first, last in pairwise(edges)]
    for before, after in pairwise(pieces):
        after.state[:, DELTA_VELOCITY : DELTA_ANGLE + 3] += before.state[-1, DELTA_VELOCITY : DELTA_ANGLE + 3]
    return Nodes(*(np.concatenate(columns) for columns in zip(*pieces, strict=True)))
