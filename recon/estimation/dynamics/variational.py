"""The variational equations: the derivatives of one step of `trajectory.motion.advance`.

dr' = dv        dv' = (dg/dr) dr - 2 w x dv + df
"""

from recon.common.planet import GravityField, coriolis
from recon.common.vectors import ZERO, Vector, combine, dot, length
from recon.estimation.state.layout import POSITION, VELOCITY, set_column, unit_vector
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def gravity_gradient_times(field: GravityField, position: Vector, shift: Vector) -> Vector:
    """(dg/dr) shift, with J2 and the centrifugal term."""
    radius, z = length(position), position[2]
    pull, bulge = field.gm / radius**3, 1.5 * field.j2 * (field.reference_radius / radius) ** 2
    polar, rise = 5.0 * (z / radius) ** 2, dot(position, shift) / radius**2
    inward = pull * (1.0 + bulge * (1.0 - polar))
    more_inward = -pull * (
        rise * (3.0 + bulge * (5.0 - 7.0 * polar)) + 10.0 * bulge * z * shift[2] / radius**2
    )
    x, y, along_axis = combine(-inward, shift, -more_inward, position)
    along_axis -= 2.0 * pull * bulge * (shift[2] - 5.0 * rise * z)
    return x + field.rotation**2 * shift[0], y + field.rotation**2 * shift[1], along_axis


@kernel
def set_variation(
    field: GravityField,
    step: float,
    pull: Vector,
    change: tuple[Vector, Vector, Vector, Vector],
    jacobian: Array,
    column: int,
) -> None:
    """One column: the step's response to a `change` of position, velocity, delta_v and delta_r.

    `pull` is the change of gravity that goes with it.
    """
    position, velocity, delta_v, delta_r = change
    early = combine(
        1.0, pull, 1.0, coriolis(field, combine(1.0, velocity, 1.0 / 3.0, combine(1.0, delta_v, step, pull)))
    )
    shift = combine(1.0, combine(step, velocity, 0.5 * step * step, early), 1.0, delta_r)
    faster = combine(1.0, combine(1.0, delta_v, step, pull), 1.0, coriolis(field, shift))
    set_column(jacobian, POSITION, column, combine(1.0, position, 1.0, shift))
    set_column(jacobian, VELOCITY, column, combine(1.0, velocity, 1.0, faster))


@kernel
def set_coasting_columns(field: GravityField, step: float, midway: Vector, jacobian: Array) -> None:
    """The columns of position and velocity, for a force that depends on neither."""
    for axis in range(3):
        unit = unit_vector(axis)
        pull = gravity_gradient_times(field, midway, unit)
        set_variation(field, step, pull, (unit, ZERO, ZERO, ZERO), jacobian, POSITION + axis)
        pull = combine(0.5 * step, pull, 0.0, ZERO)
        set_variation(field, step, pull, (ZERO, unit, ZERO, ZERO), jacobian, VELOCITY + axis)
