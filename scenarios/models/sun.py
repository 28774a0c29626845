"""The Sun as the planet sees it: the season, and the longitude at which it is noon.

    s = -r / |r| + v / c                   the Sun's apparent direction
    x = p x h / |p x h|,  y = h x x        towards the vernal equinox, and a quarter of a year on
    Ls = atan2(s . y, s . x)
    local true solar time = 12 h + (longitude - subsolar longitude) / (15 degrees an hour)

r and v are the planet's position and velocity about the Sun, from ERFA's `plan94` (Simon et al., 1994). h is
the unit normal of that orbit, and p the north pole. A moon has its planet's orbit and its own pole. An hour
is a 24th of the planet's solar day.
"""

from typing import get_args

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.utc import DAY
from scenarios.config.schema.orientation import Orbit, Orientation

J2000 = 2451545.0  # as a Julian date
LIGHT = 173.1446327  # au a day
STEP = 600.0  # s between the times at which the Sun is placed. Both angles are linear over it


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def season_and_noon(orientation: Orientation, tdb: Array) -> tuple[Array, Array]:
    """Ls and the subsolar east longitude, in degrees, at seconds of TDB from J2000."""
    import erfa

    nodes = np.arange(tdb.min(), tdb.max() + STEP, STEP)
    orbit = erfa.plan94(J2000, nodes / DAY, get_args(Orbit).index(orientation.solar_orbit) + 1)
    sun, normal = orbit["v"] / LIGHT - _unit(orbit["p"]), _unit(np.cross(orbit["p"], orbit["v"]))
    axes = orientation.j2000_from_planet(nodes)
    equinox = _unit(np.cross(axes[..., 2], normal))

    def longitude(x: Array, y: Array) -> Array:
        angle = np.unwrap(np.arctan2(np.vecdot(sun, y), np.vecdot(sun, x)))
        return np.asarray(np.degrees(np.interp(tdb, nodes, angle)) % 360.0)

    return longitude(equinox, np.cross(normal, equinox)), longitude(axes[..., 0], axes[..., 1])


def solar_time(longitude: Array, subsolar_longitude: Array) -> Array:
    return np.asarray((12.0 + (longitude - subsolar_longitude) / 15.0) % 24.0)
