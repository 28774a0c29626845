"""A solver's estimates and covariances, as a trajectory and a wind that carry their errors as modes."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.uncertain import Uncertain, smooth_modes
from recon.common.wind import gusts_along, jets_along
from recon.estimation.outputs.readout_errors import readout_errors
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.fit import Fit
from recon.estimation.state.layout import ATTITUDE, DENSITY, POSITION, PRESSURE, VELOCITY, WIND, three
from recon.trajectory.motion import Trajectory
from recon.trajectory.propagation import covariance_modes
from scenarios.common.constants import Array

GUST_MODES = 6


@dataclass(frozen=True)
class Navigation:
    physical: Uncertain
    path: Trajectory
    covariance: Array  # of position and velocity, and of the attitude if there is one

    @property
    def wind(self) -> Uncertain | None:
        return self.physical[:, three(WIND)] if self.physical.value.shape[1] > WIND else None


def _modes(setup: FilterSetup, physical: Array, covariance: Array) -> dict[str, Array]:
    """The covariance at each time is kept exactly. How errors at two times correlate is not known.

    They are taken to last, except for the gusts' and the jets' shares of the wind, and of all that goes
    with the wind.
    """
    order = [
        *range(VELOCITY, ATTITUDE),
        *range(POSITION, VELOCITY),
        *range(ATTITUDE, PRESSURE if setup.strapdown else 0),
    ]
    order = [
        *range(WIND, DENSITY if setup.has_wind else 0),
        *order,
        *([DENSITY, PRESSURE] if setup.air else []),
    ]
    modes = np.zeros((len(order), *physical.shape))
    modes[:, :, order] = covariance_modes(np.ascontiguousarray(covariance[:, order][:, :, order]))
    if not setup.has_wind:
        return {"navigation": modes}
    scenario = setup.conditioned.scenario
    variance = 0.5 * np.einsum("kii->k", covariance[:, three(WIND), three(WIND)])
    found, lasting = {"navigation": modes[3:]}, np.ones(len(physical))
    for name, along in (("wind, passing", gusts_along), ("wind, jets", jets_along)):
        sigma, coordinate = along(scenario, physical[:, three(POSITION)])
        fraction = np.minimum(sigma**2 / np.maximum(variance, 1e-30), lasting)
        if fraction.any():
            comb = (smooth_modes(coordinate, GUST_MODES) * np.sqrt(fraction))[:, None, :, None]
            found[name], lasting = (comb * modes[:3]).reshape(-1, *physical.shape), lasting - fraction
    return found | {"wind, lasting": modes[:3] * np.sqrt(lasting)[:, None]}


def navigation_of(setup: FilterSetup, fit: Fit) -> Navigation:
    physical, covariance = fit.estimates.physical.copy(), fit.estimates.covariance.copy()
    time, attitude = setup.epochs.time[setup.reported], None
    if setup.strapdown:
        attitude = Rotation.from_quat(fit.estimates.attitude, scalar_first=True)
        attitude = Rotation.from_rotvec(physical[:, three(ATTITUDE)]) * attitude
        physical[:, three(ATTITUDE)] = 0.0
        axes = attitude.as_matrix()
        for first, variance in zip(
            (VELOCITY, ATTITUDE), readout_errors(setup.conditioned.imus, setup.epochs), strict=True
        ):
            in_planet_axes = (axes * variance[setup.reported, None]) @ axes.transpose(0, 2, 1)
            covariance[:, three(first), three(first)] += in_planet_axes
    values = Uncertain(physical, _modes(setup, physical, covariance))
    position, velocity, attitude_error = (values[:, three(first)] for first in (POSITION, VELOCITY, ATTITUDE))
    path = Trajectory(time, position, velocity, attitude, attitude_error if setup.strapdown else None)
    size = PRESSURE if setup.strapdown else ATTITUDE
    return Navigation(values, path, covariance[:, :size, :size])
