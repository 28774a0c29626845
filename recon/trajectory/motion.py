"""The translational equation of motion in planet-fixed axes, and the trajectory that it gives.

    r'' = f + g(r) - 2 Omega x r'

r is the position, f the specific force, g gravity with the centrifugal term, and Omega the planet's
rotation. Over a step, f enters by its first and second integrals, and g is taken at the predicted midpoint.
"""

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
    """The specific force's integrals, from inertial to rotating axes, to first order in Omega x step."""
    first_moment = combine(step, delta_v, -1.0, delta_r)
    delta_v = combine(1.0, delta_v, field.rotation, (first_moment[1], -first_moment[0], 0.0))
    return delta_v, combine(1.0, delta_r, field.rotation * step / 3.0, (delta_r[1], -delta_r[0], 0.0))


@kernel
def advance(
    field: GravityField, position: Vector, velocity: Vector, step: float, delta_v: Vector, delta_r: Vector
) -> tuple[Vector, Vector]:
    """Propagate position and velocity by one step. f integrates to `delta_v`, and twice to `delta_r`."""
    g = gravity(field, combine(1.0, position, 0.5 * step, velocity))
    acceleration = combine(
        1.0, g, 1.0, coriolis(field, combine(1.0, velocity, 1.0 / 3.0, combine(1.0, delta_v, step, g)))
    )
    displacement = combine(1.0, combine(step, velocity, 0.5 * step * step, acceleration), 1.0, delta_r)
    velocity_change = combine(1.0, combine(1.0, delta_v, step, g), 1.0, coriolis(field, displacement))
    return combine(1.0, position, 1.0, displacement), combine(1.0, velocity, 1.0, velocity_change)
