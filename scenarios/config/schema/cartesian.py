"""From a Cartesian state, its covariance and a quaternion, to the entry's elements and angles.

    radius = |r|        latitude = asin(z / |r|)        longitude = atan2(y, x)
    speed = |v|         flight path = asin(v . up / |v|)        azimuth = atan2(v . east, v . north)
    P_elements = J P J'        J = d(elements) / d(r, v)

A state is r and v in km and km/s, in planet-fixed axes, with v in the entry's frame. The horizon is
planetocentric.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.entry import ANGLES, ELEMENTS

MOST_SIGMA_DEG = 5.0  # beyond it the angles' errors are no longer linear in those of the state
ROUNDING = 1e-5  # of a correlation, from the digits that a covariance was printed with


def _local(latitude: float, longitude: float) -> Array:
    """Rows of north, east and down, at angles in radians."""
    up = np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
    return np.array([np.cross(up, east), east, -up])


def corotation(rate: float) -> Array:
    """The matrix that adds Omega x r to a state's velocity."""
    matrix = np.eye(6)
    matrix[3, 1], matrix[4, 0] = -rate, rate
    return matrix


def elements_of(state: Array) -> Array:
    x, y, z = state[:3]
    latitude, longitude = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
    north, east, down = _local(latitude, longitude) @ state[3:]
    path, azimuth = np.degrees([np.arctan2(-down, np.hypot(north, east)), np.arctan2(east, north)])
    place = np.linalg.norm(state[:3]), np.degrees(latitude), np.degrees(longitude) % 360.0
    return np.array([*place, 1e3 * np.linalg.norm(state[3:]), path, azimuth % 360.0])


def state_of(elements: Array) -> Array:
    latitude, longitude, _, path, azimuth = np.radians(elements[1:])
    axes = _local(latitude, longitude)
    direction = np.array([np.cos(path) * np.cos(azimuth), np.cos(path) * np.sin(azimuth), -np.sin(path)])
    return np.concatenate([-elements[0] * axes[2], 1e-3 * elements[3] * direction @ axes])


def covariance_root(rows: Sequence[Sequence[float]]) -> Array:
    """A matrix L with L L' the covariance, which is given whole or as its lower triangle."""
    if [len(row) for row in rows] == [1, 2, 3, 4, 5, 6]:
        rows = [[rows[max(i, j)][min(i, j)] for j in range(6)] for i in range(6)]
    if [len(row) for row in rows] != [6] * 6:
        raise ValueError("give 6 rows of 6 values, or the lower triangle in rows of 1 to 6")
    matrix = np.array(rows)
    sigma = np.sqrt(np.abs(np.diag(matrix)))
    scale = np.maximum(sigma, 1e-30)
    correlation = matrix / np.outer(scale, scale)
    if np.abs(correlation - correlation.T).max() > ROUNDING:
        raise ValueError("it is not symmetric. Check it, or give only the lower triangle")
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < -ROUNDING:
        raise ValueError("it is not positive semi-definite, so no errors can have it. Give every digit")
    return np.asarray(sigma[:, None] * vectors * np.sqrt(np.maximum(values, 0.0)))


def spread_of(elements: Array, root: Array) -> dict[str, Any]:
    """The keys of `entry.sigma`, from a root of the state's covariance."""
    steps = 1e-3 * np.eye(6)
    partials = np.array([state_of(elements + step) - state_of(elements - step) for step in steps]).T / 2e-3
    singular = abs(elements[1]) > 89.999 or abs(elements[4]) > 89.999 or elements[3] < 1e-3
    modes = np.zeros((6, 6)) if singular else np.linalg.solve(partials, root)
    sigma = np.linalg.norm(modes, axis=1)
    if singular or sigma[[1, 2, 4, 5]].max() > MOST_SIGMA_DEG:
        raise ValueError(
            f"it leaves an angle of the state uncertain by over {MOST_SIGMA_DEG:g} degrees. Check that it is "
            "in km and km/s. For a slow or vertical start, or one over a pole, give entry.sigma instead"
        )
    directions = modes / np.where(sigma > 0.0, sigma, 1.0)[:, None]
    correlation = directions @ directions.T
    np.fill_diagonal(correlation, 1.0)
    return dict(zip(ELEMENTS, sigma.tolist(), strict=True)) | {"correlation": correlation.tolist()}


def angles_of(relative: Array, planet_from_body: Array) -> dict[str, float]:
    """Alpha, beta and bank, against the velocity whose planet-relative elements are given."""
    from scipy.spatial.transform import Rotation

    latitude, longitude, _, path, azimuth = np.radians(relative[1:])
    local_from_body = Rotation.from_matrix(_local(latitude, longitude) @ planet_from_body)
    path_from_body = Rotation.from_euler("ZY", [azimuth, path]).inv() * local_from_body
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # at 90 degrees of beta, any will do
        bank, yaw, alpha = path_from_body.as_euler("XZY", degrees=True).tolist()
    return dict(zip(ANGLES, (alpha, -yaw, bank), strict=True))
