"""The true atmosphere: a nominal temperature profile, one flight's perturbations, and hydrostatic pressure.

    T = T0 exp(dT / T0)             dT = a uniform shift + one tide + twelve gravity waves
    d ln p = -d Phi / (R T)         from a perturbed surface pressure
    rho = p / (R T)

T0 is the nominal temperature, Phi the geopotential, and R the gas constant of the local molar mass. Each wave
is a sinusoid in altitude z, whose amplitude grows as exp(z / growth height) until it saturates.

Assumes an ideal gas whose state does not vary with time. A user's table that gives density and temperature
is flown as it is, hydrostatic or not. Mars-GRAM perturbs the density alone, so the temperature is derived.
The built-in T0 is the mean of the two Viking entry profiles
(Seiff and Kirk 1977, Table 1); the sizes of the perturbations are assumed.
"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator, make_interp_spline
from scipy.special import exprel

import scenarios
from scenarios import InputError, Scenario
from scenarios.common.constants import GAS_CONSTANT, Array
from scenarios.config.schema.world import Atmosphere
from scenarios.models.atmosphere.profile import Profile
from scenarios.models.atmosphere.reading import read_profiles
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


def chosen_profile(scenario: Scenario, datum: float, seed: int) -> Profile | None:
    """The seed's profile of a user's table, against altitude. `datum` is the datum's altitude at the site."""
    if scenario.atmosphere.table == "viking":
        return None
    profiles = read_profiles(scenario.atmosphere.table, forecast=False)
    profile = profiles[seed % len(profiles)]
    return replace(profile, height=profile.altitude(datum), above_datum=False)


def _hydrostatic_temperature(table: Profile, gas_constant: Array, potential: Array) -> Array:
    """That which holds the table's density in equilibrium, at the table's heights.

    At the top it is the table's mean temperature, or else that of the density's scale height over the top
    fifth of the rows.
    """
    assert table.density is not None
    log_density, top = np.log(table.density), slice(-max(len(potential) // 5, 2), None)
    if table.mean_temperature is not None:
        per_density = gas_constant[-1] * table.mean_temperature[-1]
    elif (per_density := -1.0 / np.polyfit(potential[top], log_density[top], 1)[0]) <= 0.0:
        raise InputError(
            "atmosphere.table: its density does not fall with height at the top. Check the table."
        )
    layers = table.density[1:] * exprel(-np.diff(log_density)) * np.diff(potential)
    pressure = per_density * table.density[-1] + np.append(np.cumsum(layers[::-1])[::-1], 0.0)
    return np.asarray(pressure / (table.density * gas_constant))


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
    scenario: Scenario, table: Profile | None, altitude: Array, potential: Array, draws: Draws
) -> tuple[Array, Array, Array]:
    """ln density, ln pressure and temperature at the given levels, before `density_scale`."""
    settings, planet = scenario.atmosphere, scenario.planet
    gas_constant = GAS_CONSTANT / planet.molar_mass(altitude)
    heights, temperatures, density = altitude, np.zeros(0), None
    if table is None:
        nominal = viking_temperature(settings, altitude)
    else:
        heights, density = table.height, table.density
        if (given := table.temperature) is None:
            at_heights = make_interp_spline(altitude, potential, 1)(heights)
            given = _hydrostatic_temperature(table, GAS_CONSTANT / planet.molar_mass(heights), at_heights)
        temperatures = given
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
    heat_ratio = float(planet.heat_ratio(nominal[:1], altitude[:1])[0])
    heat_capacity = gas_constant[0] * heat_ratio / (heat_ratio - 1.0)
    change = draws.error("temperature", "K", settings.temperature_sigma_k)
    change = change + _waves(settings, altitude, gravity / heat_capacity, draws)
    temperature = nominal * np.exp(change / nominal)  # the change itself to first order, and never below zero
    log_pressure = log_pressure + draws.error("log_pressure", "1", settings.pressure_sigma)
    log_pressure += _log_pressure_drop(potential, gas_constant, temperature, altitude) - nominal_drop
    return log_pressure - np.log(gas_constant * temperature), log_pressure, temperature
