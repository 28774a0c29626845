"""One flight's gravity, atmosphere and wind, and the freestream conditions that a vehicle meets in them.

    V = v - Omega x r - wind        q = rho |V|^2 / 2
    M = |V| / sqrt(gamma p / rho)   Kn = k T / (sqrt(2) pi d^2 p D)

r and v are the inertial position and velocity, Omega the planet's rotation, k Boltzmann's constant, d the
molecules' hard-sphere diameter and D the vehicle's diameter. The atmosphere is tabulated at even steps of
geopotential and interpolated linearly: density and pressure in their logarithms. Along the track,

    p = p_column exp(e)         rho = rho_column exp(e) (1 - H de/dz)         e = sigma(z) G(s) + c s

z is the altitude, s the distance flown over the ground, H the pressure's scale height, G a Gaussian process,
and c `along_track_per_km`. So each place is in hydrostatic equilibrium if the column is.

Assumes an atmosphere that rotates with the planet. The ratio of specific heats gamma is the column's.
"""

import math
from typing import NamedTuple

import numpy as np

from scenarios import InputError, Scenario
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.files import is_path
from truthsim.common.draws import Draws
from truthsim.common.state import ANOMALY, DOWNRANGE, POSITION, VELOCITY, attitude_of
from truthsim.common.vectors import Vec, cross, dot, norm, plus, scaled, unit, unrotate, vector_at
from truthsim.environment.atmosphere import atmosphere_profile, chosen_profile
from truthsim.environment.gravity import GravityField, datum_radius, direction_of, geopotential
from truthsim.environment.harmonics import harmonic_sum
from truthsim.environment.wind import jet_profiles, wind_profile

# The columns of `World.column`. Each of the two jet profiles has a north and an east component.
LOG_DENSITY, LOG_PRESSURE, TEMPERATURE, HEAT_RATIO, SCATTER, SCATTER_GROWTH, NORTH, EAST, DOWN, JETS = range(
    10
)
WAVE, RAMP, JET_SHARES = range(3)  # the columns of `World.track`
LOWEST, HIGHEST, SPACING = -15e3, 400e3, 50.0  # of the column, in m above the site
ABOVE_ENTRY = 1.8  # the column also reaches this many times the entry's altitude
NEAREST, FARTHEST, STRIDE = -2000e3, 8000e3, 5e3  # of the track, in m from the entry
FARTHEST_SITE_DEG = 25.0


class World(NamedTuple):
    """The gravity field, and the atmosphere and wind by height and distance, in a form that kernels take."""

    planet: GravityField
    knudsen_constant: float  # the Knudsen number is this times temperature over pressure
    density_scale: float
    level: bool  # whether layers follow the geopotential, or are spheres
    column_sine: float  # of the column's latitude
    site_anomaly: float  # T at the site
    lowest_potential: float
    potential_step: float
    column: Array  # a row for each step in potential
    track: Array  # a row for each stride
    tabled: tuple[float, float]  # the altitudes that a user's table spans


class Flow(NamedTuple):
    """The freestream conditions at one state, in SI units."""

    air_velocity: Vec  # the vehicle's, relative to the atmosphere, in body axes
    ground_velocity: Vec  # the vehicle's, relative to the planet, in inertial axes
    density: float
    pressure: float
    temperature: float
    dynamic_pressure: float
    mach: float
    knudsen: float
    wind_north: float
    wind_east: float


@kernel
def _potentials(planet: GravityField, radii: Array, sine_latitude: float) -> Array:
    out = np.empty(len(radii))
    for n in range(len(radii)):
        out[n] = geopotential(planet, radii[n], sine_latitude)
    return out


def _along_track(scenario: Scenario, draws: Draws) -> Array:
    distance = np.arange(NEAREST, FARTHEST + STRIDE, STRIDE)
    wave = draws.smooth("along_track", distance, 1e3 * scenario.pressure_field.length_km)
    phase = distance / (1e3 * scenario.wind.jet_length_km)
    ramp = scenario.atmosphere.along_track_per_km * np.maximum(distance, 0.0) / 1e3
    return np.column_stack([wave, ramp, np.cos(phase), np.sin(phase)])


