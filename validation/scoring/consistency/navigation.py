"""Errors measured by the whole covariance: NEES, and the landing ellipse."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from scenarios.common.constants import Array, Mask
from validation.scoring.errors import over_sigma

BLOCKS = {"position": slice(0, 3), "velocity": slice(3, 6), "attitude": slice(6, 9)}
RIDGE = 1e-15  # on a correlation matrix, so that a singular one gives a huge figure and no exception


def normalised_square(error: Array, covariance: Array) -> Array:
    """e' P^-1 e for each row, solved in units of each part's sigma."""
    sigma = np.sqrt(np.einsum("kii->ki", covariance))
    unit = np.where(sigma > 0.0, sigma, 1.0)
    correlation = covariance / (unit[:, :, None] * unit[:, None, :])
    np.einsum("kii->ki", correlation)[:] = 1.0 + RIDGE
    scaled = np.nan_to_num(over_sigma(error, sigma), nan=np.nan, posinf=1e100, neginf=-1e100)
    return np.asarray(np.einsum("ki,ki->k", scaled, np.linalg.solve(correlation, scaled[..., None])[..., 0]))


def _covariance_at(score: xr.Dataset, estimate: xr.Dataset) -> Array:
    rows = np.searchsorted(estimate.variables["time"].values, score.variables["time"].values)
    return np.asarray(estimate.variables["navigation_covariance"].values[rows])


def nees(score: xr.Dataset, estimate: xr.Dataset) -> dict[str, tuple[Array, int]]:
    """For the navigation state and each block: NEES per degree of freedom at each time, and the degrees.

    It is empty for a method that gives sigmas but no covariance.
    """
    if "navigation_covariance" not in estimate.variables:
        return {}
    covariance, values = _covariance_at(score, estimate), score.variables
    parts = [values["position_error"].values, values["velocity_error"].values]
    size = covariance.shape[1]
    error = np.hstack([*parts, np.radians(values["quaternion_error"].values)])[:, :size]
    blocks = {"navigation": slice(0, size)} | {
        name: rows for name, rows in BLOCKS.items() if rows.stop <= size
    }
    found = {}
    for name, rows in blocks.items():
        count = rows.stop - rows.start
        found[name] = normalised_square(error[:, rows], covariance[:, rows, rows]) / count, count
    return found


def near_standstill(score: xr.Dataset, estimate: xr.Dataset) -> Mask:
    """The times at which the speed is not linear in the velocity's error, so that its sigma is conservative.

    An error e across the true velocity v adds e^2 / (2 |v|) to the speed. These are the times at which the
    mean of that passes a tenth of the sigma along v. The true velocity is used, so that no error selects
    itself.
    """
    velocity = score.variables["velocity"].values
    if "navigation_covariance" not in estimate.variables:
        return np.zeros(len(velocity), dtype=bool)
    covariance = _covariance_at(score, estimate)[:, BLOCKS["velocity"], BLOCKS["velocity"]]
    speed = np.maximum(np.linalg.norm(velocity, axis=1), 1e-30)
    along = np.einsum("ki,kij,kj->k", velocity, covariance, velocity) / speed**2
    return np.asarray((np.einsum("kii->k", covariance) - along) / (2.0 * speed) > 0.1 * np.sqrt(along))


@dataclass(frozen=True)
class Landing:
    """North and east, in metres."""

    error: Array
    covariance: Array

    @property
    def normalised_square(self) -> float:
        return float(normalised_square(self.error[None], self.covariance[None])[0])

    def inside(self, probability: float) -> bool:
        """Whether the truth lies in the ellipse that should hold it with this probability."""
        return self.normalised_square <= -2.0 * math.log(1.0 - probability)


def landing(score: xr.Dataset, estimate: xr.Dataset) -> Landing | None:
    """At the estimate's last time, if that is the touchdown or within a second of it."""
    events = dict(zip(score.variables["event"].values, score.variables["event_time"].values, strict=True))
    ended = score.variables["time"].values[-1] > events.get("touchdown", math.inf) - 1.0
    if not ended or "navigation_covariance" not in estimate.variables:
        return None
    latitude, longitude = (
        math.radians(score.variables[name].values[-1]) for name in ("latitude", "longitude")
    )
    sine, east = math.sin(latitude), [-math.sin(longitude), math.cos(longitude), 0.0]
    level = np.array([[-sine * east[1], sine * east[0], math.cos(latitude)], east])
    covariance = _covariance_at(score, estimate)[-1, :3, :3]
    return Landing(level @ score.variables["position_error"].values[-1], level @ covariance @ level.T)


def ellipse(covariance: Array, probability: float) -> tuple[float, float, float]:
    """The semi-axes that hold this share of a normal scatter, and the major one's azimuth in degrees."""
    variances, ways = np.linalg.eigh(covariance)
    minor, major = np.sqrt(np.maximum(variances, 0.0) * -2.0 * math.log(1.0 - probability))
    return float(major), float(minor), math.degrees(math.atan2(ways[1, 1], ways[0, 1])) % 180.0
