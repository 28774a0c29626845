"""The wind as parameters, about the scenario's forecast.

    wind(h) = forecast(h) + steady + shear H tanh(h / H) + gust(h) + jet(h, s)

for each horizontal component, with H the shear's height. The gusts are a smooth process in the altitude h,
and have a vertical component too. The jets also vary with the distance s over the ground.
"""

from functools import partial

import numpy as np

from recon.common.planet import north_east_up
from recon.common.wind import jets_along, mean_wind
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import WIND, three
from recon.estimation.state.parameters import Parameters, Source
from recon.estimation.state.processes import smooth_process
from scenarios import Scenario
from scenarios.common.constants import Array

STEADY = Source("the steady wind", "wind.steady_sigma_m_s")
SHEAR = Source("the wind shear", "wind.shear_sigma_m_s_km")
GUSTS = Source("the gusts", "wind.gust_sigma_m_s")
JETS = Source("the jets aloft", "wind.jet_sigma_m_s")
VERTICAL = Source("the vertical wind", "wind.vertical_sigma_m_s")


def add_wind(parameters: Parameters, scenario: Scenario, epochs: Epochs, position: Array) -> None:
    """`position` is the dead-reckoned track. The wind is too smooth for that track's error to matter."""
    settings = scenario.wind
    altitude = np.linalg.norm(position, axis=1) - 1e3 * scenario.site.radius_km
    north, east, up = north_east_up(position)
    gusts = smooth_process(epochs.change(altitude) / (1e3 * settings.gust_length_km))
    height = 1e3 * settings.shear_height_km * np.tanh(altitude / (1e3 * settings.shear_height_km))[:, None]
    parameters.offset[:, three(WIND)] = mean_wind(scenario, position)
    add = partial(parameters.add, "wind")
    for name, direction in (("north", north), ("east", east)):
        steady = add(f"steady wind {name}", "m/s", settings.steady_sigma_m_s, source=STEADY)
        shear = add(f"wind shear {name}", "1/s", 1e-3 * settings.shear_sigma_m_s_km, source=SHEAR)
        gust = add(f"gust {name}", "m/s", settings.gust_sigma_m_s, gusts, source=GUSTS)
        for parameter, weight in ((steady, direction), (shear, direction * height), (gust, direction)):
            parameters.connect(WIND, parameter, weight)
    parameters.connect(WIND, add("gust up", "m/s", settings.vertical_sigma_m_s, gusts, source=VERTICAL), up)
    if settings.jet_sigma_m_s:
        sigma, coordinate = jets_along(scenario, position)
        jets, share = smooth_process(epochs.change(coordinate)), sigma[:, None] / settings.jet_sigma_m_s
        for name, direction in (("north", north), ("east", east)):
            jet = add(f"jet {name}", "m/s", settings.jet_sigma_m_s, jets, source=JETS)
            parameters.connect(WIND, jet, share * direction)