def make_world(scenario: Scenario, planet: GravityField, atmosphere_draws: Draws, wind_draws: Draws) -> World:
    site, (latitude, longitude) = 1e3 * scenario.site.radius_km, scenario.site_place()
    level = scenario.atmosphere.layers == "level"
    if level and abs(latitude - scenario.entry.latitude_deg) > FARTHEST_SITE_DEG:
        raise InputError(
            f"site.latitude_deg: {latitude:g} is far from the entry at {scenario.entry.latitude_deg:g}, so "
            "the atmosphere would be kilometres too high or low. Give the landing site's latitude."
        )
    sine = math.sin(math.radians(latitude))
    highest = max(HIGHEST, ABOVE_ENTRY * (1e3 * scenario.entry.radius_km - site))
    heights = np.arange(LOWEST, highest + SPACING, SPACING)
    by_height = _potentials(planet, site + heights, sine)
    potential, step = np.linspace(by_height.min(), by_height.max(), len(heights), retstep=True)
    altitude = np.interp(potential, by_height, heights)
    up = direction_of(math.radians(latitude), math.radians(longitude))
    table = chosen_profile(scenario, float(datum_radius(planet, up[None])[0]) - site, atmosphere_draws.seed)
    gas = log_density, log_pressure, temperature = atmosphere_profile(
        scenario, table, altitude, potential, atmosphere_draws
    )
    scatter = scenario.pressure_field.size(altitude)
    growth = np.gradient(scatter, potential) * np.exp(log_pressure - log_density)
    air = [*gas, scenario.planet.heat_ratio(temperature, altitude), scatter, growth]
    winds = (
        wind_profile(scenario.wind, table, altitude, wind_draws),
        jet_profiles(scenario.wind, altitude, wind_draws),
    )
    is_own = is_path("atmosphere.table", scenario.atmosphere.table)
    return World(
        planet,
        scenario.planet.free_path_constant / (scenario.vehicle.diameter_m if scenario.vehicle else math.nan),
        scenario.atmosphere.density_scale,
        level,
        sine,
        harmonic_sum(planet.anomaly, vector_at(site * up, 0))[0],
        float(potential[0]),
        float(step),
        np.column_stack([*air, *winds]),
        _along_track(scenario, atmosphere_draws),
        (float(table.height[0]), float(table.height[-1])) if table and is_own else (-math.inf, math.inf),
    )


@kernel
def _interpolated(table: Array, index: float, quantity: int) -> float:
    row = int(index)
    return float(table[row, quantity] + (index - row) * (table[row + 1, quantity] - table[row, quantity]))


@kernel
def _wind(world: World, level: float, place: float, component: int) -> float:
    first = _interpolated(world.track, place, JET_SHARES) * _interpolated(
        world.column, level, JETS + component
    )
    second = _interpolated(world.track, place, JET_SHARES + 1)
    second *= _interpolated(world.column, level, JETS + 2 + component)
    return _interpolated(world.column, level, NORTH + component) + first + second


@kernel
def flow_at(world: World, state: Array) -> Flow:
    """The freestream conditions at a state."""
    position = vector_at(state, POSITION)
    radius = norm(position)
    up = scaled(position, 1.0 / radius)
    potential = geopotential(world.planet, radius, up[2] if world.level else world.column_sine)
    potential += state[ANOMALY] if world.level else 0.0
    column, track = world.column, world.track
    level = min(max((potential - world.lowest_potential) / world.potential_step, 0.0), len(column) - 1.001)
    place = min(max((state[DOWNRANGE] - NEAREST) / STRIDE, 0.0), len(track) - 1.001)
    if not math.isfinite(level + place):  # the flight has diverged, which its status will show
        level, place = 0.0, 0.0

    wave = _interpolated(track, place, WAVE)
    change = wave * _interpolated(column, level, SCATTER) + _interpolated(track, place, RAMP)
    cooling = -wave * _interpolated(column, level, SCATTER_GROWTH)
    density = math.exp(_interpolated(column, level, LOG_DENSITY) + change) * (1.0 + cooling)
    pressure = math.exp(_interpolated(column, level, LOG_PRESSURE) + change)
    temperature = _interpolated(column, level, TEMPERATURE) / (1.0 + cooling)
    wind_north, wind_east = _wind(world, level, place, 0), _wind(world, level, place, 1)

    east = unit((-up[1], up[0], 0.0))
    wind = plus(scaled(east, wind_east), cross(up, east), wind_north)
    wind = plus(wind, up, -_interpolated(column, level, DOWN))
    ground_velocity = plus(
        vector_at(state, VELOCITY), (position[1], -position[0], 0.0), world.planet.rotation
    )
    air_velocity = unrotate(attitude_of(state), plus(ground_velocity, wind, -1.0))
    squared, scale = dot(air_velocity, air_velocity), world.density_scale
    return Flow(
        air_velocity,
        ground_velocity,
        scale * density,
        scale * pressure,
        temperature,
        0.5 * scale * density * squared,
        math.sqrt(squared * density / (_interpolated(column, level, HEAT_RATIO) * pressure)),
        world.knudsen_constant * temperature / max(scale * pressure, 1e-100),
        wind_north,
        wind_east,
    )
