"""A vehicle that stands on the ground, or hangs from a balloon or an aircraft, until its release.

    r = Rz(Omega t) (r0 + v0 (t - t0))        C = Rz(Omega t) C0 Rx(spin (t - t0))        f = r'' - g(r)

r0, v0 and C0 are its position, planet-relative velocity and attitude at t0, in planet-fixed axes. Omega is
the planet's rotation. Assumes a carrier that neither turns nor sways.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from scenarios.common.constants import Array
from truthsim.common.state import (
    ANOMALY,
    ATTITUDE,
    DELTA_ANGLE,
    DELTA_VELOCITY,
    POSITION,
    RATE,
    VELOCITY,
    three,
)
from truthsim.common.vectors import vector_at
from truthsim.environment.gravity import gravitation
from truthsim.environment.harmonics import harmonic_sum
from truthsim.environment.world import World
from truthsim.trajectory.integrator import Nodes

STEP = 0.02  # s


def carried(world: World, state: Array, passage: float, start: float, nodes: Nodes) -> int:
    """Fill the nodes from `start` to the release, and return the last row.

    The release is at 0 s, or at `passage` if that is later. The vehicle has `state` at the time `passage`, in
    the planet's axes of that instant.
    """
    release, spin = max(passage, 0.0), np.array([0.0, 0.0, world.planet.rotation])
    time = np.linspace(start, release, min(int((release - start) / STEP) + 2, len(nodes.time) // 4))
    place = state[three(POSITION)]
    drift = state[three(VELOCITY)] - np.cross(spin, place)
    position = place + np.outer(time - passage, drift)
    acceleration = np.cross(spin, np.cross(spin, position) + 2.0 * drift)
    potential, anomalous = harmonic_sum(world.planet.anomaly, vector_at(state, POSITION))
    gravity = np.array([gravitation(world.planet, vector_at(own, 0)) for own in position]) + anomalous
    rolled = Rotation.from_rotvec(np.outer(time - passage, state[three(RATE)]))
    attitude = Rotation.from_quat(state[ATTITUDE:RATE], scalar_first=True) * rolled
    force, planet_rate = (
        attitude.apply(acceleration - gravity, inverse=True),
        attitude.apply(spin, inverse=True),
    )
    rate, turned = state[three(RATE)] + planet_rate, Rotation.from_rotvec(np.outer(time, spin))

    states, rates = np.tile(state, (len(time), 1)), np.zeros((len(time), len(state)))
    states[:, three(POSITION)] = turned.apply(position)
    states[:, three(VELOCITY)] = rates[:, three(POSITION)] = turned.apply(drift + np.cross(spin, position))
    rates[:, three(VELOCITY)] = turned.apply(acceleration)
    states[:, ATTITUDE:RATE] = parts = (turned * attitude).as_quat(scalar_first=True)
    rates[:, ATTITUDE] = -0.5 * np.sum(parts[:, 1:] * rate, axis=1)
    rates[:, three(ATTITUDE + 1)] = 0.5 * (parts[:, :1] * rate + np.cross(parts[:, 1:], rate))
    states[:, three(RATE)], rates[:, three(RATE)] = rate, np.cross(planet_rate, state[three(RATE)])
    for part, sensed in ((DELTA_VELOCITY, force), (DELTA_ANGLE, rate)):
        states[:, three(part)] = cumulative_trapezoid(sensed, time, axis=0, initial=0.0)
        rates[:, three(part)] = sensed
    states[:, ANOMALY] = world.site_anomaly - potential
    for column, values in zip(nodes, (time, states, rates), strict=True):
        column[: len(time)] = values
    return len(time) - 1
