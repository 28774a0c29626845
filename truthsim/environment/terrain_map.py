"""A terrain map laid under a flight, on the simulator's own datum and with its place in error."""

import math

import numpy as np

from scenarios import InputError, Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Radar
from scenarios.models.terrain.grid import Grid, values_below
from scenarios.models.terrain.reading import read_map
from truthsim.common.draws import Draws
from truthsim.environment.gravity import GravityField, datum_radius, direction_of
from truthsim.environment.terrain import Ground

MARGIN = 0.02  # rad around a track, or around its landing point: 70 km on Mars
DATUM_POINTS = 32  # on each side of the grid of the datum
OVERSHOOT = 1.5  # the slope of cubic convolution is at most this times the steepest difference


def _base(scenario: Scenario, planet: GravityField, track: Array, *, above_datum: bool) -> Grid:
    latitude = np.arcsin(track[:, 2] / np.linalg.norm(track, axis=1))
    longitude, wider = (
        np.unwrap(np.arctan2(track[:, 1], track[:, 0])),
        MARGIN / max(math.cos(latitude[-1]), 0.05),
    )
    north, north_step = np.linspace(
        latitude.min() - MARGIN, latitude.max() + MARGIN, DATUM_POINTS, retstep=True
    )
    east, east_step = np.linspace(
        longitude.min() - wider, longitude.max() + wider, DATUM_POINTS, retstep=True
    )
    points = direction_of(north[:, None], east).reshape(-1, 3)
    radius = datum_radius(planet, points) if above_datum else np.full(len(points), planet.anomaly.radius)
    values = (radius - 1e3 * scenario.site.radius_km).reshape(DATUM_POINTS, -1).astype(np.float32)
    return Grid(float(north[0]), float(north_step), float(east[0]), float(east_step), values)


def _steepest(grid: Grid, latitude: float, radius: float) -> float:
    """Over the rows near a latitude."""
    first, last = ((latitude + side * MARGIN - grid.south) / grid.latitude_step for side in (-1.0, 1.0))
    band = grid.values[max(int(first) - 2, 0) : max(int(last) + 3, 0)]
    steps = grid.latitude_step, grid.longitude_step * max(math.cos(latitude), 0.01)
    rises = (
        np.nan_to_num(np.abs(np.diff(band, axis=axis))).max(initial=0.0) / steps[axis] for axis in range(2)
    )
    return OVERSHOOT * math.hypot(*rises) / radius


def mapped(ground: Ground, scenario: Scenario, planet: GravityField, track: Array, draws: Draws) -> Ground:
    """`track` is planet-fixed, and near the one that will be flown."""
    assert scenario.terrain.map is not None
    grid, above_datum = read_map(scenario.terrain.map, planet.anomaly.radius)
    latitude = math.asin(track[-1, 2] / np.linalg.norm(track[-1]))
    north, east = draws.error("map_shift", "m", scenario.terrain.map_shift_m, (2,)) / ground.radius
    grid = grid._replace(
        south=float(grid.south + north), west=float(grid.west + east / max(math.cos(latitude), 0.01))
    )
    base = _base(scenario, planet, track, above_datum=above_datum)
    return ground._replace(
        relief=math.inf, map=grid, base=base, map_slope=_steepest(grid, latitude, ground.radius)
    )


def check_on_map(scenario: Scenario, ground: Ground, time: Array, track: Array, height: Array) -> None:
    """Higher up than any radar or trigger reaches, the ground does not matter, and the map's edge is held."""
    reaches = [sheet.lock_height_m for sheet in scenario.sheets(Radar).values()]
    reaches += [segment.start_height_m or 0.0 for segment in scenario.segments.values()]
    low = np.union1d(np.flatnonzero(height <= max(reaches, default=0.0)), [len(time) - 1])
    for row in low[np.isnan(values_below(ground.map, track[low]))][:1]:
        x, y, z = track[row]
        raise InputError(
            f"terrain.map: the flight is off the map at {time[row]:.1f} s, at "
            f"{math.degrees(math.atan2(z, math.hypot(x, y))):.3f} degrees north and "
            f"{math.degrees(math.atan2(y, x)) % 360.0:.3f} east. The map spans {ground.map.extent()}. "
            "Give one that has a height under the whole descent."
        )
