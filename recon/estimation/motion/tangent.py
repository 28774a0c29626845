"""The derivatives of one step of the equations of motion."""

from recon.estimation.layout import POSITION, VELOCITY, set_column, unit_vector
from recon.planet import Field, coriolis
from recon.vectors import ZERO, Vector, dot, length, mix
from scenarios.constants import Array
from scenarios.kernels import kernel


@kernel
def gravity_change(field: Field, position: Vector, shift: Vector) -> Vector:
    """What `gravity` gains from a small shift of the position, J2 and the centrifugal term included."""
    radius, z = length(position), position[2]
    pull, bulge = field.gm / radius**3, 1.5 * field.j2 * (field.reference_radius / radius) ** 2
    polar, rise = 5.0 * (z / radius) ** 2, dot(position, shift) / radius**2
    inward = pull * (1.0 + bulge * (1.0 - polar))
    more_inward = -pull * (
        rise * (3.0 + bulge * (5.0 - 7.0 * polar)) + 10.0 * bulge * z * shift[2] / radius**2
    )
    x, y, along_axis = mix(-inward, shift, -more_inward, position)
    along_axis -= 2.0 * pull * bulge * (shift[2] - 5.0 * rise * z)
    return x + field.rotation**2 * shift[0], y + field.rotation**2 * shift[1], along_axis


@kernel
def put_change(
    field: Field,
    step: float,
    pull: Vector,
    change: tuple[Vector, Vector, Vector, Vector],
    jacobian: Array,
    column: int,
) -> None:
    """`advance`, for a change of its position, velocity, gained and moved that changes gravity by `pull`."""
    position, velocity, gained, moved = change
    early = mix(1.0, pull, 1.0, coriolis(field, mix(1.0, velocity, 1.0 / 3.0, mix(1.0, gained, step, pull))))
    shift = mix(1.0, mix(step, velocity, 0.5 * step * step, early), 1.0, moved)
    faster = mix(1.0, mix(1.0, gained, step, pull), 1.0, coriolis(field, shift))
    set_column(jacobian, POSITION, column, mix(1.0, position, 1.0, shift))
    set_column(jacobian, VELOCITY, column, mix(1.0, velocity, 1.0, faster))


@kernel
def put_coasting(field: Field, step: float, midway: Vector, jacobian: Array) -> None:
    """The columns of position and velocity, for a force that depends on neither."""
    for axis in range(3):
        unit = unit_vector(axis)
        pull = gravity_change(field, midway, unit)
        put_change(field, step, pull, (unit, ZERO, ZERO, ZERO), jacobian, POSITION + axis)
        pull = mix(0.5 * step, pull, 0.0, ZERO)
        put_change(field, step, pull, (ZERO, unit, ZERO, ZERO), jacobian, VELOCITY + axis)
