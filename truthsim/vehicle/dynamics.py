"""The equations of motion of a rigid body in six degrees of freedom: Newton's and Euler's.

    r'' = g(r) + C f                    f = (F_aero - T e) / m + kick e
    w' = I^-1 (M - w x I w) + u         q' = q * (0, w) / 2             m' = -|T| / c + k v . C f

r is the inertial position, g gravitation, f the specific force, and C the rotation from body to inertial
axes, whose quaternion is q. w is the inertial angular rate in body axes, M the aerodynamic moment, and u the
control's angular acceleration. T is thrust, c the exhaust speed, and e the body's forward axis. A mortar's
kick is a sin^2 pulse of acceleration. v is the planet-relative velocity, and k the mass that the heat shield
loses for each J/kg that drag takes.

Assumes that the body axes are principal axes, and that the inertia I is constant within a segment.
"""

import math

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.state import (
    ANOMALY,
    ATTITUDE,
    DELTA_ANGLE,
    DELTA_VELOCITY,
    DOWNRANGE,
    MASS,
    POSITION,
    RATE,
    VELOCITY,
    attitude_of,
)
from truthsim.common.vectors import cross, dot, norm, plus, rotate, scaled, store, times, vector_at
from truthsim.environment.gravity import gravitation
from truthsim.environment.harmonics import anomalous_acceleration
from truthsim.environment.world import Flow, World, flow_at
from truthsim.vehicle.aerodynamics import canopy_loads, capsule_loads
from truthsim.vehicle.guidance import bank_control, gravity_turn_control
from truthsim.vehicle.stage import GRAVITY_TURN, Stage


@kernel
def derivative(world: World, stage: Stage, time: float, state: Array, out: Array) -> Flow:
    """Write the state's time derivative into `out`, and return the freestream conditions."""
    flow, attitude, rate = flow_at(world, state), attitude_of(state), vector_at(state, RATE)
    position, anomalous = vector_at(state, POSITION), anomalous_acceleration(world.planet.anomaly, time)
    gravity = plus(gravitation(world.planet, position), anomalous, 1.0)
    force, moment = capsule_loads(stage.body, stage.aero, flow, rate)
    inertia = stage.body.inertia
    if stage.parachute.drag_area > 0.0:
        canopy_force, canopy_moment = canopy_loads(stage.parachute, time, flow, attitude, rate)
        force, moment = plus(force, canopy_force, 1.0), plus(moment, canopy_moment, 1.0)
        inertia = plus(inertia, (0.0, 1.0, 1.0), stage.parachute.added_inertia)

    thrust, control = stage.motor.thrust, (0.0, 0.0, 0.0)
    if stage.motor.kind == GRAVITY_TURN:
        thrust, control = gravity_turn_control(stage.motor, state, flow.ground_velocity, norm(gravity))
    elif stage.thrusters.rate_limit > 0.0:
        control = bank_control(stage.thrusters, state, flow.ground_velocity)

    kick, into_kick = 0.0, (time - stage.kick.start) / stage.kick.duration
    if stage.kick.size != 0.0 and 0.0 < into_kick < 1.0:
        kick = 2.0 * stage.kick.size / stage.kick.duration * math.sin(math.pi * into_kick) ** 2
    specific_force = plus(scaled(force, 1.0 / state[MASS]), (1.0, 0.0, 0.0), kick - thrust / state[MASS])
    moment = plus(moment, cross(rate, times(inertia, rate)), -1.0)
    angular_acceleration = moment[0] / inertia[0], moment[1] / inertia[1], moment[2] / inertia[2]
    axis = attitude[1], attitude[2], attitude[3]

    store(out, POSITION, vector_at(state, VELOCITY))
    sensed = rotate(attitude, specific_force)
    store(out, VELOCITY, plus(gravity, sensed, 1.0))
    out[ATTITUDE] = -0.5 * dot(axis, rate)
    store(out, ATTITUDE + 1, scaled(plus(cross(axis, rate), rate, attitude[0]), 0.5))
    store(out, RATE, plus(angular_acceleration, control, 1.0))
    out[MASS] = -abs(thrust) / stage.motor.exhaust_speed + stage.body.ablation * dot(
        flow.ground_velocity, sensed
    )
    store(out, DELTA_VELOCITY, specific_force)
    store(out, DELTA_ANGLE, rate)
    out[ANOMALY] = -dot(anomalous, flow.ground_velocity)
    out[DOWNRANGE] = (
        norm(cross(position, flow.ground_velocity)) * world.planet.anomaly.radius / dot(position, position)
    )
    return flow
