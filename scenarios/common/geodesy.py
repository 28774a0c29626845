"""Geodetic coordinates on an ellipsoid of revolution.

    (x, y) = (N + h) cos(lat) (cos(lon), sin(lon))        z = (N (1 - e^2) + h) sin(lat)
    N = a / sqrt(1 - e^2 sin^2(lat))                      e^2 = f (2 - f)

a is the equatorial radius, f the flattening, lat the geodetic latitude and h the height along the normal.
"""

from typing import NamedTuple

import numpy as np

from scenarios.common.constants import Array

ITERATIONS = 8  # each gains a factor of about e^2


class Ellipsoid(NamedTuple):
    radius: float  # at the equator, in m
    flattening: float

    @property
    def eccentricity_squared(self) -> float:
        return self.flattening * (2.0 - self.flattening)

    def _normal_radius(self, latitude: Array | float) -> Array:
        return np.asarray(self.radius / np.sqrt(1.0 - self.eccentricity_squared * np.sin(latitude) ** 2))

    def meridian_radius(self, latitude: Array) -> Array:
        """The distance on the ellipsoid for each radian of latitude."""
        return np.asarray(
            self._normal_radius(latitude) ** 3 * (1.0 - self.eccentricity_squared) / self.radius**2
        )

    def position(self, latitude: Array | float, longitude: Array | float, height: Array | float) -> Array:
        """In planet-fixed axes."""
        normal = self._normal_radius(latitude)
        level = (normal + height) * np.cos(latitude)
        z = (normal * (1.0 - self.eccentricity_squared) + height) * np.sin(latitude)
        return np.stack(np.broadcast_arrays(level * np.cos(longitude), level * np.sin(longitude), z), axis=-1)

    def coordinates(self, position: Array) -> tuple[Array, Array]:
        """The geodetic latitude and height."""
        level, z = np.hypot(position[..., 0], position[..., 1]), position[..., 2]
        latitude = np.arctan2(z, level)
        for _ in range(ITERATIONS if self.flattening else 0):
            lift = self.eccentricity_squared * self._normal_radius(latitude) * np.sin(latitude)
            latitude = np.arctan2(z + lift, level)
        along_normal = level * np.cos(latitude) + z * np.sin(latitude)
        return latitude, along_normal - self.radius**2 / self._normal_radius(latitude)
