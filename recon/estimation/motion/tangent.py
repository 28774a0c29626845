"""The derivatives of one step of the equations of motion."""

from recon.common.planet import GravityField, coriolis
from recon.common.vectors import ZERO, Vector, combine, dot, length
from recon.estimation.layout import POSITION, VELOCITY, set_column, unit_vector
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def gravity_change(field: GravityField, position: Vector, shift: Vector) -> Vector:
    """What `gravity` gains from a small shift of the position, J2 and the centrifugal term included."""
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
def put_change(
    field: GravityField,
    step: float,
    pull: Vector,
    change: tuple[Vector, Vector, Vector, Vector],
    jacobian: Array,
    column: int,
) -> None:
    """`advance`, for a change of its position, velocity, gained and moved that changes gravity by `pull`."""
    position, velocity, gained, moved = change
    early = combine(
        1.0, pull, 1.0, coriolis(field, combine(1.0, velocity, 1.0 / 3.0, combine(1.0, gained, step, pull)))
    )
    shift = combine(1.0, combine(step, velocity, 0.5 * step * step, early), 1.0, moved)
    faster = combine(1.0, combine(1.0, gained, step, pull), 1.0, coriolis(field, shift))
    set_column(jacobian, POSITION, column, combine(1.0, position, 1.0, shift))
    set_column(jacobian, VELOCITY, column, combine(1.0, velocity, 1.0, faster))


@kernel
def put_coasting(field: GravityField, step: float, midway: Vector, jacobian: Array) -> None:
    """The columns of position and velocity, for a force that depends on neither."""
    for axis in range(3):
        unit = unit_vector(axis)
        pull = gravity_change(field, midway, unit)
        put_change(field, step, pull, (unit, ZERO, ZERO, ZERO), jacobian, POSITION + axis)
        pull = combine(0.5 * step, pull, 0.0, ZERO)
        put_change(field, step, pull, (ZERO, unit, ZERO, ZERO), jacobian, VELOCITY + axis)
