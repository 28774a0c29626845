"""Three degrees of freedom: the sensed drag opposes the motion through the air (Christian III).

The accelerometer is an input and nothing else. No atmosphere enters the motion, so none that was made from
the accelerometer can count it a second time.
"""

from typing import Any

import numpy as np

from recon.common.planet import GravityField, coriolis, gravity
from recon.common.vectors import ZERO, Vector, combine, dot, length, multiply
from recon.estimation.layout import (
    FORCE,
    POSITION,
    TILT,
    TURN,
    VELOCITY,
    WIND,
    part,
    set_column,
    set_part,
    unit_vector,
)
from recon.estimation.motion.tangent import gravity_change, put_change, put_coasting
from recon.trajectory.motion import advance
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

STEP = np.dtype(
    [
        ("duration", "f8"),
        ("gained", "f8"),  # the integral of the deceleration
        ("moved", "f8"),  # its double integral
        ("lead", "f8"),  # s of free fall after which the velocity has the force's direction
        ("wind_share", "f8"),  # 1 for drag, and 0 for a gravity turn
        ("holds", "?"),  # a retro-rocket keeps the direction that the drag had last
    ]
)


@kernel
def _across(way: Vector, size: float, change: Vector) -> Vector:
    """What a change of a vector does to its direction."""
    return combine(1.0 / size, change, -dot(way, change) / size, way)


@kernel
def _add_turning(
    field: GravityField, dt: float, drag: tuple[float, float], turn: Vector, jacobian: Array, column: int
) -> None:
    """Add to a column what follows from a change of the force's direction."""
    position, velocity = part(jacobian[:, column], POSITION), part(jacobian[:, column], VELOCITY)
    put_change(
        field, dt, ZERO, (ZERO, ZERO, multiply(-drag[0], turn), multiply(-drag[1], turn)), jacobian, column
    )
    set_column(jacobian, POSITION, column, combine(1.0, position, 1.0, part(jacobian[:, column], POSITION)))
    set_column(jacobian, VELOCITY, column, combine(1.0, velocity, 1.0, part(jacobian[:, column], VELOCITY)))


@kernel
def move(field: GravityField, step: Any, point: Array, out: Array, jacobian: Array) -> None:
    dt, lead, position, velocity = (
        step["duration"],
        step["lead"],
        part(point, POSITION),
        part(point, VELOCITY),
    )
    falling = combine(1.0, gravity(field, position), 1.0, coriolis(field, velocity))
    aim = combine(1.0, combine(1.0, velocity, lead, falling), -step["wind_share"], part(point, WIND))
    size = max(length(aim), 1e-9)
    way = part(point, TILT) if step["holds"] else multiply(1.0 / size, aim)
    pushed = combine(1.0, way, 1.0, part(point, TURN))
    drag = step["gained"] + point[FORCE], step["moved"] + 0.5 * dt * point[FORCE]
    after = advance(field, position, velocity, dt, multiply(-drag[0], pushed), multiply(-drag[1], pushed))
    set_part(out, POSITION, after[0])
    set_part(out, VELOCITY, after[1])
    set_part(out, TILT, way)
    if not len(jacobian):
        return
    put_coasting(field, dt, combine(1.0, position, 0.5 * dt, velocity), jacobian)
    _add_turning(field, dt, (1.0, 0.5 * dt), pushed, jacobian, FORCE)
    for axis in range(3):
        unit = unit_vector(axis)
        _add_turning(field, dt, drag, unit, jacobian, TURN + axis)
        if step["holds"]:
            _add_turning(field, dt, drag, unit, jacobian, TILT + axis)
            set_column(jacobian, TILT, TILT + axis, unit)
            continue
        changes = (
            (POSITION, multiply(lead, gravity_change(field, position, unit))),
            (VELOCITY, combine(1.0, unit, lead, coriolis(field, unit))),
            (WIND, multiply(-step["wind_share"], unit)),
        )
        for first, change in changes:
            turn = _across(way, size, change)
            _add_turning(field, dt, drag, turn, jacobian, first + axis)
            set_column(jacobian, TILT, first + axis, turn)
