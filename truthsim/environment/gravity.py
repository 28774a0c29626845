"""The gravity field of a rotating planet, and its datum.

    U = -(GM / r) [1 - J2 (R / r)^2 (3 s^2 - 1) / 2]        gravitation is -grad (U - T)
    Phi = U - T - (Omega r)^2 (1 - s^2) / 2                 the geopotential

r is the radius, s the sine of the planetocentric latitude, R the reference radius, and Omega the rotation
rate. T is the rest of the field (`harmonics.py`). The datum, which on Mars is the areoid, is the surface of
constant Phi whose mean radius on the equator is R. Assumes a fixed spin axis, and no third body.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import eval_legendre

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.world import Planet
from scenarios.models.gravity import COSINE, harmonics_of
from truthsim.common.draws import Draws
from truthsim.common.vectors import Vec, dot, scaled, unit, vector_at
from truthsim.environment.harmonics import Anomaly, anomaly_of, harmonic_sum

NOT_DRAWN = Draws(0, active=False)


class GravityField(NamedTuple):
    gm: float
    oblateness: float  # J2 times the reference radius squared
    rotation: float  # rad/s
    anomaly: Anomaly


def gravity_field_of(planet: Planet, draws: Draws = NOT_DRAWN) -> GravityField:
    harmonics, radius = harmonics_of(planet), 1e3 * planet.reference_radius_km
    anomaly = anomaly_of(harmonics, planet.gm_m3_s2, radius, draws)
    return GravityField(planet.gm_m3_s2, harmonics.j2 * radius**2, planet.rotation_rad_s, anomaly)


def direction_of(latitude: Array | float, longitude: Array | float) -> Array:
    """Planet-fixed unit vectors."""
    level = np.cos(latitude) * np.exp(1j * np.asarray(longitude))
    return np.stack(np.broadcast_arrays(level.real, level.imag, np.sin(latitude)), axis=-1)


@kernel
def gravitation(planet: GravityField, position: Vec) -> Vec:
    """The acceleration -grad U, in any axes whose z is the spin axis."""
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
    """Phi without T. A hydrostatic atmosphere's isobars follow Phi."""
    legendre = 1.5 * sine_latitude**2 - 0.5
    attraction = -planet.gm / radius * (1.0 - planet.oblateness / radius**2 * legendre)
    return attraction - 0.5 * (planet.rotation * radius) ** 2 * (1.0 - sine_latitude**2)


@kernel
def _level_radii(planet: GravityField, level: float, directions: Array, out: Array) -> None:
    """T changes little with the radius, so it is summed once, on the surface that J2 alone gives."""
    for k in range(len(out)):
        up, radius, rest, upward = unit(vector_at(directions[k], 0)), planet.anomaly.radius, 0.0, 0.0
        summed_at = radius
        for step in range(12):
            if step == 6:
                rest, gradient = harmonic_sum(planet.anomaly, scaled(up, radius))
                summed_at, upward = radius, dot(gradient, up)
            excess = geopotential(planet, radius, up[2]) - rest - upward * (radius - summed_at) - level
            radius -= excess * radius**2 / planet.gm
        out[k] = radius


def datum_radius(planet: GravityField, directions: Array) -> Array:
    """Towards each planet-fixed vector. Only the zonal terms have a mean on the equator."""
    radius, terms = planet.anomaly.radius, planet.anomaly.terms
    degree = np.arange(len(terms))
    zonal = terms[:1, :, COSINE].ravel() @ (np.sqrt(2.0 * degree + 1.0) * eval_legendre(degree, 0.0))
    level, out = geopotential(planet, radius, 0.0) - planet.gm / radius * zonal, np.empty(len(directions))
    _level_radii(planet, level, np.ascontiguousarray(directions), out)
    return out
