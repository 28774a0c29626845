"""Pressure and temperature at the landing point."""

import numpy as np

from scenarios import Scenario, Stream
from scenarios.config.schema.sensors import SurfaceWeather
from truthsim.common.draws import Draws
from truthsim.trajectory.conditions import conditions
from truthsim.trajectory.flight import Flight


def measure(scenario: Scenario, sheet: SurfaceWeather, flight: Flight, draws: Draws) -> Stream:
    air = conditions(flight, flight.nodes.state[-1:])
    data = {
        "surface_pressure": air.pressure + draws.error("pressure", "Pa", sheet.pressure_pa),
        "surface_temperature": air.temperature + draws.error("temperature", "K", sheet.temperature_k),
    }
    return Stream(np.array([flight.end]), data)
