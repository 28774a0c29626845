"""The wind as parameters: the scenario's steady wind, shear and gusts about its forecast."""

import numpy as np

from recon.common.planet import north_east_up
from recon.estimation.layout import WIND, three
from recon.estimation.nodes import Nodes
from recon.estimation.parameters import Parameters
from recon.estimation.processes import smooth
from scenarios import Scenario
from scenarios.common.constants import Array


def mean_wind(scenario: Scenario, position: Array) -> Array:
    north, east, _ = north_east_up(position)
    mean = scenario.wind.mean(np.linalg.norm(position, axis=1) - 1e3 * scenario.site.radius_km)
    return np.asarray(mean[:, :1] * north + mean[:, 1:2] * east)


def prior_sigma(scenario: Scenario, altitude: Array) -> Array:
    """Of each horizontal component."""
    settings = scenario.wind
    return np.hypot(np.hypot(settings.steady_sigma_m_s, settings.gust_sigma_m_s), settings.shear(altitude))


def add_wind(parameters: Parameters, scenario: Scenario, nodes: Nodes, position: Array) -> None:
    """`position` is the dead-reckoned track. The wind is too smooth for that track's error to matter."""
    settings = scenario.wind
    altitude = np.linalg.norm(position, axis=1) - 1e3 * scenario.site.radius_km
    north, east, up = north_east_up(position)
    gusts = smooth(nodes.change(altitude) / (1e3 * settings.gust_length_km))
    height = 1e3 * settings.shear_height_km * np.tanh(altitude / (1e3 * settings.shear_height_km))[:, None]
    parameters.offset[:, three(WIND)] = mean_wind(scenario, position)
    for name, way in (("north", north), ("east", east)):
        steady = parameters.add("wind", f"steady wind {name}", "m/s", settings.steady_sigma_m_s)
        shear = parameters.add("wind", f"wind shear {name}", "1/s", 1e-3 * settings.shear_sigma_m_s_km)
        parameters.feed(WIND, steady, way)
        parameters.feed(WIND, shear, way * height)
        parameters.feed(
            WIND, parameters.add("wind", f"gust {name}", "m/s", settings.gust_sigma_m_s, gusts), way
        )
    parameters.feed(WIND, parameters.add("wind", "gust up", "m/s", settings.vertical_sigma_m_s, gusts), up)
