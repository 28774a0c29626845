"""The entry state and its covariance, taken back to the first node, which lies above the atmosphere."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.vectors import Quaternion
from recon.conditioning.record import ConditionedRecord
from recon.estimation.algebra import push
from recon.estimation.layout import MOVED, POINT, POSITION, TILT, VELOCITY, Blocks, Links, three
from recon.estimation.model import Model, dead_reckon
from recon.estimation.nodes import Nodes
from recon.estimation.parameters import SCALES
from scenarios.common.constants import Array

NEWTON_STEPS = 4


@dataclass(frozen=True)
class Beginning:
    values: Array  # the carried ones, in SI units
    attitude: Quaternion
    jacobians: Array  # of each step up to the entry
    given: int  # how many of the values the entry state gives: 6, or 9 with the attitude


def beginning_of(conditioned: ConditionedRecord, model: Model, nodes: Nodes, offset: Array) -> Beginning:
    """The values from which dead reckoning arrives at the entry state, by Newton's method."""
    start, count, given = conditioned.start, nodes.entry + 1, 9 if len(model.strapdown) else 6
    wanted = conditioned.imu.recorded.at_entry if conditioned.imu.recorded else start.planet_from_body
    values, attitude = np.zeros(MOVED), wanted
    values[three(POSITION)], values[three(VELOCITY)] = (
        start.position + nodes.time[0] * start.velocity,
        start.velocity,
    )
    for _ in range(NEWTON_STEPS):
        w, x, y, z = attitude.as_quat(scalar_first=True).tolist()
        jacobians = np.zeros((count, MOVED, POINT))
        reached, attitudes = dead_reckon(model, offset, values, (w, x, y, z), count, jacobians)
        transition = np.eye(given)
        for jacobian in jacobians[:-1, :given, :given]:
            transition = jacobian @ transition
        turn = (wanted * Rotation.from_quat(attitudes[-1], scalar_first=True).inv()).as_rotvec()
        miss = np.concatenate([start.position, start.velocity, turn]) - np.append(
            reached[-1, :6], np.zeros(3)
        )
        change = np.linalg.solve(transition, miss[:given])
        values[:6] += change[:6]
        attitude = Rotation.from_rotvec(change[TILT:]) * attitude if given == 9 else attitude
    w, x, y, z = attitude.as_quat(scalar_first=True).tolist()
    return Beginning(values, (w, x, y, z), jacobians[:-1], given)


def prior_covariance(
    conditioned: ConditionedRecord, beginning: Beginning, links: Links, blocks: Blocks, parameters: Array
) -> Array:
    """The navigators' error at entry owes nothing to the IMU. So before the entry, the two are correlated."""
    size, given = len(parameters), beginning.given
    transition, work = np.eye(size), np.empty((POINT, size))
    for k, jacobian in enumerate(beginning.jacobians):
        push(links, blocks, k, jacobian / SCALES[:, None], transition, work)
    at_entry = parameters.copy()
    at_entry[:6, :6] = conditioned.start.modes.T @ conditioned.start.modes / np.outer(SCALES[:6], SCALES[:6])
    at_entry[6:given, 6:given] = np.diag((conditioned.start.attitude_sigma / SCALES[6:given]) ** 2)
    back = np.eye(size)
    back[:given, MOVED:] = -transition[:given, MOVED:]
    back[:given] = np.linalg.solve(transition[:given, :given], back[:given])
    covariance = back @ at_entry @ back.T
    return np.asarray(0.5 * (covariance + covariance.T))
