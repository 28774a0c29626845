"""One-way Doppler to a distant receiver, whose direction is fixed in inertial axes."""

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
    towards = local_axes(math.radians(sheet.latitude_deg), math.radians(sheet.longitude_deg)).apply(
        [0, 0, -1.0]
    )
    time = sample_times(sheet, flight.start, flight.end)
    states, _ = flight.at(time)
    reading = -states[:, three(VELOCITY)] @ towards + draws.error("bias", "m/s", sheet.bias_m_s)
    reading += time * draws.error("drift", "m/s2", sheet.drift_m_s2) + draws.noise(
        "noise", sheet.noise_m_s, time.shape
    )

    position = states[:, three(POSITION)]
    behind = position @ towards < 0.0
    hidden = behind & (np.linalg.norm(np.cross(position, towards), axis=1) < flight.ground.radius)
    return Stream(time[~hidden], {"doppler": reading[~hidden]})
