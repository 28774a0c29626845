"""One flight's planet, air and ground, and the flow that a vehicle meets in it."""

import math
from typing import NamedTuple

import numpy as np

from scenarios import InputError, Scenario
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.draws import Draws
from truthsim.common.state import POSITION, VELOCITY, attitude_of
from truthsim.common.vectors import Vec, cross, dot, norm, plus, scaled, unit, unrotate, vector_at
from truthsim.environment.atmosphere import air_column
from truthsim.environment.gravity import Globe, geopotential, globe_of
from truthsim.environment.wind import wind_column

LOG_DENSITY, LOG_PRESSURE, TEMPERATURE, NORTH, EAST, DOWN = range(6)
LOWEST, HIGHEST, SPACING = -15e3, 400e3, 50.0  # of the column, in m above the site
FARTHEST_SITE_DEG = 25.0


class World(NamedTuple):
    globe: Globe
    heat_ratio: float
    knudsen_constant: float  # the Knudsen number is this times temperature over pressure
    density_scale: float
    level: bool  # whether layers follow the geopotential, or are spheres
    column_sine: float  # of the column's latitude
    lowest_potential: float
    potential_step: float
    column: Array  # a row for each step in potential


class Flow(NamedTuple):
    air_velocity: Vec  # of the vehicle through the air, in body axes
    ground_velocity: Vec  # of the vehicle over the planet, in inertial axes
    density: float
    pressure: float
    temperature: float
    dynamic_pressure: float
    mach: float
    knudsen: float
    wind_north: float
    wind_east: float


@kernel
def _potentials(globe: Globe, radii: Array, sine_latitude: float) -> Array:
    out = np.empty(len(radii))
    for n in range(len(radii)):
        out[n] = geopotential(globe, radii[n], sine_latitude)
    return out


def make_world(scenario: Scenario, air_draws: Draws, wind_draws: Draws) -> World:
    globe, site = globe_of(scenario.planet), 1e3 * scenario.site.radius_km
    latitude = (
        scenario.entry.latitude_deg if scenario.site.latitude_deg is None else scenario.site.latitude_deg
    )
    level = scenario.atmosphere.layers == "level"
    if level and abs(latitude - scenario.entry.latitude_deg) > FARTHEST_SITE_DEG:
        raise InputError(
            f"site.latitude_deg: {latitude:g} is far from the entry at {scenario.entry.latitude_deg:g}, so "
            "the air would stand kilometres too high or low. Give the landing site's latitude."
        )
    sine = math.sin(math.radians(latitude))
    heights = np.arange(LOWEST, HIGHEST + SPACING, SPACING)
    by_height = _potentials(globe, site + heights, sine)
    potential, step = np.linspace(by_height.min(), by_height.max(), len(heights), retstep=True)
    altitude = np.interp(potential, by_height, heights)
    air = air_column(scenario, altitude, potential, air_draws)
    return World(
        globe,
        scenario.planet.specific_heat_ratio,
        scenario.planet.free_path_constant / scenario.vehicle.diameter_m,
        scenario.atmosphere.density_scale,
        level,
        sine,
        float(potential[0]),
        float(step),
        np.column_stack([*air, wind_column(scenario.wind, altitude, wind_draws)]),
    )


@kernel
def _between(column: Array, row: int, fraction: float, quantity: int) -> float:
    return float(column[row, quantity] + fraction * (column[row + 1, quantity] - column[row, quantity]))


@kernel
def flow_at(world: World, state: Array) -> Flow:
    position = vector_at(state, POSITION)
    radius = norm(position)
    up = scaled(position, 1.0 / radius)
    potential = geopotential(world.globe, radius, up[2] if world.level else world.column_sine)
    column = world.column
    place = min(max((potential - world.lowest_potential) / world.potential_step, 0.0), len(column) - 1.001)
    row = int(place)
    density = math.exp(_between(column, row, place - row, LOG_DENSITY))
    pressure = math.exp(_between(column, row, place - row, LOG_PRESSURE))
    temperature = _between(column, row, place - row, TEMPERATURE)
    wind_north, wind_east = (
        _between(column, row, place - row, NORTH),
        _between(column, row, place - row, EAST),
    )

    east = unit((-up[1], up[0], 0.0))
    wind = plus(scaled(east, wind_east), cross(up, east), wind_north)
    wind = plus(wind, up, -_between(column, row, place - row, DOWN))
    over_ground = plus(vector_at(state, VELOCITY), (position[1], -position[0], 0.0), world.globe.rotation)
    through_air = unrotate(attitude_of(state), plus(over_ground, wind, -1.0))
    squared, scale = dot(through_air, through_air), world.density_scale
    return Flow(
        through_air,
        over_ground,
        scale * density,
        scale * pressure,
        temperature,
        0.5 * scale * density * squared,
        math.sqrt(squared * density / (world.heat_ratio * pressure)),
        world.knudsen_constant * temperature / max(scale * pressure, 1e-100),
        wind_north,
        wind_east,
    )
