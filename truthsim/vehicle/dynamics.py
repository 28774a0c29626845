"""Newton's and Euler's equations, in inertial axes."""

import math

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.state import ATTITUDE, IMPULSE, MASS, POSITION, RATE, TURN, VELOCITY, attitude_of
from truthsim.common.vectors import cross, dot, norm, plus, rotate, scaled, store, times, vector_at
from truthsim.environment.gravity import gravitation
from truthsim.environment.world import Flow, World, flow_at
from truthsim.vehicle.aerodynamics import body_load, canopy_load
from truthsim.vehicle.guidance import land, steer
from truthsim.vehicle.stage import GRAVITY_TURN, Stage


@kernel
def derivative(world: World, stage: Stage, time: float, state: Array, out: Array) -> Flow:
    """Write the state's rate of change into `out`, and return the flow that caused it."""
    flow, attitude, rate = flow_at(world, state), attitude_of(state), vector_at(state, RATE)
    gravity = gravitation(world.globe, vector_at(state, POSITION))
    force, moment = body_load(stage.body, stage.aero, flow, rate)
    inertia = stage.body.inertia
    if stage.parachute.drag_area > 0.0:
        pull, swing = canopy_load(stage.parachute, time, flow, rate)
        force, moment = plus(force, pull, 1.0), plus(moment, swing, 1.0)
        inertia = plus(inertia, (0.0, 1.0, 1.0), stage.parachute.added_inertia)

    thrust, control = stage.motor.thrust, (0.0, 0.0, 0.0)
    if stage.motor.kind == GRAVITY_TURN:
        thrust, control = land(stage.motor, state, flow.ground_velocity, norm(gravity))
    elif stage.thrusters.rate_limit > 0.0:
        control = steer(stage.thrusters, state, flow.ground_velocity)

    kick, into_kick = 0.0, (time - stage.kick.start) / stage.kick.duration
    if stage.kick.size != 0.0 and 0.0 < into_kick < 1.0:
        kick = 2.0 * stage.kick.size / stage.kick.duration * math.sin(math.pi * into_kick) ** 2
    specific_force = plus(scaled(force, 1.0 / state[MASS]), (1.0, 0.0, 0.0), kick - thrust / state[MASS])
    moment = plus(moment, cross(rate, times(inertia, rate)), -1.0)
    turning = moment[0] / inertia[0], moment[1] / inertia[1], moment[2] / inertia[2]
    axis = attitude[1], attitude[2], attitude[3]

    store(out, POSITION, vector_at(state, VELOCITY))
    store(out, VELOCITY, plus(gravity, rotate(attitude, specific_force), 1.0))
    out[ATTITUDE] = -0.5 * dot(axis, rate)
    store(out, ATTITUDE + 1, scaled(plus(cross(axis, rate), rate, attitude[0]), 0.5))
    store(out, RATE, plus(turning, control, 1.0))
    out[MASS] = -thrust / stage.motor.exhaust_speed
    store(out, IMPULSE, specific_force)
    store(out, TURN, rate)
    return flow
