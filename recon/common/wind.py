"""The forecast wind and its errors.

    wind = forecast(h) + steady + shear(h) + gusts(h)

h is the altitude. The forecast is horizontal. Each error acts north and east independently: the steady one is
constant, the shear grows with h, and the gusts are correlated over `gust_length_km` of h. Vertical gusts have
the same correlation. The sigmas are those of the scenario's `[wind]`. Assumes that wind depends on h alone.
"""

import numpy as np

from recon.common.planet import north_east_up
from recon.common.uncertain import Uncertain, smooth_modes
from scenarios import Scenario
from scenarios.common.constants import Array

GUST_MODES = 8


def forecast_wind(scenario: Scenario, position: Array) -> Uncertain:
    """In planet-fixed axes, at each position."""
    settings = scenario.wind
    altitude = np.linalg.norm(position, axis=1) - 1e3 * scenario.site.radius_km
    north, east, up = north_east_up(position)
    horizontal = np.array([north, east])
    gusts = smooth_modes(altitude / (1e3 * settings.gust_length_km), GUST_MODES)[:, :, None]
    errors = {
        "wind, steady": settings.steady_sigma_m_s * horizontal,
        "wind, shear": settings.shear(altitude)[:, None] * horizontal,
        "wind, gusts": settings.gust_sigma_m_s * np.concatenate([gusts * north, gusts * east]),
        "wind, vertical": settings.vertical_sigma_m_s * gusts * up,
    }
    mean = settings.mean(altitude)
    value = mean[:, :1] * north + mean[:, 1:2] * east
    return Uncertain(value, {source: modes for source, modes in errors.items() if modes.any()})
