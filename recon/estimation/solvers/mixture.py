"""Estimates as the components of a Gaussian mixture: to split one, to compare two, and to merge several.

mean = sum of w_i x_i        covariance = sum of w_i (P_i + (x_i - mean) (x_i - mean)')
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from recon.estimation.solvers.history import Estimates
from recon.estimation.state.layout import ATTITUDE, POSITION, three
from scenarios.common.constants import Array

SIDE, NARROWER = 1.0, 0.4  # a split component's distance from the mean, and its width, in sigmas


def sides(estimates: Estimates) -> Iterator[Estimates]:
    """Four narrower estimates: to either side, along the two axes in which the position is least certain."""
    position = estimates.covariance[:, three(POSITION), three(POSITION)]
    for axis in np.linalg.eigh(position.mean(axis=0))[1].T[:0:-1]:
        sigma = np.sqrt(np.maximum(position @ axis @ axis, 1e-30))
        step = SIDE * estimates.covariance[:, :, three(POSITION)] @ axis / sigma[:, None]
        for side in (step, -step):
            yield estimates._replace(
                physical=estimates.physical + side, covariance=NARROWER**2 * estimates.covariance
            )


def distance(first: Estimates, second: Estimates) -> float:
    """The largest Mahalanobis distance between their positions, by the first one's covariance."""
    apart = (second.physical - first.physical)[:, three(POSITION)]
    covariance = first.covariance[:, three(POSITION), three(POSITION)] + 1e-6 * np.eye(3)
    return float(
        np.sqrt(np.einsum("ki,ki->k", apart, np.linalg.solve(covariance, apart[..., None])[..., 0]).max())
    )


def mixture(components: list[Estimates], weights: Array) -> Estimates:
    """With the first one's quaternions, and its covariance of the whole state."""
    first, physical = components[0], np.array([each.physical for each in components])
    reference = Rotation.from_quat(first.attitude, scalar_first=True).inv()
    for values, each in zip(physical, components, strict=True):
        attitude = Rotation.from_rotvec(values[:, three(ATTITUDE)]) * Rotation.from_quat(
            each.attitude, scalar_first=True
        )
        values[:, three(ATTITUDE)] = (attitude * reference).as_rotvec()
    mean = np.tensordot(weights, physical, 1)
    spread = np.einsum("nki,nkj->nkij", physical - mean, physical - mean)
    return first._replace(
        physical=mean,
        covariance=np.tensordot(weights, spread + [each.covariance for each in components], 1),
        whole_state=np.tensordot(weights, [each.whole_state for each in components], 1),
    )
