"""One step of the equations of motion in planet-fixed axes, and what a trajectory is."""

from dataclasses import dataclass

from scipy.spatial.transform import Rotation

from recon.planet import Field, coriolis, gravity
from recon.uncertain import Uncertain
from recon.vectors import Vector, mix
from scenarios.constants import Array
from scenarios.kernels import kernel


@dataclass(frozen=True)
class Trajectory:
    """In planet-fixed axes."""

    time: Array
    position: Uncertain
    velocity: Uncertain
    planet_from_body: Rotation | None = None
    tilt: Uncertain | None = None  # zero, with the attitude's errors as small turns about the planet's axes
    alpha: Uncertain | None = None  # with no attitude, the total angle of attack that was assumed

    def __getitem__(self, rows: slice) -> "Trajectory":
        attitude = None if self.planet_from_body is None else self.planet_from_body[rows]
        tilt = None if self.tilt is None else self.tilt[rows]
        alpha = None if self.alpha is None else self.alpha[rows]
        return Trajectory(self.time[rows], self.position[rows], self.velocity[rows], attitude, tilt, alpha)


@kernel
def as_the_planet_turns(field: Field, step: float, gained: Vector, moved: Vector) -> tuple[Vector, Vector]:
    """The planet's axes turn under a force while it acts. These are its integrals in the turning axes."""
    late = mix(step, gained, -1.0, moved)
    gained = mix(1.0, gained, field.rotation, (late[1], -late[0], 0.0))
    return gained, mix(1.0, moved, field.rotation * step / 3.0, (moved[1], -moved[0], 0.0))


@kernel
def advance(
    field: Field, position: Vector, velocity: Vector, step: float, gained: Vector, moved: Vector
) -> tuple[Vector, Vector]:
    """r'' = f + g(r) - 2 omega x r', where f integrates to `gained` and twice to `moved` over the step."""
    pull = gravity(field, mix(1.0, position, 0.5 * step, velocity))
    early = mix(1.0, pull, 1.0, coriolis(field, mix(1.0, velocity, 1.0 / 3.0, mix(1.0, gained, step, pull))))
    shift = mix(1.0, mix(step, velocity, 0.5 * step * step, early), 1.0, moved)
    change = mix(1.0, mix(1.0, gained, step, pull), 1.0, coriolis(field, shift))
    return mix(1.0, position, 1.0, shift), mix(1.0, velocity, 1.0, change)
