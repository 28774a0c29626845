"""The IMU of a vehicle at rest, as a measurement of its tilt and of the IMU's own errors.

    accelerometers:  z = -C' (g + dg) + their errors        gyros:  z = C' Omega + their errors

C rotates body axes into planet-fixed ones, g is gravity, dg what the field omits, and Omega the planet's
rotation. Gyros that are good enough to sense Omega find the heading too.
"""

from functools import partial

import numpy as np

from recon.common.planet import gravity_along
from recon.common.vectors import (
    Quaternion,
    combine,
    compose,
    cross,
    dot,
    from_rotation_vector,
    multiply,
    rotate,
)
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.imu_errors import triad_terms
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import ATTITUDE, GRAVITY, part, set_part
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

AXIS, VECTOR, BY_GRAVITY = 0, 3, 6  # places among the arguments
TRIADS = {"accelerometer": ("m/s2", 1e-6), "gyro": ("rad/s", 1e-9)}  # the unit, and an assumed least sigma


@kernel
def in_body_axes(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    """A planet-fixed vector, along one axis of the body."""
    axis = rotate(compose(from_rotation_vector(part(physical, ATTITUDE)), attitude), part(arguments, AXIS))
    vector = combine(1.0, part(arguments, VECTOR), arguments[BY_GRAVITY], part(physical, GRAVITY))
    if len(jacobian):
        set_part(jacobian, ATTITUDE, cross(axis, vector))
        set_part(jacobian, GRAVITY, multiply(arguments[BY_GRAVITY], axis))
    return dot(axis, vector)


FUNCTIONS = (in_body_axes,)


def _errors(kind: str, axis: int, mean: Array, setup: FilterSetup, channel: Channel) -> ErrorModel:
    imu, epochs = setup.conditioned.imu, setup.epochs
    values, rows = np.tile(mean, (len(epochs.time), 1)), np.maximum(epochs.index(channel.time) - 1, 0)
    terms = triad_terms(setup.parameters, epochs, imu.name, kind, imu, axis, values)
    return ErrorModel(bias=[(own, np.broadcast_to(weight, len(values))[rows]) for own, weight in terms])


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    if (rest := conditioned.rest) is None:
        return []
    gravity = gravity_along(conditioned.field, conditioned.start.position[None])[0]
    vectors = [*-gravity, -1.0], [0.0, 0.0, conditioned.field.rotation, 0.0]
    found = []
    for triad, (kind, (units, least)) in enumerate(TRIADS.items()):
        mean, sigma = (own[:, 3 * triad : 3 * triad + 3] for own in (rest.mean, rest.sigma))
        for axis in range(3):
            found.append(
                Channel(
                    f"{conditioned.imu.name} at rest",
                    f"{kind}_{'xyz'[axis]}",
                    units,
                    rest.time,
                    mean[:, axis],
                    np.maximum(sigma[:, axis], least),
                    in_body_axes,
                    np.tile([*np.eye(3)[axis], *vectors[triad]], (len(rest.time), 1)),
                    partial(_errors, kind, axis, mean.mean(axis=0)),
                )
            )
    return found
