"""The heat capacity of the gases of planets' atmospheres.

    c_p / R = c_0 + sum of x^2 exp(x) / (exp(x) - 1)^2          x = theta / T

c_0 is 5/2 for an atom, 7/2 for a linear molecule and 4 for any other. Each mode of vibration is a harmonic
oscillator of the characteristic temperature theta. Assumes an ideal gas whose rotation is fully excited. The
temperatures are the textbook ones of each molecule's fundamental bands.
"""

from typing import Literal

import numpy as np

from scenarios.common.constants import Array

Gas = Literal["CO2", "N2", "O2", "CO", "CH4", "Ar", "He", "O"]

# Molar mass in g/mol, c_0, and theta in K for each mode.
GASES: dict[str, tuple[float, float, tuple[float, ...]]] = {
    "CO2": (44.010, 3.5, (960.0, 960.0, 1920.0, 3380.0)),
    "N2": (28.013, 3.5, (3350.0,)),
    "O2": (31.999, 3.5, (2240.0,)),
    "CO": (28.010, 3.5, (3080.0,)),
    "CH4": (16.043, 4.0, (*[1880.0] * 3, *[2210.0] * 2, 4200.0, *[4340.0] * 3)),
    "Ar": (39.948, 2.5, ()),
    "He": (4.003, 2.5, ()),
    "O": (15.999, 2.5, ()),
}


def molar_mass_of(gas: Gas) -> float:
    """In kg/mol."""
    return GASES[gas][0] / 1e3


def heat_capacity(gas: Gas, temperature: Array) -> Array:
    """c_p / R at each temperature."""
    _, rigid, thetas = GASES[gas]
    half = np.clip(0.5 * np.multiply.outer(1.0 / np.maximum(temperature, 1.0), thetas), 1e-6, 100.0)
    return np.asarray(rigid + np.sum((half / np.sinh(half)) ** 2, axis=-1))
