"""The gravity field of a rotating, oblate planet, to the second zonal harmonic.

    U = -(GM / r) [1 - J2 (R / r)^2 (3 s^2 - 1) / 2]        gravitation is -grad U
    Phi = U - (Omega r)^2 (1 - s^2) / 2                     the geopotential

r is the radius, s the sine of the planetocentric latitude, R the reference radius of J2, and Omega the
rotation rate. Assumes a planet that is symmetric about a fixed spin axis, and no third body.
"""

import math
from typing import NamedTuple

from scenarios.common.kernels import kernel
from scenarios.config.schema.world import Planet
from truthsim.common.vectors import Vec, dot


class GravityField(NamedTuple):
    gm: float
    oblateness: float  # J2 times the reference radius squared
    rotation: float  # rad/s


def gravity_field_of(planet: Planet) -> GravityField:
    return GravityField(
        planet.gm_m3_s2, planet.j2 * (1e3 * planet.reference_radius_km) ** 2, planet.rotation_rad_s
    )


@kernel
def gravitation(planet: GravityField, position: Vec) -> Vec:
    """Gravitational acceleration, without the centrifugal part, in any axes whose z is the spin axis."""
    squared = dot(position, position)
    central, zonal = -planet.gm / (squared * math.sqrt(squared)), 1.5 * planet.oblateness / squared
    equatorial = central * (1.0 + zonal * (1.0 - 5.0 * position[2] ** 2 / squared))
    return (
        equatorial * position[0],
        equatorial * position[1],
        (equatorial + 2.0 * central * zonal) * position[2],
    )


@kernel
def geopotential(planet: GravityField, radius: float, sine_latitude: float) -> float:
    """Gravitational plus centrifugal potential. A hydrostatic atmosphere's isobars follow it."""
    legendre = 1.5 * sine_latitude**2 - 0.5
    attraction = -planet.gm / radius * (1.0 - planet.oblateness / radius**2 * legendre)
    return attraction - 0.5 * (planet.rotation * radius) ** 2 * (1.0 - sine_latitude**2)
