"""A terrain map under a radar, linearised over the uncertainty of where the radar looks.

    ground(p) = level + slope . (p - shift) + rest

p is the footprint, and the shift is the error of the map's place. The level and the slope are the regression
of the map on the horizontal position, over its smoothed covariance. The slope is what lets a range inform
that position. The rest is what a plane leaves, and is taken as a Gauss-Markov error. Where the position is
known only to more than the relief's own scale, the slope vanishes and the rest is the whole relief.

A footprint that is off the map, or whose place is not yet known, has so large a noise that it counts for
nothing.
"""

from functools import cache

import numpy as np

from recon.common.planet import north_east_up
from recon.descent.ground import base_altitude
from recon.estimation.sensors.common.channel import Argument
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Source, Term
from recon.estimation.state.processes import gauss_markov
from scenarios.common.constants import Array, Indices
from scenarios.models.terrain.grid import values_below

SHIFT = Source("the place of the terrain map", "terrain.map_shift_m")
LEVEL_GROUND = [Argument()] * 4
UNKNOWN = 1e4  # m: the sigma of ground that is not known
LEAST_SPREAD = 1.0  # m
MEMORY = 30.0  # s, assumed: the correlation time of the rest


@cache
def _quadrature() -> tuple[Array, Array]:
    """Gauss-Hermite points and weights for a standard normal in two dimensions."""
    points, weights = np.polynomial.hermite_e.hermegauss(7)
    grid = np.stack(np.meshgrid(points, points), axis=-1).reshape(-1, 2)
    return grid, np.outer(weights, weights).ravel() / weights.sum() ** 2


def _spread(setup: FilterSetup, rows: Indices, level: Array) -> Array:
    """`[time, 2, 2]`: a square root of the covariance of north and east, on the map."""
    floor = setup.conditioned.scenario.terrain.map_shift_m**2 + LEAST_SPREAD**2
    covariance = np.tile(floor * np.eye(2), (len(rows), 1, 1))
    for modes in setup.track.position[rows].errors.values():
        projected = np.einsum("mki,kji->kjm", modes, level)
        covariance += projected @ projected.transpose(0, 2, 1)
    return np.asarray(np.linalg.cholesky(covariance))


def _base(setup: FilterSetup, footprints: Array, level: Array) -> tuple[Array, Array]:
    """What the map counts from, and its slope: a plane, since the datum hardly curves under a descent."""
    conditioned, terrain = setup.conditioned, setup.conditioned.terrain
    assert terrain is not None
    north_east, reach = level[-1], 1e3
    here, north, east = base_altitude(
        conditioned, terrain, footprints[-1] + reach * np.vstack([np.zeros(3), north_east])
    )
    slope = np.array([north - here, east - here]) / reach
    return here + footprints @ north_east.T @ slope, slope


def map_at(setup: FilterSetup, time: Array, footprints: Array, label: str) -> list[Argument]:
    """The level, and the three components of the slope in planet-fixed axes."""
    terrain, settings, rows = (
        setup.conditioned.terrain,
        setup.conditioned.scenario.terrain,
        setup.epochs.index(time),
    )
    if terrain is None:
        return LEVEL_GROUND
    level, (points, weights) = np.stack(north_east_up(footprints)[:2], axis=1), _quadrature()
    root = _spread(setup, rows, level)
    heights = values_below(terrain.grid, footprints[:, None] + points @ root.transpose(0, 2, 1) @ level)
    centre = heights[:, len(points) // 2]
    known = np.isfinite(centre) & setup.smoothed
    heights = np.where(known[:, None], np.where(np.isnan(heights), centre[:, None], heights), 0.0)
    mean = heights @ weights
    whitened = (heights * weights) @ points
    rest = np.sqrt(np.maximum((heights - mean[:, None]) ** 2 @ weights - np.sum(whitened**2, axis=1), 0.0))
    base, base_slope = _base(setup, footprints, level)
    slope: Array = np.asarray(np.linalg.solve(root.transpose(0, 2, 1), whitened[..., None])[..., 0])

    add = setup.parameters.add
    process = gauss_markov(setup.epochs.duration / MEMORY)
    terms: list[Term] = [
        (add("terrain", f"terrain map under {label}, beyond its slope", "1", 1.0, process), rest)
    ]
    for n, name in enumerate(("north", "east")):
        terms.append(
            (
                add("terrain", f"terrain map shift {name}", "m", settings.map_shift_m, source=SHIFT),
                -slope[:, n],
            )
        )
    gradient = np.einsum("kj,kji->ik", slope + base_slope, level)
    return [Argument(mean + base, terms, np.where(known, 0.0, UNKNOWN**2)), *map(Argument, gradient)]
