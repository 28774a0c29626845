"""The true terrain: an elevation error, hills and roughness, fixed to the planet.

    radius(x) = map(x + shift) + elevation error + sum of sigma sqrt(2 / N) cos(k . x + phase)

x is the point on the mean sphere. Without a map, the first term is the site's radius. Hills and roughness
each have N = 32 plane waves, with uniform phases and wave vectors k whose components are normal with sigma 1
/ L. Heights then have the rms sigma and the correlation exp(-d^2 / 2 L^2), and the rms slope in each
direction is sigma / L.

A `site_elevation` fault raises the mean ground. Its slope is one more wave, of wave number 1 / (10 km), that
rises through zero at the landing point: a plane would reach the entry path.

Assumes that the hills and the roughness are stationary and isotropic.
"""

import math
from typing import NamedTuple

import numpy as np

from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.models.terrain.grid import NO_GRID, Grid, value_at
from truthsim.common.draws import Draws
from truthsim.common.vectors import Vec, dot, norm, plus

WAVES_PER_SCALE = 32
PLATEAU_LENGTH = 10e3  # m: 3 km from the landing point, the slope is still 95 % of the stated one
# In m, of a ray's end above the terrain: where the secant method takes over, and where it stops.
NEAR, TOUCHING = 0.05, 1e-6
MOST_STEPS = 10_000


class Ground(NamedTuple):
    radius: float  # of the mean ground
    relief: float  # no hill is higher than this
    waves: Array  # a row for each: wave vector in planet-fixed axes, phase, amplitude
    map: Grid = NO_GRID
    base: Grid = NO_GRID  # what the map's values count from, above the site's radius
    map_slope: float = 0.0  # a bound on its gradient where the flight is low
    level: float = 0.0  # what is added to every height


def make_ground(scenario: Scenario, draws: Draws) -> Ground:
    """Draw one flight's terrain."""
    settings = scenario.terrain
    scales = {
        "hills": (
            math.tan(math.radians(settings.slope_deg)) * settings.slope_length_m,
            settings.slope_length_m,
        ),
        "roughness": (settings.roughness_m, settings.roughness_length_m),
    }
    waves = np.empty((0, 5))
    for name, (sigma, length) in scales.items():
        if sigma and draws.active:
            vectors = draws.noise(name, 1.0 / length, (WAVES_PER_SCALE, 3))
            phases = draws.generator(f"{name}_phase").uniform(0.0, math.tau, WAVES_PER_SCALE)
            amplitudes = np.full(WAVES_PER_SCALE, sigma * math.sqrt(2.0 / WAVES_PER_SCALE))
            waves = np.vstack([waves, np.column_stack([vectors, phases, amplitudes])])
    radius = 1e3 * scenario.site.radius_km + float(draws.error("elevation", "m", settings.elevation_sigma_m))
    radius += sum(fault.offset_m or 0.0 for fault in scenario.faults.values())
    return Ground(radius, float(waves[:, 4].sum()), waves)


def sloped(ground: Ground, pivot: Array, azimuth: float, slope: float) -> Ground:
    """The ground, tilted by `slope` about a planet-fixed point so that it rises towards `azimuth`."""
    east = np.array([-pivot[1], pivot[0], 0.0]) / math.hypot(*pivot[:2])
    uphill = math.sin(azimuth) * east + math.cos(azimuth) * np.cross(pivot / np.linalg.norm(pivot), east)
    amplitude = PLATEAU_LENGTH * math.tan(slope)
    wave = [*uphill / PLATEAU_LENGTH, -math.pi / 2.0, amplitude]
    return ground._replace(relief=ground.relief + amplitude, waves=np.vstack([ground.waves, wave]))


@kernel
def ground_radius(ground: Ground, rotation: float, time: float, position: Vec) -> float:
    """Radius of the terrain straight below an inertial position."""
    cosine, sine, shrink = (
        math.cos(rotation * time),
        math.sin(rotation * time),
        ground.radius / norm(position),
    )
    x = shrink * (cosine * position[0] + sine * position[1])
    y = shrink * (cosine * position[1] - sine * position[0])
    z = shrink * position[2]
    waves, total = ground.waves, ground.radius + ground.level
    if len(ground.map.values):
        latitude, longitude = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
        mapped = value_at(ground.map, latitude, longitude, True) + value_at(
            ground.base, latitude, longitude, True
        )
        total += mapped if math.isfinite(mapped) else 0.0
    for n in range(len(waves)):
        total += waves[n, 4] * math.cos(waves[n, 0] * x + waves[n, 1] * y + waves[n, 2] * z + waves[n, 3])
    return total


def steepest_slope(ground: Ground) -> float:
    """A bound on the terrain's gradient: that of all its waves in phase."""
    return float(np.linalg.norm(ground.waves[:, :3], axis=1) @ ground.waves[:, 4]) + ground.map_slope


@kernel
def distance_to_ground(ground: Ground, steepest: float, origin: Vec, direction: Vec) -> float:
    """The distance along a ray to where it first meets the terrain, in planet-fixed axes.

    At the angle i from nadir, the ray's height above the terrain falls no faster than cos i + steepest sin i.
    A step of the height over that cannot pass through a hill. The result is NaN if the ray starts under the
    ground, or passes over the horizon.
    """
    distance, step, height = 0.0, 0.0, 0.0
    for _ in range(MOST_STEPS):
        point = plus(origin, direction, distance)
        before, height = height, norm(point) - ground_radius(ground, 0.0, 0.0, point)
        cosine = -dot(point, direction) / norm(point)
        if abs(height) < TOUCHING:
            return distance
        if cosine <= 0.0 or (distance == 0.0 and height < 0.0):
            break
        fall = cosine + steepest * math.sqrt(max(1.0 - cosine**2, 0.0))
        if height < NEAR and step != 0.0:
            fall = max((before - height) / step, 0.1 * fall)
        step = height / fall
        distance += step
    return math.nan
