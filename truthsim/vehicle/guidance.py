"""Bank control during entry, and the gravity turn of a powered descent. Both are proportional controllers.

    bank        w_command = K (bank_command - bank) along the velocity;  w' = K_w (w_command - w)
    descent     s_command = sqrt(s_f^2 + 2 a h)
                T = m (g + a + K_s (s - s_command)) / cos(tilt)

w is the angular rate, s the sink rate, s_f its final value, and h the height above the point where that is
reached. a is the constant deceleration that is planned at ignition, and fades out at s_f. The thrust T is
steered against the planet-relative velocity. Rates, accelerations and thrust are limited.

Assumes perfect navigation of the planet-relative state, no knowledge of the wind, and attitude thrusters
that use no propellant. The gains are assumed.
"""

import math

from scenarios.common.constants import Array
from scenarios.common.interpolation import locate
from scenarios.common.kernels import kernel
from scenarios.config.schema.vehicle import Engine
from truthsim.common.state import MASS, POSITION, RATE, attitude_of
from truthsim.common.vectors import (
    Vec,
    clipped,
    cross,
    dot,
    norm,
    plus,
    rotate,
    scaled,
    unit,
    unrotate,
    vector_at,
)
from truthsim.vehicle.stage import FULL_THRUST, GRAVITY_TURN, Motor, Thrusters

# Assumed gains, in 1/s, and limits of the landing autopilot.
BANK_GAIN, BANK_RATE_GAIN = 0.4, 1.5
SPEED_GAIN, TILT_GAIN, TILT_RATE_GAIN = 1.0, 1.5, 5.0
MOST_TILT, MOST_TILT_RATE, TILT_AUTHORITY = math.radians(45.0), math.radians(30.0), math.radians(60.0)
SLOWEST_TURN = 10.0  # m/s: below this, the tilt is set as if the sink rate were this


def plan_motor(engine: Engine, ground_radius: float, radius: float, sink_rate: float) -> Motor:
    """The engine at ignition. A gravity turn plans a constant deceleration to its final speed and height."""
    final_radius = ground_radius + engine.final_height_m
    braking = (sink_rate**2 - engine.final_speed_m_s**2) / (2.0 * max(radius - final_radius, 1.0))
    kind = GRAVITY_TURN if engine.kind == "gravity_turn" else FULL_THRUST
    return Motor(
        kind,
        -engine.thrust_n if engine.kind == "boost" else engine.thrust_n,
        engine.exhaust_speed_m_s,
        engine.final_speed_m_s,
        final_radius,
        max(braking, 0.0),
    )


@kernel
def bank_control(thrusters: Thrusters, state: Array, ground_velocity: Vec) -> Vec:
    """Angular acceleration that rolls about the velocity to the scheduled bank, and damps other rates."""
    attitude, forward = attitude_of(state), unit(ground_velocity)
    right = unit(cross(forward, vector_at(state, POSITION)))
    wing = rotate(attitude, (0.0, 1.0, 0.0))
    bank = math.atan2(dot(wing, cross(forward, right)), dot(wing, right))
    row, fraction = locate(thrusters.speeds, norm(ground_velocity))
    command = thrusters.banks[row] + fraction * (thrusters.banks[row + 1] - thrusters.banks[row])
    rate_command = clipped(
        scaled(unrotate(attitude, forward), BANK_GAIN * (command - bank)), thrusters.rate_limit
    )
    return clipped(
        scaled(plus(rate_command, vector_at(state, RATE), -1.0), BANK_RATE_GAIN), thrusters.authority
    )


@kernel
def gravity_turn_control(
    motor: Motor, state: Array, ground_velocity: Vec, gravity: float
) -> tuple[float, Vec]:
    """A gravity turn's thrust and angular acceleration. Thrust opposes velocity and sets the sink rate."""
    position, attitude = vector_at(state, POSITION), attitude_of(state)
    up = unit(position)
    sink = -dot(ground_velocity, up)
    planned = math.sqrt(
        motor.final_speed**2 + 2.0 * motor.braking * max(norm(position) - motor.final_radius, 0.0)
    )
    braking = motor.braking * math.tanh(planned - motor.final_speed)
    support = max(gravity + braking + SPEED_GAIN * (sink - planned), 0.1 * gravity)

    drift = scaled(plus(ground_velocity, up, sink), 1.0 / max(sink, SLOWEST_TURN))
    nose = unrotate(attitude, unit(plus(clipped(drift, math.tan(MOST_TILT)), up, -1.0)))
    rate_command = clipped(scaled(cross((1.0, 0.0, 0.0), nose), TILT_GAIN), MOST_TILT_RATE)
    angular_acceleration = clipped(
        scaled(plus(rate_command, vector_at(state, RATE), -1.0), TILT_RATE_GAIN), TILT_AUTHORITY
    )
    cos_tilt = max(-unrotate(attitude, up)[0], 0.5)
    return min(state[MASS] * support / cos_tilt, motor.thrust), angular_acceleration
