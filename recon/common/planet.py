"""Gravity and local directions in planet-fixed axes.

    Phi = -(GM / r) (1 - J2 (R / r)^2 (3 sin^2(lat) - 1) / 2) - Omega^2 (x^2 + y^2) / 2
    g   = -grad Phi

Phi is the geopotential, r the radius, lat the planetocentric latitude, R the reference radius of J2, and
Omega the planet's rotation rate about z. Assumes a constant rotation, and no harmonic beyond J2.
"""

from typing import NamedTuple

import numpy as np

from recon.common.vectors import Vector, length, put, vector
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


class GravityField(NamedTuple):
    gm: float
    j2: float
    reference_radius: float
    rotation: float
    site_radius: float


def gravity_field_of(scenario: Scenario) -> GravityField:
    planet = scenario.planet
    site = 1e3 * scenario.site.radius_km
    return GravityField(
        planet.gm_m3_s2, planet.j2, 1e3 * planet.reference_radius_km, planet.rotation_rad_s, site
    )


@kernel
def gravity(field: GravityField, position: Vector) -> Vector:
    """Gravitational acceleration with J2, plus the centrifugal acceleration."""
    radius = length(position)
    x, y, z = position
    central, oblateness = field.gm / radius**3, 1.5 * field.j2 * (field.reference_radius / radius) ** 2
    polar = 5.0 * (z / radius) ** 2
    inward = central * (1.0 + oblateness * (1.0 - polar)) - field.rotation**2
    return -inward * x, -inward * y, -central * (1.0 + oblateness * (3.0 - polar)) * z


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
    """The Jacobian d gravity / d position. It only propagates errors, so J2, a part in 200, is left out."""
    radius = np.linalg.norm(position, axis=1)[:, None, None]
    outer = position[:, :, None] * position[:, None, :] / radius**2
    return np.asarray(
        field.gm / radius**3 * (3.0 * outer - np.eye(3)) + np.diag([1, 1, 0]) * field.rotation**2
    )


def potential(field: GravityField, position: Array) -> Array:
    """The geopotential Phi. In an atmosphere at rest, pressure depends on Phi alone."""
    radius = np.linalg.norm(position, axis=1)
    zonal = field.j2 * (field.reference_radius / radius) ** 2 * (1.5 * (position[:, 2] / radius) ** 2 - 0.5)
    centrifugal = 0.5 * field.rotation**2 * (position[:, 0] ** 2 + position[:, 1] ** 2)
    return np.asarray(-field.gm / radius * (1.0 - zonal) - centrifugal)


def north_east_up(position: Array) -> tuple[Array, Array, Array]:
    """Unit vectors at each position. Over a pole, east is that of longitude zero."""
    up = position / np.linalg.norm(position, axis=-1, keepdims=True)
    longitude = np.arctan2(position[..., 1], position[..., 0])
    east = np.stack([-np.sin(longitude), np.cos(longitude), np.zeros_like(longitude)], axis=-1)
    return np.cross(up, east), east, up


def skew(vectors: Array) -> Array:
    """The cross-product matrices [v x], so that skew(v) @ u = v x u."""
    return np.asarray(np.cross(np.eye(3), vectors[..., None, :]))
