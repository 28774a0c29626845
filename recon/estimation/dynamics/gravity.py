"""The gravity that the field omits, as parameters: the weights of its first modes along the track.

dv = a dt        dr = a dt^2 / 2        a = sum of weight x mode
"""

from recon.common.omitted_gravity import SOURCE, gravity_error
from recon.common.planet import GravityField
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import GRAVITY, POSITION, VELOCITY
from recon.estimation.state.parameters import Parameters, Reach, Source
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

MODES = 6  # they carry about 99 % of the velocity's variance
OMITTED = Source("the gravity that the field omits", "planet.omitted_kaula", reach=Reach.ALL)


def add_gravity(parameters: Parameters, field: GravityField, epochs: Epochs, position: Array) -> None:
    modes = gravity_error(field, epochs.time, position, MODES).errors.get(SOURCE, ())
    for number, mode in enumerate(modes, 1):
        weight = parameters.add("gravity", f"omitted gravity, mode {number}", "1", 1.0, source=OMITTED)
        parameters.connect(GRAVITY, weight, mode)


@kernel
def add_omitted_gravity(dt: float, physical: Array, out: Array, jacobian: Array) -> None:
    for axis in range(3):
        out[POSITION + axis] += 0.5 * dt * dt * physical[GRAVITY + axis]
        out[VELOCITY + axis] += dt * physical[GRAVITY + axis]
        if len(jacobian):
            jacobian[POSITION + axis, GRAVITY + axis] = 0.5 * dt * dt
            jacobian[VELOCITY + axis, GRAVITY + axis] = dt
