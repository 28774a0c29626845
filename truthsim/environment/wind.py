"""The true wind: a forecast, a steady error, shear and gusts.

    w(z) = forecast(z) + steady + shear H tanh(z / H) + gust(z)

z is altitude and H is `shear_height_km`. The steady error and the shear are normal, and drawn for north and
east. Gusts have a vertical component too, and are Gaussian processes with the correlation exp(-d^2 / 2 L^2)
over a height d. Assumes a wind that varies with altitude alone. The model and its sizes are assumed.
"""

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.world import Wind
from truthsim.common.draws import Draws


def wind_profile(settings: Wind, altitude: Array, draws: Draws) -> Array:
    """North, east and down components, a row for each altitude."""
    wind = settings.mean(altitude)
    wind[:, :2] += draws.error("steady", "m/s", settings.steady_sigma_m_s, (2,))
    wind[:, :2] += np.outer(settings.shear(altitude), draws.error("shear", "1", 1.0, (2,)))
    gusts = {
        "north": settings.gust_sigma_m_s,
        "east": settings.gust_sigma_m_s,
        "down": settings.vertical_sigma_m_s,
    }
    for axis, (name, sigma) in enumerate(gusts.items()):
        if sigma and draws.active:
            wind[:, axis] += sigma * draws.smooth(f"gust_{name}", altitude, 1e3 * settings.gust_length_km)
    return wind
