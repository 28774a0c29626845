"""A point mass that descends through the scenario's segments to the ground.

    r'' = g - 2 Omega x r' - (rho V / 2 m) (S_body(M) + S_canopy(M) inflated) (r' - wind) + engine

V is the airspeed, M the Mach number and S a drag area. A retro-rocket thrusts against the airflow that it was
lit in. A gravity turn thrusts against the velocity, so as to reach its final speed at its final height with a
constant deceleration. The midpoint rule integrates it, and a step ends where a segment starts.

Assumes no lift, and level ground. A trigger on dynamic pressure or deceleration is taken to be past its peak.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon.common.planet import GravityField, coriolis, gravity
from recon.common.vectors import ZERO, Vector, combine, dot, length, multiply, vector
from scenarios.common.constants import Array
from scenarios.common.interpolation import locate
from scenarios.common.kernels import kernel

MACH = np.linspace(0.0, 10.0, 101)
NO_ENGINE, RETRO, GRAVITY_TURN = range(3)
LONGEST_STEP = 0.1  # s
# The columns of a row of output, and of `Air.columns`. The last phase is the landed one.
TIME, POSITION, VELOCITY, LOG_DENSITY, AIRSPEED, DECELERATION, WIND, WIDTH = 0, 1, 4, 7, 8, 9, 10, 13
AIR_DENSITY, AIR_WIND, AIR_SOUND = 0, 1, 4

PHASE = np.dtype(
    [
        ("at", "f8"),  # it starts at this time, after this delay, or when a quantity falls to its level
        ("delay", "f8"),
        ("levels", "f8", 5),  # of dynamic pressure, deceleration, Mach number, speed and height
        ("mass", "f8"),  # without the propellant that has been burnt
        ("body", "f8", len(MACH)),  # drag areas
        ("canopy", "f8", len(MACH)),
        ("deployed", "i8"),  # the phase that began with the canopy's mortar
        ("inflation", "f8", 3),  # its delay, its duration and its exponent
        ("engine", "i8"),
        ("thrust", "f8"),
        ("flow", "f8"),  # of propellant, in kg/s
        ("final_speed", "f8"),
        ("final_height", "f8"),
    ]
)


class Air(NamedTuple):
    """Linear between the altitudes. Beyond them ln density goes on in a straight line, and the rest holds."""

    altitude: Array
    columns: Array  # ln density, the wind in planet-fixed axes, and the speed of sound
    ground: float  # the altitude of the landing point


class Forces(NamedTuple):
    acceleration: Vector
    watched: tuple[float, float, float, float, float]  # the quantities of `levels`
    log_density: float
    air_velocity: Vector


@kernel
def _between(column: Array, cell: tuple[int, float]) -> float:
    return float(column[cell[0]] + cell[1] * (column[cell[0] + 1] - column[cell[0]]))


@kernel
def _gravity_turn(phase: Any, height: float, position: Vector, velocity: Vector, free_fall: Vector) -> Vector:
    """The specific force. Within a second of the final height, it only settles on the final speed."""
    up = multiply(1.0 / length(position), position)
    sink, final, left = -dot(velocity, up), phase["final_speed"], height - phase["final_height"]
    braking = (sink - final) * (sink + final) / max(2.0 * left, abs(sink) + final)
    return multiply(-(braking - dot(free_fall, up)) / max(sink, final, 1.0), velocity)


@kernel
def _forces(
    field: GravityField, air: Air, phase: Any, since: float, state: tuple[Vector, Vector, float], aim: Vector
) -> Forces:
    """`since` is the time from the canopy's mortar, and `aim` the direction of a retro-rocket's thrust."""
    position, velocity, mass = state
    altitude, columns = length(position) - field.site_radius, air.columns
    cell = locate(air.altitude, altitude)
    beyond = cell[0], (altitude - air.altitude[cell[0]]) / (air.altitude[cell[0] + 1] - air.altitude[cell[0]])
    log_density = _between(columns[AIR_DENSITY], beyond)
    wind = (
        _between(columns[AIR_WIND], cell),
        _between(columns[AIR_WIND + 1], cell),
        _between(columns[AIR_WIND + 2], cell),
    )
    air_velocity = combine(1.0, velocity, -1.0, wind)
    airspeed = max(length(air_velocity), 1e-9)
    mach, dynamic = airspeed / _between(columns[AIR_SOUND], cell), 0.5 * math.exp(log_density) * airspeed**2
    delay, duration, exponent = phase["inflation"][0], phase["inflation"][1], phase["inflation"][2]
    inflated, cell = (since - delay) / duration, locate(MACH, mach)
    inflated = 1.0 if inflated >= 1.0 else max(inflated, 0.0) ** exponent
    drag = dynamic * (_between(phase["body"], cell) + inflated * _between(phase["canopy"], cell)) / mass
    force = combine(-drag / airspeed, air_velocity, phase["thrust"] / mass, aim)
    free_fall = combine(1.0, gravity(field, position), 1.0, coriolis(field, velocity))
    if phase["engine"] == GRAVITY_TURN:
        force = _gravity_turn(phase, altitude - air.ground, position, velocity, free_fall)
    watched = dynamic, length(force), mach, length(velocity), altitude - air.ground
    return Forces(combine(1.0, force, 1.0, free_fall), watched, log_density, air_velocity)


@kernel
def _moved(
    state: tuple[Vector, Vector, float], step: float, velocity: Vector, acceleration: Vector, flow: float
) -> tuple[Vector, Vector, float]:
    return (
        combine(1.0, state[0], step, velocity),
        combine(1.0, state[1], step, acceleration),
        state[2] - step * flow,
    )


@kernel
def _write(row: Array, time: float, state: tuple[Vector, Vector, float], forces: Forces) -> None:
    row[TIME], row[LOG_DENSITY] = time, forces.log_density
    row[AIRSPEED], row[DECELERATION] = length(forces.air_velocity), forces.watched[1]
    for axis in range(3):
        row[POSITION + axis], row[VELOCITY + axis] = state[0][axis], state[1][axis]
        row[WIND + axis] = state[1][axis] - forces.air_velocity[axis]


@kernel
def _crossing(phase: Any, before: Forces, after: Forces) -> float:
    """The fraction of a step at which the phase's first trigger is met, or 2 if none is."""
    fraction = 2.0
    for n in range(5):
        above, below = before.watched[n] - phase["levels"][n], phase["levels"][n] - after.watched[n]
        if above <= 0.0 or below >= 0.0:
            fraction = min(fraction, 0.0 if above <= 0.0 else above / (above + below))
    return fraction


