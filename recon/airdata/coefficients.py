"""The aerodynamic coefficients as flown, beside the table's at the same flow (Karlgaard III.C.4).

    (-C_A, C_Y, -C_N) = m f / (q S)
    (C_l, C_m, C_n)   = (I w' + w x I w) / (q S d)

f is the specific force and w the angular rate, in body axes. m is the mass, I the inertia, S the reference
area, d the diameter, and q the dynamic pressure from the ports. Assumes a rigid body whose principal axes are
the body axes. Moments are about the centre of mass.
"""

import math

import numpy as np

from recon.airdata.flow import Air, Angles, Flow, Solution, trigger_conditions
from recon.airdata.ratios import moment_error
from recon.airdata.sensed import angular_motion, lateral_force
from recon.common.capsule import tabulated
from recon.common.timeline import Body, body_at, timeline
from recon.common.uncertain import Uncertain, chain, constant_error, error
from recon.common.variables import Variables, series
from recon.conditioning.record import ConditionedRecord
from scenarios.models.aero.table import AXIAL, DAMPING, MOMENT, NORMAL

LONG_NAMES = {
    "axial": "C_A, along body -x",
    "side": "C_Y, along body y",
    "normal": "C_N, along body -z",
    "roll": "C_l, about body x through the centre of mass",
    "pitch": "C_m, about body y through the centre of mass",
    "yaw": "C_n, about body z through the centre of mass",
}


def _flown_coefficients(
    conditioned: ConditionedRecord, flow: Flow, air: Air, body: Body, deceleration: Uncertain
) -> dict[str, Uncertain]:
    """Forces from the accelerometers, and moments from Euler's equations.

    The record does not say when thrusters fired, so their angular acceleration is taken as uniform within
    their limit. Its sigma, the limit over sqrt(3), is in that of the moments.
    """
    scenario, time = conditioned.scenario, flow.time
    per_acceleration = body.mass / (air.dynamic_pressure * body.area)
    y, z = lateral_force(conditioned.imu, conditioned.capsule, time, deceleration.value)
    flown = {
        "axial": deceleration * per_acceleration,
        "side": y * per_acceleration,
        "normal": -z * per_acceleration,
    }
    rate, angular_acceleration = angular_motion(
        conditioned.imu, conditioned.capsule, time, deceleration.value
    )
    gyroscopic = np.cross(rate, body.inertia * rate)
    authority = math.radians(scenario.steering.acceleration_limit_deg_s2) if scenario.steering else 0.0
    for axis, name in enumerate(("roll", "pitch", "yaw")):
        aerodynamic = angular_acceleration[axis] + constant_error(f"thrusters, {name}", authority / 3.0**0.5)
        torque = aerodynamic * body.inertia[:, axis] + gyroscopic[:, axis]
        flown[name] = torque / (air.dynamic_pressure * (body.area * scenario.known_vehicle.diameter_m))
    return flown


def _table_coefficients(
    conditioned: ConditionedRecord, flow: Flow, air: Air, angles: Angles, body: Body, deceleration: Uncertain
) -> dict[str, Uncertain]:
    """The table's coefficients, with its stated errors and those of the flow and the centre of mass."""
    capsule = conditioned.capsule
    vehicle, mach = conditioned.scenario.known_vehicle, air.mach.value
    total = angles.total
    total = Uncertain(np.maximum(total.value, 1e-3), total.errors)
    axial, normal, moment = (
        tabulated(capsule.table, n, air.mach, air.knudsen, total) for n in (AXIAL, NORMAL, MOMENT)
    )
    axial *= capsule.axial_error(mach, air.knudsen.value) + 1.0
    arm = -vehicle.centre_of_mass_m[0] / vehicle.diameter_m
    moment = (moment + normal * arm) * (moment_error(capsule, mach) + 1.0)  # about the entry centre of mass
    normal *= capsule.normal_error(mach) + 1.0

    alpha, beta = angles.alpha.value, angles.beta.value
    sine = chain(np.sin(total.value), (np.cos(total.value), total))
    towards_y = chain(np.sin(beta), (np.cos(beta), angles.beta)) / sine
    towards_z = (
        chain(
            np.sin(alpha) * np.cos(beta),
            (np.cos(alpha) * np.cos(beta), angles.alpha),
            (-np.sin(alpha) * np.sin(beta), angles.beta),
        )
        / sine
    )
    offset = error("centre of mass", vehicle.centre_of_mass_sigma_m * np.eye(3)[1:, None])
    x, y, z = ((-(offset + body.centre_of_mass) / vehicle.diameter_m)[:, n] for n in range(3))  # to the nose
    rate = angular_motion(conditioned.imu, capsule, flow.time, deceleration.value)[0]
    damping = tabulated(capsule.table, DAMPING, air.mach.exact, air.knudsen.exact, total.exact).value
    damping = (damping * vehicle.diameter_m / (2.0 * flow.airspeed.value))[:, None] * rate
    restoring = moment + (x - arm) * normal
    return {
        "axial": axial,
        "side": -normal * towards_y,
        "normal": normal * towards_z,
        "roll": normal * (z * towards_y - y * towards_z),
        "pitch": restoring * towards_z - z * axial + damping[:, 1],
        "yaw": y * axial - restoring * towards_y + damping[:, 2],
    }


def _body_along(conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain, air: Air) -> Body:
    conditions = trigger_conditions(flow, deceleration, air)
    events = timeline(conditioned.scenario, conditioned.known, flow.time, conditions)
    return body_at(conditioned.scenario, events, flow.time, flow.energy_lost(conditioned.scenario))


def axial_excess(
    conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain, solution: Solution
) -> Uncertain:
    """ln(C_A as flown / the table's), as a mean that is weighted by the dynamic pressure squared."""
    assert solution.angles is not None
    flow, deceleration, air = flow[solution.rows], deceleration[solution.rows], solution.air
    body, capsule = _body_along(conditioned, flow, deceleration, air), conditioned.capsule
    table = tabulated(capsule.table, AXIAL, air.mach, air.knudsen, solution.angles.total)
    table *= capsule.axial_error(air.mach.value, air.knudsen.value) + 1.0
    weight = air.dynamic_pressure.value**2
    ratio = deceleration * body.mass / (air.dynamic_pressure * body.area * table)
    return ratio.dot(weight / weight.sum()).log()


def coefficient_variables(
    conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain, solution: Solution
) -> Variables:
    assert solution.angles is not None
    count, rows, air = len(flow.time), solution.rows, solution.air
    flow, deceleration = flow[rows], deceleration[rows]
    body = _body_along(conditioned, flow, deceleration, air)
    flown = _flown_coefficients(conditioned, flow, air, body, deceleration)
    table = _table_coefficients(conditioned, flow, air, solution.angles, body, deceleration)
    variables: Variables = {}
    for name, long_name in LONG_NAMES.items():
        variables |= series(f"{name}_coefficient", "1", long_name, flown[name], rows, count)
        variables |= series(
            f"{name}_coefficient_table", "1", f"the table's {long_name}", table[name], rows, count
        )
    return variables
