"""The dynamics f of one step: the motion, with or without gyros, and the pressure where it is a state."""

from typing import NamedTuple

import numpy as np

from recon.common.planet import GravityField
from recon.common.vectors import Quaternion, put
from recon.estimation.dynamics import point_mass, strapdown
from recon.estimation.dynamics.atmosphere import AtmosphereModel, propagate_pressure
from recon.estimation.dynamics.gravity import add_omitted_gravity
from recon.estimation.dynamics.point_mass import propagate_point_mass
from recon.estimation.dynamics.strapdown import propagate_strapdown
from recon.estimation.solvers.model import propagate
from recon.estimation.state.epochs import Records
from recon.estimation.state.layout import PHYSICAL, PRESSURE, PROPAGATED
from scenarios.common.constants import Array
from scenarios.common.kernels import implements, kernel

NO_STRAPDOWN, NO_POINT_MASS = np.zeros(0, strapdown.STEP), np.zeros(0, point_mass.STEP)


class Dynamics(NamedTuple):
    """`strapdown` and `point_mass` hold the IMU's increments over each step. One of the two is empty."""

    field: GravityField
    strapdown: Records
    point_mass: Records
    air: AtmosphereModel


@implements(propagate, Dynamics)
@kernel
def propagate_step(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, out: Array, jacobian: Array
) -> Quaternion:
    after = attitude
    if len(dynamics.strapdown):
        duration = dynamics.strapdown[k]["duration"]
        after = propagate_strapdown(dynamics.field, dynamics.strapdown[k], attitude, physical, out, jacobian)
    else:
        duration = dynamics.point_mass[k]["duration"]
        propagate_point_mass(dynamics.field, dynamics.point_mass[k], physical, out, jacobian)
    add_omitted_gravity(duration, physical, out, jacobian)
    if len(dynamics.air.epochs) and dynamics.air.epochs[k]["mean_ratio"] > 0.0:
        propagate_pressure(dynamics.field, dynamics.air, k, attitude, physical, out, jacobian)
    else:
        out[PRESSURE] = physical[PRESSURE]
        if len(jacobian):
            jacobian[PRESSURE, PRESSURE] = 1.0
    return after


@kernel
def dead_reckon(
    dynamics: Dynamics, offset: Array, start: Array, attitude: Quaternion, count: int, jacobians: Array
) -> tuple[Array, Array]:
    """The propagated states and the attitude at the first `count` epochs, with every parameter at zero.

    `jacobians` has a matrix for each step, of zeros or empty.
    """
    values, attitudes, physical = np.empty((count, PROPAGATED)), np.empty((count, 4)), np.empty(PHYSICAL)
    for i in range(PROPAGATED):
        values[0, i] = start[i]
    put(attitudes, 0, attitude)
    for k in range(count - 1):
        for i in range(PHYSICAL):
            physical[i] = values[k, i] if i < PROPAGATED else offset[k, i]
        attitude = propagate_step(dynamics, k, attitude, physical, values[k + 1], jacobians[k])
        put(attitudes, k + 1, attitude)
    return values, attitudes
