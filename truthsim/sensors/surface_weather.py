"""The truth model of a weather station: ambient pressure and temperature, each plus a normal error.

Assumes that the station measures the atmosphere that was flown through, at the place and time of touchdown.
"""

import numpy as np

from scenarios import Scenario, Stream
from scenarios.config.schema.sensors import SurfaceWeather
from truthsim.common.draws import Draws
from truthsim.trajectory.conditions import conditions
from truthsim.trajectory.flight import Flight


def measure(scenario: Scenario, sheet: SurfaceWeather, flight: Flight, draws: Draws) -> Stream:
    flow = conditions(flight, flight.nodes.state[-1:])
    data = {
        "surface_pressure": flow.pressure + draws.error("pressure", "Pa", sheet.pressure_pa),
        "surface_temperature": flow.temperature + draws.error("temperature", "K", sheet.temperature_k),
    }
    return Stream(np.array([flight.end]), data)
