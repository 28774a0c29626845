"""The wind as parameters, about the scenario's forecast.

    wind(h) = forecast(h) + steady + shear H tanh(h / H) + gust(h)

for each horizontal component, with H the shear's height. The gusts are a smooth process in the altitude h,
and have a vertical component too.
"""

import numpy as np

from recon.common.planet import north_east_up
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import WIND, three
from recon.estimation.state.parameters import Parameters
from recon.estimation.state.processes import smooth_process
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


def add_wind(parameters: Parameters, scenario: Scenario, epochs: Epochs, position: Array) -> None:
    """`position` is the dead-reckoned track. The wind is too smooth for that track's error to matter."""
    settings = scenario.wind
    altitude = np.linalg.norm(position, axis=1) - 1e3 * scenario.site.radius_km
    north, east, up = north_east_up(position)
    gusts = smooth_process(epochs.change(altitude) / (1e3 * settings.gust_length_km))
    height = 1e3 * settings.shear_height_km * np.tanh(altitude / (1e3 * settings.shear_height_km))[:, None]
    parameters.offset[:, three(WIND)] = mean_wind(scenario, position)
    for name, direction in (("north", north), ("east", east)):
        steady = parameters.add("wind", f"steady wind {name}", "m/s", settings.steady_sigma_m_s)
        shear = parameters.add("wind", f"wind shear {name}", "1/s", 1e-3 * settings.shear_sigma_m_s_km)
        parameters.connect(WIND, steady, direction)
        parameters.connect(WIND, shear, direction * height)
        parameters.connect(
            WIND, parameters.add("wind", f"gust {name}", "m/s", settings.gust_sigma_m_s, gusts), direction
        )
    parameters.connect(WIND, parameters.add("wind", "gust up", "m/s", settings.vertical_sigma_m_s, gusts), up)
