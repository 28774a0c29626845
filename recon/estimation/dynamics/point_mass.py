"""Three degrees of freedom: the sensed drag opposes the motion through the air (Christian III).

    r' = v        v' = -a (d + e) + g(r) - 2 w x v        d = (v - wind) / |v - wind|

a is the measured deceleration, w the planet's rate, and e what lift and swing add to the direction
(`unsensed.py`). A retro-rocket keeps the last d, and a gravity turn ignores the wind.

The accelerometer is an input and nothing else. No atmosphere enters the motion, so none that was made from
the accelerometer can count it a second time.
"""

from typing import Any

import numpy as np

from recon.common.planet import GravityField, coriolis, gravity
from recon.common.vectors import ZERO, Vector, combine, dot, length, multiply
from recon.estimation.dynamics.variational import gravity_gradient_times, set_coasting_columns, set_variation
from recon.estimation.state.layout import (
    DELTA_V,
    DRAG_DIRECTION,
    FORCE_OFFSET,
    POSITION,
    VELOCITY,
    WIND,
    part,
    set_column,
    set_part,
    unit_vector,
)
from recon.trajectory.motion import advance
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

STEP = np.dtype(
    [
        ("duration", "f8"),
        ("delta_v", "f8"),  # the integral of the deceleration
        ("delta_r", "f8"),  # its double integral
        ("lead", "f8"),  # s of free fall after which the velocity has the force's direction
        ("wind_weight", "f8"),  # 1 for drag, and 0 for a gravity turn
        ("fixed_direction", "?"),  # a retro-rocket keeps the direction that the drag had last
    ]
)


@kernel
def _direction_change(direction: Vector, size: float, change: Vector) -> Vector:
    """The change of a vector's unit `direction`, for a small `change` of the vector."""
    return combine(1.0 / size, change, -dot(direction, change) / size, direction)


@kernel
def _add_direction_change(
    field: GravityField,
    dt: float,
    drag: tuple[float, float],
    d_direction: Vector,
    jacobian: Array,
    column: int,
) -> None:
    """Add to a column what follows from a change of the force's direction."""
    position, velocity = part(jacobian[:, column], POSITION), part(jacobian[:, column], VELOCITY)
    set_variation(
        field,
        dt,
        ZERO,
        (ZERO, ZERO, multiply(-drag[0], d_direction), multiply(-drag[1], d_direction)),
        jacobian,
        column,
    )
    set_column(jacobian, POSITION, column, combine(1.0, position, 1.0, part(jacobian[:, column], POSITION)))
    set_column(jacobian, VELOCITY, column, combine(1.0, velocity, 1.0, part(jacobian[:, column], VELOCITY)))


@kernel
def propagate_point_mass(
    field: GravityField, step: Any, physical: Array, out: Array, jacobian: Array
) -> None:
    dt, lead, position, velocity = (
        step["duration"],
        step["lead"],
        part(physical, POSITION),
        part(physical, VELOCITY),
    )
    free_fall = combine(1.0, gravity(field, position), 1.0, coriolis(field, velocity))
    aim = combine(1.0, combine(1.0, velocity, lead, free_fall), -step["wind_weight"], part(physical, WIND))
    size = max(length(aim), 1e-9)
    direction = part(physical, DRAG_DIRECTION) if step["fixed_direction"] else multiply(1.0 / size, aim)
    force_direction = combine(1.0, direction, 1.0, part(physical, FORCE_OFFSET))
    drag = step["delta_v"] + physical[DELTA_V], step["delta_r"] + 0.5 * dt * physical[DELTA_V]
    after = advance(
        field,
        position,
        velocity,
        dt,
        multiply(-drag[0], force_direction),
        multiply(-drag[1], force_direction),
    )
    set_part(out, POSITION, after[0])
    set_part(out, VELOCITY, after[1])
    set_part(out, DRAG_DIRECTION, direction)
    if not len(jacobian):
        return
    set_coasting_columns(field, dt, combine(1.0, position, 0.5 * dt, velocity), jacobian)
    _add_direction_change(field, dt, (1.0, 0.5 * dt), force_direction, jacobian, DELTA_V)
    for axis in range(3):
        unit = unit_vector(axis)
        _add_direction_change(field, dt, drag, unit, jacobian, FORCE_OFFSET + axis)
        if step["fixed_direction"]:
            _add_direction_change(field, dt, drag, unit, jacobian, DRAG_DIRECTION + axis)
            set_column(jacobian, DRAG_DIRECTION, DRAG_DIRECTION + axis, unit)
            continue
        changes = (
            (POSITION, multiply(lead, gravity_gradient_times(field, position, unit))),
            (VELOCITY, combine(1.0, unit, lead, coriolis(field, unit))),
            (WIND, multiply(-step["wind_weight"], unit)),
        )
        for first, change in changes:
            d_direction = _direction_change(direction, size, change)
            _add_direction_change(field, dt, drag, d_direction, jacobian, first + axis)
            set_column(jacobian, DRAG_DIRECTION, first + axis, d_direction)
