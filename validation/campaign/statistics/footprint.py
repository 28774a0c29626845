"""Where a campaign's flights landed, on the plane that touches the planet at their mean direction.

    north, east = the landing point's components along those axes        C = their sample covariance

The ellipse is the one that holds a stated share of a normal scatter with the covariance C.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scenarios import Scenario
from scenarios.common.constants import Array
from validation.common.words import amount
from validation.scoring.consistency.navigation import ellipse, normalised_square
from validation.scoring.flight_figures import LATITUDE, LONGITUDE
from validation.scoring.landing import HELD

FEWEST = 3  # landings that span an ellipse


def _directions(latitude: ArrayLike, longitude: ArrayLike) -> Array:
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def _offsets(directions: Array, latitude: float, longitude: float) -> Array:
    axes = _directions([latitude + 90.0, 0.0], [longitude, longitude + 90.0])
    return np.asarray(directions @ axes.T)


@dataclass(frozen=True, eq=False)
class Footprint:
    latitude: float
    longitude: float
    radius: float
    points: Array  # north and east of the centre, in m

    @classmethod
    def of(cls, flights: pd.DataFrame, scenario: Scenario) -> Self | None:
        if LATITUDE not in flights or not len(landed := flights[[LATITUDE, LONGITUDE]].dropna()):
            return None
        directions, radius = _directions(*landed.to_numpy().T), 1e3 * scenario.site.radius_km
        x, y, z = directions.mean(axis=0)
        latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).tolist()
        return cls(latitude, longitude % 360.0, radius, radius * _offsets(directions, latitude, longitude))

    def offset(self, latitude: float, longitude: float) -> Array:
        return self.radius * _offsets(_directions(latitude, longitude), self.latitude, self.longitude)

    @property
    def covariance(self) -> Array | None:
        return np.cov(self.points.T) if len(self.points) >= FEWEST else None

    def percentile(self, offset: Array) -> float:
        """The per cent of the landings that are nearer the centre, by the Mahalanobis distance."""
        if (covariance := self.covariance) is None:
            return float("nan")
        points = np.vstack([self.points, offset])
        square = normalised_square(points, np.broadcast_to(covariance, (len(points), 2, 2)))
        return 100.0 * float(np.mean(square[:-1] < square[-1]))

    def figures(self) -> dict[str, float]:
        found = {"landings": len(self.points), "latitude": self.latitude, "longitude": self.longitude}
        if (covariance := self.covariance) is None:
            return found
        names = ("semi_major_axis", "semi_minor_axis", "azimuth")
        return found | {"probability": HELD} | dict(zip(names, ellipse(covariance, HELD), strict=True))

    def sentence(self) -> str:
        text = f"The footprint is centred at latitude {self.latitude:.3f}, longitude {self.longitude:.3f} deg"
        if (covariance := self.covariance) is None:
            return f"{text}. An ellipse needs {FEWEST} landings."
        major, minor, azimuth = ellipse(covariance, HELD)
        return (
            f"{text}. Its {100.0 * HELD:g} % ellipse has semi-axes of {amount(major, 'm')} and "
            f"{amount(minor, 'm')}, the longer at an azimuth of {azimuth:.0f} deg."
        )
