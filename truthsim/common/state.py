"""The simulator's state vector. The inertial axes are the planet-fixed ones at entry."""

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.vectors import Quat

# Where each part starts, for kernels.
POSITION = 0  # of the centre of mass, inertial
VELOCITY = 3  # inertial
ATTITUDE = 6  # quaternion inertial_from_body, scalar first
RATE = 10  # inertial angular rate, in body axes
MASS = 13
IMPULSE = 14  # specific force in body axes, integrated: what an ideal accelerometer accumulates
TURN = 17  # angular rate in body axes, integrated: what an ideal gyro accumulates
SIZE = 20


def three(start: int) -> slice:
    """The slice of the vector that begins at `start`."""
    return slice(start, start + 3)


@kernel
def attitude_of(state: Array) -> Quat:
    return state[ATTITUDE], state[ATTITUDE + 1], state[ATTITUDE + 2], state[ATTITUDE + 3]
