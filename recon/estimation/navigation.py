"""An estimator's points and covariances, as a trajectory and a wind that carry their errors."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.uncertain import Uncertain, smooth_modes
from recon.estimation.fit import Fit
from recon.estimation.layout import DENSITY, POSITION, PRESSURE, TILT, VELOCITY, WIND, three
from recon.estimation.system import Setup
from recon.estimation.unsummed import unsummed_errors
from recon.trajectory.motion import Trajectory
from recon.trajectory.propagation import covariance_modes
from scenarios.common.constants import Array

GUST_MODES = 6


@dataclass(frozen=True)
class Navigation:
    point: Uncertain
    path: Trajectory
    covariance: Array  # of position and velocity, and of the attitude if there is one

    @property
    def wind(self) -> Uncertain | None:
        return self.point[:, three(WIND)] if self.point.value.shape[1] > WIND else None


def _modes(setup: Setup, point: Array, covariance: Array) -> dict[str, Array]:
    """The covariance at each time is kept exactly. How errors at two times correlate is not known.

    They are taken to last, except for the gusts' share of the wind and of all that goes with the wind.
    """
    order = [
        *range(VELOCITY, TILT),
        *range(POSITION, VELOCITY),
        *range(TILT, PRESSURE if setup.strapdown else 0),
    ]
    order = [
        *range(WIND, DENSITY if setup.has_wind else 0),
        *order,
        *([DENSITY, PRESSURE] if setup.air else []),
    ]
    modes = np.zeros((len(order), *point.shape))
    modes[:, :, order] = covariance_modes(np.ascontiguousarray(covariance[:, order][:, :, order]))
    if not setup.has_wind:
        return {"navigation": modes}
    scenario = setup.conditioned.scenario
    variance = 0.5 * np.einsum("kii->k", covariance[:, three(WIND), three(WIND)])
    share = np.minimum(scenario.wind.gust_sigma_m_s**2 / np.maximum(variance, 1e-30), 1.0)[:, None]
    altitude = np.linalg.norm(point[:, three(POSITION)], axis=1) - setup.conditioned.field.site_radius
    comb = smooth_modes(altitude / (1e3 * scenario.wind.gust_length_km), GUST_MODES)[:, None, :, None]
    gusts = (comb * (modes[:3] * np.sqrt(share))).reshape(-1, *point.shape)
    return {
        "navigation": modes[3:],
        "wind, lasting": modes[:3] * np.sqrt(1.0 - share),
        "wind, passing": gusts,
    }


def navigation_of(setup: Setup, fit: Fit) -> Navigation:
    point, covariance = fit.estimates.point.copy(), fit.estimates.covariance.copy()
    time, attitude = setup.nodes.time[setup.reported], None
    if setup.strapdown:
        attitude = Rotation.from_quat(fit.estimates.attitude, scalar_first=True)
        attitude = Rotation.from_rotvec(point[:, three(TILT)]) * attitude
        point[:, three(TILT)] = 0.0
        axes = attitude.as_matrix()
        for first, variance in zip((VELOCITY, TILT), unsummed_errors(setup.imus, setup.nodes), strict=True):
            in_planet_axes = (axes * variance[setup.reported, None]) @ axes.transpose(0, 2, 1)
            covariance[:, three(first), three(first)] += in_planet_axes
    values = Uncertain(point, _modes(setup, point, covariance))
    position, velocity, tilt = (values[:, three(first)] for first in (POSITION, VELOCITY, TILT))
    path = Trajectory(time, position, velocity, attitude, tilt if setup.strapdown else None)
    size = PRESSURE if setup.strapdown else TILT
    return Navigation(values, path, covariance[:, :size, :size])
