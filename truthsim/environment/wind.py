"""One flight's wind: the forecast, a steady error, shear and gusts."""

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.world import Wind
from truthsim.common.draws import Draws


def wind_column(settings: Wind, altitude: Array, draws: Draws) -> Array:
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
