"""Gravity and local directions in planet-fixed axes."""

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
    """Attraction to J2, plus the centrifugal acceleration."""
    radius = length(position)
    x, y, z = position
    pull, bulge = field.gm / radius**3, 1.5 * field.j2 * (field.reference_radius / radius) ** 2
    polar = 5.0 * (z / radius) ** 2
    inward = pull * (1.0 + bulge * (1.0 - polar)) - field.rotation**2
    return -inward * x, -inward * y, -pull * (1.0 + bulge * (3.0 - polar)) * z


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
    """d gravity / d position, without J2: that is a part in 200 of a term that only moves errors."""
    radius = np.linalg.norm(position, axis=1)[:, None, None]
    outer = position[:, :, None] * position[:, None, :] / radius**2
    return np.asarray(
        field.gm / radius**3 * (3.0 * outer - np.eye(3)) + np.diag([1, 1, 0]) * field.rotation**2
    )


def potential(field: GravityField, position: Array) -> Array:
    """The potential of `gravity`. Air at rest has one pressure on each of its levels."""
    radius = np.linalg.norm(position, axis=1)
    zonal = field.j2 * (field.reference_radius / radius) ** 2 * (1.5 * (position[:, 2] / radius) ** 2 - 0.5)
    spin = 0.5 * field.rotation**2 * (position[:, 0] ** 2 + position[:, 1] ** 2)
    return np.asarray(-field.gm / radius * (1.0 - zonal) - spin)


def north_east_up(position: Array) -> tuple[Array, Array, Array]:
    """Unit vectors at each position. Over a pole, east is that of longitude zero."""
    up = position / np.linalg.norm(position, axis=-1, keepdims=True)
    longitude = np.arctan2(position[..., 1], position[..., 0])
    east = np.stack([-np.sin(longitude), np.cos(longitude), np.zeros_like(longitude)], axis=-1)
    return np.cross(up, east), east, up


def skew(vectors: Array) -> Array:
    """The matrices that take the cross product with `vectors`, from the left."""
    return np.asarray(np.cross(np.eye(3), vectors[..., None, :]))
