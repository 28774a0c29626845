"""Aerodynamic force and moment about the centre of mass, in body axes.

    capsule     F = -q S (C_A e + C_N n)
                M = l x F + q S d (C_m (n x e) + C_mq w_t d / 2V)
    canopy      drag = q C_D0(M) S_0 min(t / t_inflation, 1)^k       (Christian Eq. 33)

q is the dynamic pressure, V the airspeed, and S and d the reference area and diameter. e is the body's
forward axis, n the direction of the lateral part of the air-relative velocity, and w_t the transverse angular
rate. l leads from the centre of mass to the nose, about which C_m is tabulated. The coefficients depend on
Mach number, Knudsen number and total angle of attack. t counts from the start of inflation.

Assumes an axisymmetric capsule with no roll moment of its own, and a canopy that is fixed rigidly behind it.
"""

import math

from scenarios.common.interpolation import blend, locate
from scenarios.common.kernels import kernel
from scenarios.models.aero.table import AXIAL, DAMPING, MOMENT, NORMAL, AeroTable
from truthsim.common.vectors import Quat, Vec, cross, norm, plus, scaled, unit, unrotate, vector_at
from truthsim.environment.world import Flow
from truthsim.vehicle.stage import Body, Parachute


@kernel
def capsule_loads(body: Body, aero: AeroTable, flow: Flow, rate: Vec) -> tuple[Vec, Vec]:
    """The capsule's force and moment. The force acts at the nose, so an offset centre of mass trims it."""
    velocity, load = flow.air_velocity, flow.dynamic_pressure * body.area
    if body.drag_coefficient >= 0.0:
        return scaled(unit(velocity), -load * body.drag_coefficient), (0.0, 0.0, 0.0)
    lateral = unit((0.0, velocity[1], velocity[2]))
    mach = locate(aero.mach, flow.mach)
    knudsen = locate(aero.log_knudsen, math.log(flow.knudsen))
    alpha = locate(aero.alpha, math.atan2(math.sqrt(velocity[1] ** 2 + velocity[2] ** 2), velocity[0]))

    axial = -load * blend(aero.values, mach, knudsen, alpha, AXIAL)
    force = plus((axial, 0.0, 0.0), lateral, -load * blend(aero.values, mach, knudsen, alpha, NORMAL))
    static = load * body.diameter * blend(aero.values, mach, knudsen, alpha, MOMENT)
    damping = 0.25 * flow.density * norm(velocity) * body.area * body.diameter**2
    damping *= blend(aero.values, mach, knudsen, alpha, DAMPING)
    moment = plus(cross(body.nose, force), (0.0, lateral[2], -lateral[1]), static)
    return force, plus(moment, (0.0, rate[1], rate[2]), damping)


@kernel
def canopy_loads(parachute: Parachute, time: float, flow: Flow, attitude: Quat, rate: Vec) -> tuple[Vec, Vec]:
    """The force and moment of a canopy that swings with the body as one pendulum.

    The normal force opposes the canopy's own lateral velocity. While the pendulum has less energy than a
    swing of rms angle `swing`, the damping is negative, which gives a limit cycle. That stands in for the
    vortex shedding that keeps real canopies swinging. The glide turns the airflow that the canopy feels.
    """
    inflated = min(max((time - parachute.opens) / parachute.inflation, 0.0), 1.0) ** parachute.exponent
    row, fraction = locate(parachute.by_mach[0], flow.mach)
    factor = parachute.by_mach[1, row] + fraction * (
        parachute.by_mach[1, row + 1] - parachute.by_mach[1, row]
    )
    drag = flow.dynamic_pressure * parachute.drag_area * inflated * factor
    velocity, speed = flow.air_velocity, max(norm(flow.air_velocity), 1e-9)
    if len(parachute.glide):
        index = min(max((time - parachute.opens) / parachute.glide_step, 0.0), len(parachute.glide) - 1.001)
        row = int(index)
        before, after = vector_at(parachute.glide[row], 0), vector_at(parachute.glide[row + 1], 0)
        turn = unrotate(attitude, plus(before, plus(after, before, -1.0), index - row))
        velocity = plus(velocity, cross(turn, velocity), 1.0)
    arm = (-parachute.distance, 0.0, 0.0)
    damping = 1.0
    if parachute.swing > 0.0:
        stiffness = max(drag * parachute.normal_slope * parachute.distance, 1e-9)
        potential_energy = (velocity[1] ** 2 + velocity[2] ** 2) / speed**2
        kinetic_energy = parachute.added_inertia * (rate[1] ** 2 + rate[2] ** 2) / stiffness
        damping = math.tanh(0.5 * (potential_energy + kinetic_energy) / parachute.swing**2 - 1.0)
    lateral = plus((0.0, velocity[1], velocity[2]), cross(rate, arm), damping)
    force = plus((-drag * velocity[0] / speed, 0.0, 0.0), lateral, -drag * parachute.normal_slope / speed)
    return force, cross(arm, force)
