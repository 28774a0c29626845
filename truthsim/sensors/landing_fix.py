"""The truth model of a position fix of the landing point, such as tracking gives afterwards.

    y = the planet-fixed position at touchdown + an error in north, east and down

The three errors are normal and independent. y is reported as radius, planetocentric latitude and east
longitude, at the time of touchdown.
"""

import math

import numpy as np

from scenarios import Scenario, Stream
from scenarios.config.schema.sensors import LandingFix
from truthsim.common.draws import Draws
from truthsim.common.state import POSITION, three
from truthsim.trajectory.flight import Flight
from truthsim.vehicle.entry import local_axes


def measure(scenario: Scenario, sheet: LandingFix, flight: Flight, draws: Draws) -> Stream:
    time = np.array([flight.end])
    x, y, z = point = flight.planet_fixed(time, flight.nodes.state[-1:, three(POSITION)])[0]
    error = draws.error(
        "north_east_down", "m", [sheet.horizontal_m, sheet.horizontal_m, sheet.vertical_m], (3,)
    )
    x, y, z = point + local_axes(math.atan2(z, math.hypot(x, y)), math.atan2(y, x)).apply(error)
    fix = {
        "radius": math.hypot(x, y, z),
        "latitude": math.atan2(z, math.hypot(x, y)),
        "longitude": math.atan2(y, x) % math.tau,
    }
    return Stream(time, {name: np.array([value]) for name, value in fix.items()})
