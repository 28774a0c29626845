"""A rotating planet's gravity, to J2."""

import math
from typing import NamedTuple

from scenarios.common.kernels import kernel
from scenarios.config.schema.world import Planet
from truthsim.common.vectors import Vec, dot


class Globe(NamedTuple):
    gm: float
    oblateness: float  # J2 times the reference radius squared
    rotation: float


def globe_of(planet: Planet) -> Globe:
    return Globe(planet.gm_m3_s2, planet.j2 * (1e3 * planet.reference_radius_km) ** 2, planet.rotation_rad_s)


@kernel
def gravitation(globe: Globe, position: Vec) -> Vec:
    """The attraction alone, with no centrifugal part."""
    squared = dot(position, position)
    central, zonal = -globe.gm / (squared * math.sqrt(squared)), 1.5 * globe.oblateness / squared
    equatorial = central * (1.0 + zonal * (1.0 - 5.0 * position[2] ** 2 / squared))
    return (
        equatorial * position[0],
        equatorial * position[1],
        (equatorial + 2.0 * central * zonal) * position[2],
    )


@kernel
def geopotential(globe: Globe, radius: float, sine_latitude: float) -> float:
    """Gravitational plus centrifugal potential. Air at rest has its pressure constant where this is."""
    legendre = 1.5 * sine_latitude**2 - 0.5
    attraction = -globe.gm / radius * (1.0 - globe.oblateness / radius**2 * legendre)
    return attraction - 0.5 * (globe.rotation * radius) ** 2 * (1.0 - sine_latitude**2)
