"""The prior: the entry state and its covariance, taken back to the first epoch, above the atmosphere.

    x[0] = Phi^-1 (x[entry] - Psi p)

Phi and Psi are the transition matrices from the navigation states and from the parameters p.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.entry import frame_modes
from recon.common.planet import north_east_up
from recon.common.vectors import Quaternion
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.model import Dynamics, dead_reckon
from recon.estimation.solvers.algebra import apply_transition
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import (
    ATTITUDE,
    PHYSICAL,
    POSITION,
    PROPAGATED,
    SCALES,
    VELOCITY,
    ParameterProcesses,
    StateMap,
    three,
)
from scenarios.common.constants import Array

NEWTON_STEPS = 4


@dataclass(frozen=True)
class InitialState:
    values: Array  # the propagated states, in SI units
    attitude: Quaternion
    jacobians: Array  # of each step up to the entry
    given: int  # how many of the values the entry state gives: 6, or 9 with the attitude


def initial_state(
    conditioned: ConditionedRecord, dynamics: Dynamics, epochs: Epochs, offset: Array
) -> InitialState:
    """The values from which dead reckoning arrives at the entry state, by Newton's method."""
    start, count, given = conditioned.start, epochs.entry + 1, 9 if len(dynamics.strapdown) else 6
    wanted = conditioned.imu.recorded.at_entry if conditioned.imu.recorded else start.planet_from_body
    values, attitude = np.zeros(PROPAGATED), wanted
    values[three(POSITION)], values[three(VELOCITY)] = (
        start.position + epochs.time[0] * start.velocity,
        start.velocity,
    )
    for _ in range(NEWTON_STEPS):
        w, x, y, z = attitude.as_quat(scalar_first=True).tolist()
        jacobians = np.zeros((count, PROPAGATED, PHYSICAL))
        reached, attitudes = dead_reckon(dynamics, offset, values, (w, x, y, z), count, jacobians)
        transition = np.eye(given)
        for jacobian in jacobians[:-1, :given, :given]:
            transition = jacobian @ transition
        attitude_error = (wanted * Rotation.from_quat(attitudes[-1], scalar_first=True).inv()).as_rotvec()
        residual = np.concatenate([start.position, start.velocity, attitude_error]) - np.append(
            reached[-1, :6], np.zeros(3)
        )
        change = np.linalg.solve(transition, residual[:given])
        values[:6] += change[:6]
        attitude = Rotation.from_rotvec(change[ATTITUDE:]) * attitude if given == 9 else attitude
    w, x, y, z = attitude.as_quat(scalar_first=True).tolist()
    return InitialState(values, (w, x, y, z), jacobians[:-1], given)


def from_entry(initial: InitialState, state_map: StateMap, processes: ParameterProcesses, size: int) -> Array:
    """The matrix that takes errors of the entry state, and of the parameters, to those of the first epoch.

    The navigators' error at entry owes nothing to the IMU. So before the entry, the two are correlated.
    """
    given, transition, work = initial.given, np.eye(size), np.empty((PHYSICAL, size))
    for k, jacobian in enumerate(initial.jacobians):
        apply_transition(state_map, processes, k, jacobian / SCALES[:, None], transition, work)
    back = np.eye(size)
    back[:given, PROPAGATED:] = -transition[:given, PROPAGATED:]
    back[:given] = np.linalg.solve(transition[:given, :given], back[:given])
    return back


def prior_covariance(conditioned: ConditionedRecord, given: int, back: Array, parameters: Array) -> Array:
    """`back` is `from_entry`, and `parameters` is their own prior covariance."""
    start, fix = conditioned.start, conditioned.fix
    framed = fix.frame_sigma if fix and (conditioned.landing or fix.sensor in conditioned.series) else 0.0
    modes = (
        np.vstack(
            [
                np.pad(start.modes, ((0, 0), (0, 3))),
                start.attitude_sigma * np.eye(9)[ATTITUDE:],
                np.append(np.zeros(ATTITUDE), start.heading_sigma * north_east_up(start.position)[2]),
                start.time_sigma * start.rates(conditioned.field),
                frame_modes(start.position, start.velocity, framed),
            ]
        )[:, :given]
        / SCALES[:given]
    )
    at_entry = parameters.copy()
    at_entry[:given, :given] = modes.T @ modes
    covariance = back @ at_entry @ back.T
    return np.asarray(0.5 * (covariance + covariance.T))
