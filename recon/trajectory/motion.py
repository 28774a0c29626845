"""One step of the equations of motion in planet-fixed axes, and what a trajectory is."""

from dataclasses import dataclass

from scipy.spatial.transform import Rotation

from recon.common.planet import GravityField, coriolis, gravity
from recon.common.uncertain import Uncertain
from recon.common.vectors import Vector, combine
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@dataclass(frozen=True)
class Trajectory:
    """In planet-fixed axes."""

    time: Array
    position: Uncertain
    velocity: Uncertain
    planet_from_body: Rotation | None = None
    attitude_error: Uncertain | None = None  # zero, with errors as small rotations about planet-fixed axes
    alpha: Uncertain | None = None  # with no attitude, the total angle of attack that was assumed

    def __getitem__(self, rows: slice) -> "Trajectory":
        attitude = None if self.planet_from_body is None else self.planet_from_body[rows]
        attitude_error = None if self.attitude_error is None else self.attitude_error[rows]
        alpha = None if self.alpha is None else self.alpha[rows]
        return Trajectory(
            self.time[rows], self.position[rows], self.velocity[rows], attitude, attitude_error, alpha
        )


@kernel
def in_rotating_axes(
    field: GravityField, step: float, delta_v: Vector, delta_r: Vector
) -> tuple[Vector, Vector]:
    """The planet's axes turn under a force while it acts. These are its integrals in the turning axes."""
    late = combine(step, delta_v, -1.0, delta_r)
    delta_v = combine(1.0, delta_v, field.rotation, (late[1], -late[0], 0.0))
    return delta_v, combine(1.0, delta_r, field.rotation * step / 3.0, (delta_r[1], -delta_r[0], 0.0))


@kernel
def advance(
    field: GravityField, position: Vector, velocity: Vector, step: float, delta_v: Vector, delta_r: Vector
) -> tuple[Vector, Vector]:
    """r'' = f + g(r) - 2 omega x r', where f integrates to `delta_v` and twice to `delta_r` over the step."""
    pull = gravity(field, combine(1.0, position, 0.5 * step, velocity))
    early = combine(
        1.0, pull, 1.0, coriolis(field, combine(1.0, velocity, 1.0 / 3.0, combine(1.0, delta_v, step, pull)))
    )
    shift = combine(1.0, combine(step, velocity, 0.5 * step * step, early), 1.0, delta_r)
    change = combine(1.0, combine(1.0, delta_v, step, pull), 1.0, coriolis(field, shift))
    return combine(1.0, position, 1.0, shift), combine(1.0, velocity, 1.0, change)
