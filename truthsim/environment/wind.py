"""The true wind: a forecast, a steady error, shear, gusts and jets.

    w(z, s) = mean(z) + steady + shear H tanh(z / H) + gust(z) + jet_1(z) cos(s / l) + jet_2(z) sin(s / l)

z is altitude, s the distance over the ground, H `shear_height_km` and l `jet_length_km`. The mean is the
scenario's, or Mars-GRAM's. The steady error and the shear are normal, and drawn for north and
east. Gusts have a vertical component too, and are Gaussian processes with the correlation exp(-d^2 / 2 L^2)
over a height d. The two jet profiles are such processes too, and are horizontal. The model is assumed.
"""

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.world import Wind
from scenarios.models.atmosphere.profile import Profile
from truthsim.common.draws import Draws


def wind_profile(settings: Wind, table: Profile | None, altitude: Array, draws: Draws) -> Array:
    """North, east and down components, a row for each altitude."""
    wind = settings.mean(altitude)
    if table and table.wind is not None:
        wind[:, :2] = np.column_stack([np.interp(altitude, table.height, own) for own in table.wind.T])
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


def jet_profiles(settings: Wind, altitude: Array, draws: Draws) -> Array:
    """North and east of the first, and then of the second, a row for each altitude."""
    if not (settings.jet_sigma_m_s and draws.active):
        return np.zeros((len(altitude), 4))
    depth = 1e3 * settings.jet_depth_km
    levels = np.arange(altitude[0], altitude[-1] + depth, depth / 20.0)
    profiles = [np.interp(altitude, levels, draws.smooth(f"jet_{n}", levels, depth)) for n in range(4)]
    return settings.jets(altitude)[:, None] * np.column_stack(profiles)
