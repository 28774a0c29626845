"""Aerodynamic force and moment about the centre of mass, in body axes."""

import math

from scenarios.common.interpolation import blend, locate
from scenarios.common.kernels import kernel
from scenarios.models.aero.table import AXIAL, DAMPING, MOMENT, NORMAL, AeroTable
from truthsim.common.vectors import Vec, cross, norm, plus, scaled, unit
from truthsim.environment.world import Flow
from truthsim.vehicle.stage import Body, Parachute


@kernel
def body_load(body: Body, aero: AeroTable, flow: Flow, rate: Vec) -> tuple[Vec, Vec]:
    """The table acts at the nose. Moving it to an offset centre of mass is what trims the capsule."""
    air, load = flow.air_velocity, flow.dynamic_pressure * body.area
    if body.drag_coefficient >= 0.0:
        return scaled(unit(air), -load * body.drag_coefficient), (0.0, 0.0, 0.0)
    sideways = unit((0.0, air[1], air[2]))
    mach = locate(aero.mach, flow.mach)
    knudsen = locate(aero.log_knudsen, math.log(flow.knudsen))
    alpha = locate(aero.alpha, math.atan2(math.sqrt(air[1] ** 2 + air[2] ** 2), air[0]))

    axial = -load * blend(aero.values, mach, knudsen, alpha, AXIAL)
    force = plus((axial, 0.0, 0.0), sideways, -load * blend(aero.values, mach, knudsen, alpha, NORMAL))
    static = load * body.diameter * blend(aero.values, mach, knudsen, alpha, MOMENT)
    damping = 0.25 * flow.density * norm(air) * body.area * body.diameter**2
    damping *= blend(aero.values, mach, knudsen, alpha, DAMPING)
    moment = plus(cross(body.nose, force), (0.0, sideways[2], -sideways[1]), static)
    return force, plus(moment, (0.0, rate[1], rate[2]), damping)


@kernel
def canopy_load(parachute: Parachute, time: float, flow: Flow, rate: Vec) -> tuple[Vec, Vec]:
    """A canopy fixed behind the body, so that the two swing as one pendulum.

    Its drag is q C_D0 S_0 ((t - t_start) / t_inflation)^n (Christian Eq. 33). The side force opposes the
    canopy's own sideways motion. While the pendulum has less energy than a swing of rms angle `swing`, the
    part due to rotation drives instead of damps. That stands in for the vortex shedding that keeps real
    canopies swinging.
    """
    filled = min(max((time - parachute.opens) / parachute.inflation, 0.0), 1.0) ** parachute.exponent
    pull = flow.dynamic_pressure * parachute.drag_area * filled
    air, speed = flow.air_velocity, max(norm(flow.air_velocity), 1e-9)
    arm = (-parachute.distance, 0.0, 0.0)
    damping = 1.0
    if parachute.swing > 0.0:
        stiffness = max(pull * parachute.normal_slope * parachute.distance, 1e-9)
        displaced = (air[1] ** 2 + air[2] ** 2) / speed**2
        moving = parachute.added_inertia * (rate[1] ** 2 + rate[2] ** 2) / stiffness
        damping = math.tanh(0.5 * (displaced + moving) / parachute.swing**2 - 1.0)
    sideways = plus((0.0, air[1], air[2]), cross(rate, arm), damping)
    force = plus((-pull * air[0] / speed, 0.0, 0.0), sideways, -pull * parachute.normal_slope / speed)
    return force, cross(arm, force)
