"""The truth model of one-way Doppler to a distant receiver.

    y = -(v . u) + bias + drift t + noise

v is the inertial velocity relative to the planet's centre, u the unit vector to the receiver, and t the time
from entry. Bias and drift are the oscillator's, and the noise is white. There are no samples while the planet
occults the receiver.

Assumes that u is fixed in inertial axes, and that light time and the receiver's own motion have been removed.
"""

import math

import numpy as np

from scenarios import Scenario, Stream
from scenarios.config.schema.sensors import Doppler
from truthsim.common.draws import Draws
from truthsim.common.state import POSITION, VELOCITY, three
from truthsim.sensors.common.clock import sample_times
from truthsim.trajectory.flight import Flight
from truthsim.vehicle.entry import local_axes


def measure(scenario: Scenario, sheet: Doppler, flight: Flight, draws: Draws) -> Stream:
    line_of_sight = local_axes(math.radians(sheet.latitude_deg), math.radians(sheet.longitude_deg)).apply(
        [0, 0, -1.0]
    )
    time = sample_times(sheet, flight.start, flight.end)
    states, _ = flight.at(time)
    measured = -states[:, three(VELOCITY)] @ line_of_sight + draws.error("bias", "m/s", sheet.bias_m_s)
    measured += time * draws.error("drift", "m/s2", sheet.drift_m_s2) + draws.noise(
        "noise", sheet.noise_m_s, time.shape
    )

    position = states[:, three(POSITION)]
    behind = position @ line_of_sight < 0.0
    occulted = behind & (np.linalg.norm(np.cross(position, line_of_sight), axis=1) < flight.ground.radius)
    return Stream(time[~occulted], {"doppler": measured[~occulted]})
