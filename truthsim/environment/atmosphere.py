"""The true atmosphere: a nominal temperature profile, one flight's perturbations, and hydrostatic pressure.

    T = T0 exp(dT / T0)             dT = a uniform shift + one tide + twelve gravity waves
    d ln p = -d Phi / (R T)         from a perturbed surface pressure
    rho = p / (R T)

T0 is the nominal temperature, Phi the geopotential, and R the gas constant of the local molar mass. Each wave
is a sinusoid in altitude z, whose amplitude grows as exp(z / growth height) until it saturates.

Assumes an ideal gas whose state varies with geopotential alone, and not with time. A user's table that gives
density is flown as it is, hydrostatic or not. The built-in T0 is the mean of the two Viking entry profiles
(Seiff and Kirk 1977, Table 1); the sizes of the perturbations are assumed.
"""

import math
from pathlib import Path

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator

import scenarios
from scenarios import InputError, Scenario
from scenarios.common.constants import GAS_CONSTANT, Array
from scenarios.config.schema.world import Atmosphere
from scenarios.tables.delimited import read_table
from truthsim.common.draws import Draws

VIKING = Path(scenarios.__file__).parent / "data" / "viking_atmosphere.csv"
THERMOSPHERE_SCALE = 20e3  # assumed: e-folding height of the approach to the exosphere's temperature
WAVE_COUNT = 12


def viking_temperature(settings: Atmosphere, altitude: Array) -> Array:
    """The mean of both Vikings from 28 to 120 km, joined to the surface and the exosphere."""
    table = read_table(VIKING, "altitude")
    heights = table.column("altitude", "length")[::-1]
    mean = np.mean([table.column(f"vl{n}_temperature", "temperature") for n in (1, 2)], axis=0)[::-1]
    above = np.arange(1.0, 9.0)
    heated = mean[-1] + (settings.exosphere_temperature_k - mean[-1]) * -np.expm1(-above)
    heights = np.concatenate([[0.0], heights, heights[-1] + THERMOSPHERE_SCALE * above])
    curve = PchipInterpolator(heights, np.concatenate([[settings.surface_temperature_k], mean, heated]))
    return np.asarray(curve(np.clip(altitude, 0.0, heights[-1])))


def _user_profile(path: Path) -> tuple[Array, Array, Array | None]:
    """Altitude, temperature and, if the table has it, density. Rows with an empty cell are left out."""
    table = read_table(path, "altitude")
    columns = [table.column("altitude", "length"), table.column("temperature", "temperature", gaps=True)]
    if "density" in table:
        columns.append(table.column("density", "density", gaps=True))
    rows = np.column_stack(columns)
    for row in np.flatnonzero(np.any(rows[:, 1:] <= 0.0, axis=1))[:1]:
        raise InputError(f"{path} line {table.lines[row]}: temperature and density must be above 0.")
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    if len(rows) < 2:
        raise InputError(f"{path}: an atmosphere needs two or more full rows.")
    for row in np.flatnonzero(np.diff(rows[:, 0]) == 0.0)[:1]:
        raise InputError(f"{path}: two different rows at altitude {rows[row, 0]:g} m. Remove one.")
    return rows[:, 0], rows[:, 1], rows[:, 2] if "density" in table else None


def _log_pressure_drop(potential: Array, gas_constant: Array, temperature: Array, altitude: Array) -> Array:
    """ln(p / p at zero altitude), from d ln p = -d potential / (R T)."""
    total = -cumulative_trapezoid(1.0 / (gas_constant * temperature), potential, initial=0.0)
    return np.asarray(total - np.interp(0.0, altitude, total))


def _waves(settings: Atmosphere, altitude: Array, adiabatic_lapse: float, draws: Draws) -> Array:
    """The temperature perturbation of the tide and the gravity waves.

    Each grows exponentially with height until it saturates. A gravity wave saturates no later than where
    the waves together would make the atmosphere convectively unstable, so short waves have small amplitudes.
    """
    growth = np.exp(np.minimum(altitude / (1e3 * settings.growth_height_km), 30.0))
    lengths = 1e3 * np.geomspace(*settings.wave_wavelengths_km, WAVE_COUNT)
    shares = lengths / np.linalg.norm(lengths)
    overturning = 0.5 * adiabatic_lapse * lengths / math.tau / math.sqrt(WAVE_COUNT)
    one = np.ones(1)
    families = {
        "tide": (1e3 * settings.tide_wavelength_km * one, settings.tide_k * one, settings.saturation_k * one),
        "waves": (lengths, settings.wave_k * shares, np.minimum(settings.saturation_k * shares, overturning)),
    }
    total = np.zeros_like(altitude)
    for name, (wavelengths, at_ground, limits) in families.items():
        cosine, sine = draws.error(name, "1", 1.0, (2, len(wavelengths)))
        free = np.outer(growth, at_ground)
        phase = math.tau * altitude[:, None] / wavelengths
        size = free / np.hypot(1.0, free / limits)
        total += (size * np.hypot(cosine, sine) * np.cos(phase - np.arctan2(sine, cosine))).sum(axis=1)
    return total


def atmosphere_profile(
    scenario: Scenario, altitude: Array, potential: Array, draws: Draws
) -> tuple[Array, Array, Array]:
    """ln density, ln pressure and temperature at the given levels, before `density_scale`."""
    settings, planet = scenario.atmosphere, scenario.planet
    gas_constant = GAS_CONSTANT / planet.molar_mass(altitude)
    density = None
    if settings.table == "viking":
        nominal = viking_temperature(settings, altitude)
    else:
        heights, temperatures, density = _user_profile(Path(settings.table))
        nominal = np.interp(altitude, heights, temperatures)
    nominal_drop = _log_pressure_drop(potential, gas_constant, nominal, altitude)
    if density is None:
        log_pressure = math.log(settings.surface_pressure_pa) + nominal_drop
    else:  # the table's own density, and hydrostatic beyond its ends
        tabled = np.log(density * temperatures * GAS_CONSTANT / planet.molar_mass(heights))
        log_pressure = nominal_drop + np.interp(
            altitude, heights, tabled - np.interp(heights, altitude, nominal_drop)
        )

    gravity = np.interp(0.0, altitude, np.gradient(potential, altitude))
    heat_capacity = gas_constant[0] * planet.specific_heat_ratio / (planet.specific_heat_ratio - 1.0)
    change = draws.error("temperature", "K", settings.temperature_sigma_k)
    change = change + _waves(settings, altitude, gravity / heat_capacity, draws)
    temperature = nominal * np.exp(change / nominal)  # the change itself to first order, and never below zero
    log_pressure = log_pressure + draws.error("log_pressure", "1", settings.pressure_sigma)
    log_pressure += _log_pressure_drop(potential, gas_constant, temperature, altitude) - nominal_drop
    return log_pressure - np.log(gas_constant * temperature), log_pressure, temperature
