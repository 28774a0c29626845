"""The motion as the filters see it: one step, whichever sensors the vehicle has."""

from typing import NamedTuple

import numpy as np

from recon.common.planet import GravityField
from recon.common.vectors import Quaternion, put
from recon.estimation.air import AirModel, descend
from recon.estimation.layout import MOVED, POINT, PRESSURE
from recon.estimation.motion import point_mass, strapdown
from recon.estimation.motion.point_mass import move as move_point_mass
from recon.estimation.motion.strapdown import move as move_strapdown
from recon.estimation.nodes import Records
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

NO_STRAPDOWN, NO_POINT_MASS = np.zeros(0, strapdown.STEP), np.zeros(0, point_mass.STEP)


class Model(NamedTuple):
    """One of the two kinds of step is empty."""

    field: GravityField
    strapdown: Records
    point_mass: Records
    air: AirModel


@kernel
def move(model: Model, k: int, attitude: Quaternion, point: Array, out: Array, jacobian: Array) -> Quaternion:
    """The carried values and the attitude after step k. `jacobian` is zero on entry, or empty."""
    after = attitude
    if len(model.strapdown):
        after = move_strapdown(model.field, model.strapdown[k], attitude, point, out, jacobian)
    else:
        move_point_mass(model.field, model.point_mass[k], point, out, jacobian)
    if len(model.air.nodes) and model.air.nodes[k]["mean_share"] > 0.0:
        descend(model.field, model.air, k, attitude, point, out, jacobian)
    else:
        out[PRESSURE] = point[PRESSURE]
        if len(jacobian):
            jacobian[PRESSURE, PRESSURE] = 1.0
    return after


@kernel
def dead_reckon(
    model: Model, offset: Array, start: Array, attitude: Quaternion, count: int, jacobians: Array
) -> tuple[Array, Array]:
    """The carried values and the attitude at the first `count` nodes, with every parameter at zero.

    `jacobians` has a matrix for each step, of zeros or empty.
    """
    values, attitudes, point = np.empty((count, MOVED)), np.empty((count, 4)), np.empty(POINT)
    for i in range(MOVED):
        values[0, i] = start[i]
    put(attitudes, 0, attitude)
    for k in range(count - 1):
        for i in range(POINT):
            point[i] = values[k, i] if i < MOVED else offset[k, i]
        attitude = move(model, k, attitude, point, values[k + 1], jacobians[k])
        put(attitudes, k + 1, attitude)
    return values, attitudes
