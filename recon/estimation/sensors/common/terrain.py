"""The ground's height above the site's radius, as parameters.

    height = elevation + hills + roughness        cov(a, b) = sigma^2 exp(-|a - b|^2 / 2 L^2)

for the hills and for the roughness, between two points a and b. Straight below the vehicle, each is a process
in the distance flown. Several beams sweep over the same ground, so for them each is a sum of its principal
modes over the footprints, with constant weights (Karhunen and Loeve, by Nystrom's method).

That Gaussian correlation all but rules out a hill three times shorter than L, and beams that sweep the ground
would take one for a fault. So the modes are those of (1 + |a - b|^2 / (2 SHAPE L^2))^-SHAPE. It has the same
rms height and slope, and a spectrum with a longer tail, as real ground has.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from recon.descent.ground import level_error
from recon.estimation.sensors.common.channel import Argument
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Parameter, Reach, Source, Term
from scenarios.common.constants import Array

ELEVATION = Source("the site's elevation", "terrain.elevation_sigma_m", 30.0, reach=Reach.ALL)
HILLS = Source("the terrain's slope", "terrain.slope_deg", reach=Reach.ALL)
ROUGHNESS = Source("the terrain's roughness", "terrain.roughness_m")
SHAPE = 8.0  # assumed
MOST_MODES = 80  # of the hills, and of the roughness
MOST_POINTS = 1200  # footprints from which the modes are found


class Relief(NamedTuple):
    name: str
    sigma: float
    length: float  # L
    source: Source


def reliefs(setup: FilterSetup) -> tuple[Relief, Relief]:
    terrain = setup.conditioned.scenario.terrain
    hills = math.tan(math.radians(terrain.slope_deg)) * terrain.slope_length_m
    return (
        Relief("terrain hills", hills, terrain.slope_length_m, HILLS),
        Relief("terrain roughness", terrain.roughness_m, terrain.roughness_length_m, ROUGHNESS),
    )


def elevation(setup: FilterSetup) -> Parameter:
    sigma = math.hypot(
        setup.conditioned.scenario.terrain.elevation_sigma_m, level_error(setup.conditioned).sigma[0]
    )
    return setup.parameters.add("terrain", "terrain elevation", "m", sigma, source=ELEVATION)


def principal_modes(points: Array, least: float) -> tuple[Array, Array]:
    """`[point, mode]` for a field of unit variance and unit L, and the white noise that stands for the rest.

    A mode is kept if its sum of squares over the points exceeds `least`. If there are too many of those, the
    noise is no less than the largest that is dropped, so that it bounds them however they correlate.
    """
    # Irrational steps cannot fall into step with the order of the beams.
    spread = np.arange(MOST_POINTS) * (math.sqrt(5.0) - 1.0) / 2.0 % 1.0
    chosen = points[np.unique((spread * len(points)).astype(np.intp))]

    def correlation(others: Array) -> Array:
        return np.asarray((1.0 + 0.5 * cdist(others, chosen, "sqeuclidean") / SHAPE) ** -SHAPE)

    values, vectors = eigh(
        correlation(chosen), subset_by_index=(max(len(chosen) - MOST_MODES - 1, 0), len(chosen) - 1)
    )
    values, vectors = values[::-1], vectors[:, ::-1]
    resolved = values > 1e-9 * values[0]
    modes = correlation(points) @ (vectors[:, resolved] / np.sqrt(values[resolved]))
    modes = modes[:, np.sum(modes**2, axis=0) > least]
    modes, dropped = modes[:, :MOST_MODES], modes[:, MOST_MODES:]
    return modes, np.maximum(1.0 - np.sum(modes**2, axis=1), np.sum(dropped**2))


def height_at(setup: FilterSetup, footprints: Array, noise: float, label: str) -> Argument:
    """The height at planet-fixed points, which are measured with a white noise of the sigma `noise`.

    Until the trajectory is smoothed the points are not known, and the relief counts as white noise.
    """
    terms: list[Term] = [(elevation(setup), np.ones(len(footprints)))]
    variance = np.zeros(len(footprints))
    up = footprints / np.linalg.norm(footprints, axis=1, keepdims=True)
    for name, sigma, length, source in reliefs(setup):
        if not sigma or setup.conditioned.scenario.reconstruction.parameters.terrain == "ignored":
            continue
        modes, rest = np.empty((len(up), 0)), np.ones(len(up))
        if setup.smoothed:
            points = (up - up[0]) * setup.conditioned.field.site_radius / length
            modes, rest = principal_modes(points, noise**2 / sigma**2)
        variance += sigma**2 * rest
        terms += [
            (
                setup.parameters.add("terrain", f"{name} under {label}, mode {n}", "m", sigma, source=source),
                mode,
            )
            for n, mode in enumerate(modes.T, 1)
        ]
    return Argument(0.0, terms, variance)
