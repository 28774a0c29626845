"""Gravity and local directions in planet-fixed axes.

    Phi = -(GM / r) (1 - J2 (R / r)^2 (3 sin^2(lat) - 1) / 2) - T - Omega^2 (x^2 + y^2) / 2
    g   = -grad Phi

Phi is the geopotential, r the radius, lat the planetocentric latitude, R the reference radius, and Omega the
planet's rotation rate about z. T holds the field's other harmonics (`harmonics.py`). The datum is the level
surface of Phi whose mean radius on the equator is R. Assumes a constant rotation.
"""

from typing import NamedTuple

import numpy as np

from recon.common.harmonics import disturbing_potential
from recon.common.vectors import Vector, combine, length, put, vector
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.models.gravity import harmonics_of, terms_of

SAME_PLACE = 5e3  # m over the ground, between the points at which the datum is found


class GravityField(NamedTuple):
    gm: float
    j2: float
    reference_radius: float
    rotation: float
    site_radius: float
    terms: Array = np.zeros((0, 0, 4))  # of T
    omitted: Array = np.zeros(0)  # the degree variances that it lacks


def gravity_field_of(scenario: Scenario) -> GravityField:
    planet, harmonics = scenario.planet, harmonics_of(scenario.planet)
    return GravityField(
        planet.gm_m3_s2,
        harmonics.j2,
        1e3 * planet.reference_radius_km,
        planet.rotation_rad_s,
        1e3 * scenario.site.radius_km,
        terms_of(harmonics.coefficients),
        harmonics.omitted,
    )


@kernel
def gravity(field: GravityField, position: Vector) -> Vector:
    """Gravitational plus centrifugal acceleration."""
    radius = length(position)
    x, y, z = position
    central, oblateness = field.gm / radius**3, 1.5 * field.j2 * (field.reference_radius / radius) ** 2
    polar = 5.0 * (z / radius) ** 2
    inward = central * (1.0 + oblateness * (1.0 - polar)) - field.rotation**2
    normal = -inward * x, -inward * y, -central * (1.0 + oblateness * (3.0 - polar)) * z
    if not len(field.terms):
        return normal
    return combine(
        1.0, normal, field.gm, disturbing_potential(field.terms, field.reference_radius, position)[1]
    )


@kernel
def coriolis(field: GravityField, velocity: Vector) -> Vector:
    """-2 omega x v"""
    return 2.0 * field.rotation * velocity[1], -2.0 * field.rotation * velocity[0], 0.0


@kernel
def gravity_along(field: GravityField, position: Array) -> Array:
    out = np.empty_like(position)
    for k in range(len(position)):
        put(out, k, gravity(field, vector(position, k)))
    return out


def gravity_gradient(field: GravityField, position: Array) -> Array:
    """The Jacobian d gravity / d position. It only propagates errors, so it leaves out the harmonics."""
    radius = np.linalg.norm(position, axis=1)[:, None, None]
    outer = position[:, :, None] * position[:, None, :] / radius**2
    return np.asarray(
        field.gm / radius**3 * (3.0 * outer - np.eye(3)) + np.diag([1, 1, 0]) * field.rotation**2
    )


@kernel
def potential_at(field: GravityField, position: Vector) -> float:
    """The geopotential Phi. In an atmosphere at rest, pressure depends on Phi alone."""
    radius, (x, y, z) = length(position), position
    zonal = field.j2 * (field.reference_radius / radius) ** 2 * (1.5 * (z / radius) ** 2 - 0.5)
    rest = field.gm * disturbing_potential(field.terms, field.reference_radius, position)[0]
    return float(-field.gm / radius * (1.0 - zonal) - rest - 0.5 * field.rotation**2 * (x * x + y * y))


@kernel
def _potentials(field: GravityField, position: Array, out: Array) -> None:
    for k in range(len(out)):
        out[k] = potential_at(field, vector(position, k))


def potential(field: GravityField, position: Array) -> Array:
    _potentials(field, np.ascontiguousarray(position), out := np.empty(len(position)))
    return out


def direction_of(latitude: Array | float, longitude: Array | float) -> Array:
    """The unit vector upward."""
    x, y = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude)
    return np.stack(np.broadcast_arrays(x, y, np.sin(latitude)), axis=-1)


def datum_radius(field: GravityField, position: Array) -> Array:
    """Of the datum straight below each position, by Newton's method with a spherical planet's gravity."""
    count = len(field.terms) + 1  # enough points for every order to average out
    equator = field.reference_radius * direction_of(0.0, np.arange(count) * 2.0 * np.pi / count)
    level, up = potential(field, equator).mean(), position / np.linalg.norm(position, axis=1, keepdims=True)
    radius = np.full(len(up), field.reference_radius)
    for _ in range(5):
        radius -= (potential(field, radius[:, None] * up) - level) * radius**2 / field.gm
    return radius


def downrange(field: GravityField, position: Array) -> Array:
    """The distance over the ground along a track, from its first point."""
    up = position / np.linalg.norm(position, axis=1, keepdims=True)
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(up, axis=0), axis=1) * field.reference_radius))


def datum_along(field: GravityField, position: Array) -> Array:
    """`datum_radius` along a track, which needs it at few points."""
    distance = downrange(field, position)
    rows = np.union1d(np.unique(distance // SAME_PLACE, return_index=True)[1], [len(position) - 1])
    return np.asarray(np.interp(distance, distance[rows], datum_radius(field, position[rows])))


def north_east_up(position: Array) -> tuple[Array, Array, Array]:
    """Unit vectors at each position. Over a pole, east is that of longitude zero."""
    up = position / np.linalg.norm(position, axis=-1, keepdims=True)
    longitude = np.arctan2(position[..., 1], position[..., 0])
    east = np.stack([-np.sin(longitude), np.cos(longitude), np.zeros_like(longitude)], axis=-1)
    return np.cross(up, east), east, up


def skew(vectors: Array) -> Array:
    """The cross-product matrices [v x], so that skew(v) @ u = v x u."""
    return np.asarray(np.cross(np.eye(3), vectors[..., None, :]))
