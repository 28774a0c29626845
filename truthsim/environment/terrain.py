"""The true terrain: an elevation error, hills and roughness, fixed to the planet.

    radius(x) = site radius + elevation error + sum of sigma sqrt(2 / N) cos(k . x + phase)

x is the point on the mean sphere. Hills and roughness each have N = 32 plane waves, with uniform phases and
wave vectors k whose components are normal with sigma 1 / L. Heights then have the rms sigma and the
correlation exp(-d^2 / 2 L^2), and the rms slope in each direction is sigma / L.

Assumes a stationary, isotropic random surface, with no map of a real site.
"""

import math
from typing import NamedTuple

import numpy as np

from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.draws import Draws
from truthsim.common.vectors import Vec, norm

WAVES_PER_SCALE = 32


class Ground(NamedTuple):
    radius: float  # of the mean ground
    relief: float  # no hill is higher than this
    waves: Array  # a row for each: wave vector in planet-fixed axes, phase, amplitude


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
    return Ground(radius, float(waves[:, 4].sum()), waves)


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
    waves, total = ground.waves, ground.radius
    for n in range(len(waves)):
        total += waves[n, 4] * math.cos(waves[n, 0] * x + waves[n, 1] * y + waves[n, 2] * z + waves[n, 3])
    return total