@kernel
def descend(
    field: GravityField,
    air: Air,
    phases: NDArray[Any],
    first: int,
    start: Array,
    times: Array,
    out: Array,
    events: Array,
) -> None:
    """From the position and velocity `start` at `times[0]`, in the phase `first`.

    `out` gets a row for each time, and after the touchdown that of the touchdown. `events` gets one for each
    phase that starts. It must hold the times of those up to `first`, and NaN for the others.
    """
    number, time, landed = first, times[0], len(phases) - 1
    state = vector(start, 0), vector(start, 1), phases[first]["mass"]
    aim, row = ZERO, 0
    while True:
        phase, following = phases[number], phases[number + 1]
        mortar = events[phase["deployed"], TIME]
        now = _forces(field, air, phase, time - mortar, state, aim)
        if phase["engine"] == RETRO and length(aim) == 0.0:
            aim = multiply(-1.0 / length(now.air_velocity), now.air_velocity)
            now = _forces(field, air, phase, time - mortar, state, aim)
        due, starts = min(following["at"], events[number, TIME] + following["delay"]), -1
        while starts < 0:
            if time >= times[row]:
                _write(out[row], time, state, now)
                if (row := row + 1) == len(times):
                    return
            end = max(min(times[row], time + LONGEST_STEP, due), time)
            end = times[row] if times[row] - end < 1e-9 else end
            starts = number + 1 if end >= due else -1
            for attempt in range(2):
                half = _moved(state, 0.5 * (end - time), state[1], now.acceleration, phase["flow"])
                middle = _forces(field, air, phase, 0.5 * (time + end) - mortar, half, aim)
                after = _moved(state, end - time, half[1], middle.acceleration, phase["flow"])
                then = _forces(field, air, phase, end - mortar, after, aim)
                triggered, grounded = _crossing(following, now, then), _crossing(phases[landed], now, then)
                if attempt or min(triggered, grounded) > 1.0:
                    break
                starts = number + 1 if triggered < grounded else landed
                end = time + min(triggered, grounded) * (end - time)
            time, state, now = end, after, then
        _write(events[starts], time, state, now)
        if starts == landed:
            for later in range(row, len(times)):
                _write(out[later], time, state, now)
            return
        number, aim = starts, ZERO
        state = state[0], state[1], state[2] + following["mass"] - phase["mass"]
