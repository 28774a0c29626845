"""The built-in atmospheres of Earth and Titan: a temperature profile, and the pressure that it supports.

    d ln p / dz = -M g / (R T)        g = g0 (r0 / (r0 + z))^2

`us1976` is the U.S. Standard Atmosphere, 1976. Its temperatures are the standard's own functions. Above 86 km
the standard follows each gas apart, and here one hydrostatic equation with its mean molar mass stands in.

`hasi` joins a few of the figures that Huygens measured (Fulchignoni et al. 2005) with assumed ones. It is a
likeness of that profile, and no copy of it.
"""

from functools import cache

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator

from scenarios.common.constants import GAS_CONSTANT, STANDARD_GRAVITY, Array
from scenarios.models.atmosphere.profile import Profile

STEP = 50.0  # m
# The standard's constants: its radius in m, its gas constant, and the corners of its lower layers, as
# geopotential km and K.
EARTH_RADIUS, STANDARD_GAS_CONSTANT = 6356766.0, 8.31432
CORNERS = (
    (-5.0, 0.0, 11.0, 20.0, 32.0, 47.0, 51.0, 71.0, 84.852),
    (320.65, 288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.946),
)
EARTH_MOLAR_MASS = (
    (80.0, 86.0, 100.0, 110.0, 120.0, 150.0, 200.0, 300.0, 400.0, 500.0),
    (28.9644, 28.95, 28.40, 27.27, 26.20, 24.10, 21.30, 17.73, 15.98, 14.33),
)
# Km and K. Measured: the surface, the tropopause at 44 km, the stratopause at 250 and the mesopause at 490.
TITAN_TEMPERATURE = (
    (0.0, 10.0, 20.0, 44.0, 60.0, 70.0, 80.0, 100.0, 150.0, 250.0, 490.0, 800.0, 2000.0),
    (93.65, 83.5, 76.5, 70.43, 76.0, 103.0, 125.0, 147.0, 168.0, 186.0, 152.0, 170.0, 170.0),
)
TITAN_MOLAR_MASS = (7.0, 32.0), (27.43, 27.84)  # 4.9 and 1.4 % of methane in nitrogen (Niemann et al. 2005)
TITAN_RADIUS, TITAN_GRAVITY, TITAN_PRESSURE = 2575e3, 1.354, 146_700.0


def _standard_temperature(km: Array) -> Array:
    """Against geometric height."""
    radius = EARTH_RADIUS / 1e3
    lower = np.interp(radius * km / (radius + km), *CORNERS)
    ellipse = 263.1905 - 76.3232 * np.sqrt(1.0 - (np.clip(km - 91.0, 0.0, 19.0) / 19.9429) ** 2)
    exosphere = 1000.0 - 640.0 * np.exp(-0.01875 * (km - 120.0) * (radius + 120.0) / (radius + km))
    return np.select([km < 86.0, km < 110.0, km < 120.0], [lower, ellipse, 12.0 * km - 1080.0], exosphere)


def _hydrostatic(
    height: Array, temperature: Array, gas_constant: Array, gravity: Array, surface_pressure: float
) -> Profile:
    fall = cumulative_trapezoid(gravity / (gas_constant * temperature), height, initial=0.0)
    pressure = surface_pressure * np.exp(np.interp(0.0, height, fall) - fall)
    return Profile(height, temperature, pressure / (gas_constant * temperature), None, True, None, pressure)


@cache
def built_in(name: str) -> Profile:
    """Against the height above the datum."""
    if name == "us1976":
        height = np.arange(-5e3, 500e3 + STEP, STEP)
        gas_constant = 1e3 * STANDARD_GAS_CONSTANT / np.interp(height / 1e3, *EARTH_MOLAR_MASS)
        gravity = STANDARD_GRAVITY * (EARTH_RADIUS / (EARTH_RADIUS + height)) ** 2
        return _hydrostatic(height, _standard_temperature(height / 1e3), gas_constant, gravity, 101_325.0)
    height = np.arange(-2e3, 2000e3 + STEP, 2.0 * STEP)
    gas_constant = 1e3 * GAS_CONSTANT / np.interp(height / 1e3, *TITAN_MOLAR_MASS)
    gravity = TITAN_GRAVITY * (TITAN_RADIUS / (TITAN_RADIUS + height)) ** 2
    temperature = PchipInterpolator(*TITAN_TEMPERATURE)(height / 1e3)
    return _hydrostatic(height, temperature, gas_constant, gravity, TITAN_PRESSURE)
