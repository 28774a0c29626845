"""The simulator's state vector. The inertial axes are the planet-fixed ones at entry."""

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.vectors import Quat

# The index at which each part starts.
POSITION = 0  # of the centre of mass, inertial
VELOCITY = 3  # inertial
ATTITUDE = 6  # quaternion inertial_from_body, scalar first
RATE = 10  # inertial angular rate, in body axes
MASS = 13
DELTA_VELOCITY = 14  # integral of specific force in body axes, as an ideal accelerometer accumulates it
DELTA_ANGLE = 17  # integral of angular rate in body axes, as an ideal gyro accumulates it
ANOMALY = 20  # the geopotential beyond J2, less its value at the site
DOWNRANGE = 21  # the distance flown over the ground since the entry
SIZE = 22
# A flight that a user gives has these after the state: ln density, ln pressure, temperature, the ratio of
# specific heats, and the wind to the north and to the east.
GIVEN_AIR = slice(SIZE, None)


def three(start: int) -> slice:
    """The slice of the three-vector that begins at `start`."""
    return slice(start, start + 3)


@kernel
def attitude_of(state: Array) -> Quat:
    return state[ATTITUDE], state[ATTITUDE + 1], state[ATTITUDE + 2], state[ATTITUDE + 3]
