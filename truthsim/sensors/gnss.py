"""The truth model of a GNSS receiver.

    position = r + C l + drift + noise        velocity = v + C (w x l) - Omega x (r + C l) + noise

r and v are the inertial position and velocity of the centre of mass at the instant of the fix, C the
attitude, w the inertial angular rate, l the antenna's lever arm and Omega the planet's rotation. The errors
act along the geodetic north, east and down, and the drift is a Gauss-Markov process. A fix is tagged
`latency_s` after its instant. Without a fix, the receiver repeats its last one.

Assumes errors that do not depend on the satellites' geometry, and a receiver that does not smooth its fixes.
"""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from scenarios import Scenario, Stream
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.sensors import Gnss
from truthsim.common.draws import Draws
from truthsim.common.state import ATTITUDE, DELTA_VELOCITY, POSITION, RATE, VELOCITY, three
from truthsim.sensors.common.clock import sample_times
from truthsim.sensors.common.recursion import first_order_recursion
from truthsim.trajectory.flight import Flight


def _drift(sheet: Gnss, count: int, draws: Draws) -> Array:
    pole = math.exp(-1.0 / (sheet.rate_hz * sheet.drift_time_s))
    drift = draws.noise("drift", [sheet.drift_horizontal_m] * 2 + [sheet.drift_vertical_m], (count, 3))
    drift[1:] *= math.sqrt(1.0 - pole**2)
    first_order_recursion(drift, pole)
    return drift


def _locked(sheet: Gnss, flight: Flight, time: Array) -> Mask:
    force = np.linalg.norm(flight.nodes.rate[:, three(DELTA_VELOCITY)], axis=1)
    lost = np.append(-np.inf, flight.nodes.time[force > (sheet.lock_limit_m_s2 or np.inf)])
    return np.asarray(time - lost[np.searchsorted(lost, time, side="right") - 1] > sheet.reacquire_s)


def measure(scenario: Scenario, sheet: Gnss, flight: Flight, draws: Draws) -> Stream:
    time, ellipsoid = sample_times(sheet, flight.start, flight.end), scenario.planet.ellipsoid
    states, _ = flight.at(time)
    attitude = Rotation.from_quat(states[:, ATTITUDE:RATE], scalar_first=True)
    antenna = states[:, three(POSITION)] + attitude.apply(sheet.position_m)
    velocity = states[:, three(VELOCITY)] + attitude.apply(np.cross(states[:, three(RATE)], sheet.position_m))
    velocity = flight.planet_fixed(
        time, velocity - np.cross([0.0, 0.0, flight.world.planet.rotation], antenna)
    )
    antenna = flight.planet_fixed(time, antenna)
    angles = [np.arctan2(antenna[:, 1], antenna[:, 0]), -ellipsoid.coordinates(antenna)[0] - 0.5 * math.pi]
    planet_from_local = Rotation.from_euler("ZY", np.column_stack(angles))

    noise = draws.noise("noise", [sheet.horizontal_m] * 2 + [sheet.vertical_m], antenna.shape)
    antenna += planet_from_local.apply(noise + _drift(sheet, len(time), draws))
    latitude, height = ellipsoid.coordinates(antenna)
    data = {"gnss_latitude": latitude, "gnss_longitude": np.arctan2(antenna[:, 1], antenna[:, 0])}
    if sheet.has_height:
        data["gnss_height"] = height
    if sheet.has_velocity:
        noise = draws.noise("velocity_noise", sheet.velocity_m_s, velocity.shape)
        data["gnss_velocity"] = planet_from_local.apply(velocity, inverse=True) + noise
    shown = np.maximum.accumulate(np.where(_locked(sheet, flight, time), np.arange(len(time)), 0))
    return Stream(time + sheet.latency_s, {name: values[shown] for name, values in data.items()})
