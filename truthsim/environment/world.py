"""One flight's gravity, atmosphere and wind, and the freestream conditions that a vehicle meets in them.

    V = v - Omega x r - wind        q = rho |V|^2 / 2
    M = |V| / sqrt(gamma p / rho)   Kn = k T / (sqrt(2) pi d^2 p D)

r and v are the inertial position and velocity, Omega the planet's rotation, k Boltzmann's constant, d the
molecules' hard-sphere diameter and D the vehicle's diameter. The atmosphere is tabulated at even steps of
geopotential and interpolated linearly: density and pressure in their logarithms.

Assumes an atmosphere that rotates with the planet, and a constant ratio of specific heats gamma.
"""

import math
from typing import NamedTuple

import numpy as np

from scenarios import InputError, Scenario
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.draws import Draws
from truthsim.common.state import POSITION, VELOCITY, attitude_of
from truthsim.common.vectors import Vec, cross, dot, norm, plus, scaled, unit, unrotate, vector_at
from truthsim.environment.atmosphere import atmosphere_profile
from truthsim.environment.gravity import GravityField, geopotential, gravity_field_of
from truthsim.environment.wind import wind_profile

LOG_DENSITY, LOG_PRESSURE, TEMPERATURE, NORTH, EAST, DOWN = range(6)
LOWEST, HIGHEST, SPACING = -15e3, 400e3, 50.0  # of the column, in m above the site
FARTHEST_SITE_DEG = 25.0


class World(NamedTuple):
    """The gravity field, and the atmosphere and wind as one vertical column, in a form that kernels take."""

    planet: GravityField
    heat_ratio: float
    knudsen_constant: float  # the Knudsen number is this times temperature over pressure
    density_scale: float
    level: bool  # whether layers follow the geopotential, or are spheres
    column_sine: float  # of the column's latitude
    lowest_potential: float
    potential_step: float
    column: Array  # a row for each step in potential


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


def make_world(scenario: Scenario, atmosphere_draws: Draws, wind_draws: Draws) -> World:
    planet, site = gravity_field_of(scenario.planet), 1e3 * scenario.site.radius_km
    latitude = (
        scenario.entry.latitude_deg if scenario.site.latitude_deg is None else scenario.site.latitude_deg
    )
    level = scenario.atmosphere.layers == "level"
    if level and abs(latitude - scenario.entry.latitude_deg) > FARTHEST_SITE_DEG:
        raise InputError(
            f"site.latitude_deg: {latitude:g} is far from the entry at {scenario.entry.latitude_deg:g}, so "
            "the atmosphere would be kilometres too high or low. Give the landing site's latitude."
        )
    sine = math.sin(math.radians(latitude))
    heights = np.arange(LOWEST, HIGHEST + SPACING, SPACING)
    by_height = _potentials(planet, site + heights, sine)
    potential, step = np.linspace(by_height.min(), by_height.max(), len(heights), retstep=True)
    altitude = np.interp(potential, by_height, heights)
    profile = atmosphere_profile(scenario, altitude, potential, atmosphere_draws)
    return World(
        planet,
        scenario.planet.specific_heat_ratio,
        scenario.planet.free_path_constant / scenario.vehicle.diameter_m,
        scenario.atmosphere.density_scale,
        level,
        sine,
        float(potential[0]),
        float(step),
        np.column_stack([*profile, wind_profile(scenario.wind, altitude, wind_draws)]),
    )


@kernel
def _interpolated(column: Array, row: int, fraction: float, quantity: int) -> float:
    return float(column[row, quantity] + fraction * (column[row + 1, quantity] - column[row, quantity]))


@kernel
def flow_at(world: World, state: Array) -> Flow:
    """The freestream conditions at a state."""
    position = vector_at(state, POSITION)
    radius = norm(position)
    up = scaled(position, 1.0 / radius)
    potential = geopotential(world.planet, radius, up[2] if world.level else world.column_sine)
    column = world.column
    index = min(max((potential - world.lowest_potential) / world.potential_step, 0.0), len(column) - 1.001)
    row = int(index)
    density = math.exp(_interpolated(column, row, index - row, LOG_DENSITY))
    pressure = math.exp(_interpolated(column, row, index - row, LOG_PRESSURE))
    temperature = _interpolated(column, row, index - row, TEMPERATURE)
    wind_north, wind_east = (
        _interpolated(column, row, index - row, NORTH),
        _interpolated(column, row, index - row, EAST),
    )

    east = unit((-up[1], up[0], 0.0))
    wind = plus(scaled(east, wind_east), cross(up, east), wind_north)
    wind = plus(wind, up, -_interpolated(column, row, index - row, DOWN))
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
        math.sqrt(squared * density / (world.heat_ratio * pressure)),
        world.knudsen_constant * temperature / max(scale * pressure, 1e-100),
        wind_north,
        wind_east,
    )
