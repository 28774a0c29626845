"""The vehicle during one segment, as plain numbers for the kernels."""

import math
from typing import NamedTuple

import numpy as np

from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.vehicle import Aerodynamics, Canopy, Segment
from scenarios.models.aero.table import (
    AXIAL,
    DAMPING,
    MOMENT,
    NORMAL,
    AeroTable,
    axial_sigma,
    load_table,
    rarefaction,
)
from truthsim.common.draws import Draws
from truthsim.common.vectors import Vec

LOG_MACH = np.linspace(math.log(0.1), math.log(60.0), 65)  # where the aerodynamic errors are drawn
NO_ENGINE, FULL_THRUST, GRAVITY_TURN = range(3)


class Body(NamedTuple):
    """The capsule or lander, without its parachute."""

    area: float
    diameter: float
    inertia: Vec
    nose: Vec  # from the centre of mass
    drag_coefficient: float  # replaces the table, unless negative
    ablation: float  # kg for each J/kg that drag takes


class Parachute(NamedTuple):
    drag_area: float = 0.0
    opens: float = 0.0  # time at which inflation starts
    inflation: float = 1.0
    exponent: float = 1.0
    distance: float = 0.0
    added_inertia: float = 0.0
    normal_slope: float = 0.0
    swing: float = 0.0
    by_mach: Array = np.array([[0.0, 1.0], [1.0, 1.0]])  # Mach numbers, and the drag's factor at each
    glide: Array = np.zeros((0, 3))  # small rotations of the airflow, in inertial axes
    glide_step: float = 1.0  # s between those


class Kick(NamedTuple):
    """The velocity impulse of a mortar or a spring, along body x."""

    start: float = 0.0
    duration: float = 1.0
    size: float = 0.0


class Thrusters(NamedTuple):
    """The bank schedule against speed, and the limits of the attitude control."""

    speeds: Array
    banks: Array
    rate_limit: float  # 0 when there is no steering
    authority: float  # the greatest angular acceleration


class Motor(NamedTuple):
    kind: int = NO_ENGINE
    thrust: float = 0.0  # along -x
    exhaust_speed: float = 1.0
    final_speed: float = 0.0
    final_radius: float = 0.0  # where a gravity turn reaches its final speed
    braking: float = 0.0  # the steady deceleration that it plans


class Stage(NamedTuple):
    """The vehicle's configuration during one segment."""

    body: Body
    aero: AeroTable
    parachute: Parachute
    kick: Kick
    thrusters: Thrusters
    motor: Motor


def true_table(scenario: Scenario, settings: Aerodynamics, draws: Draws) -> AeroTable:
    """The true coefficients: each is the table's times exp(e), with e a Gaussian process in ln Mach.

    C_A has two more errors: a uniform one, and one in rarefied flow.

    The moment's error is relative to the moment about the entry centre of mass. In rarefied flow that is a
    small difference of two large terms, C_m about the nose and C_N times its arm, and separate errors in
    those would make the capsule statically unstable.
    """
    table, sigma = load_table(settings), settings.sigma

    def along_mach(name: str, size: Array | float) -> Array:
        error = draws.keep(name, "1", size * draws.smooth(name, LOG_MACH, sigma.log_mach_length))
        return np.asarray(np.interp(table.mach, np.exp(LOG_MACH), error))[:, None]

    draws.keep("mach", "1", np.exp(LOG_MACH))
    axial = along_mach("axial", axial_sigma(sigma, np.exp(LOG_MACH)))
    axial = axial + draws.error("axial_uniform", "1", sigma.axial_uniform)
    axial = axial + draws.error("axial_rarefied", "1", sigma.axial_rarefied) * np.sqrt(
        rarefaction(table.log_knudsen)
    )
    factor = np.ones((*axial.shape, 1, 4))
    factor[..., 0, AXIAL] = scenario.simulation.axial_scale * np.exp(axial)
    factor[..., 0, NORMAL] = np.exp(along_mach("normal", sigma.normal))
    factor[..., 0, MOMENT] = np.exp(along_mach("moment", sigma.moment))
    factor[..., 0, DAMPING] = np.exp(along_mach("damping", sigma.moment))
    values = table.values * factor
    arm = -scenario.known_vehicle.centre_of_mass_m[0] / scenario.known_vehicle.diameter_m
    values[..., MOMENT] += arm * table.values[..., NORMAL] * (factor[..., MOMENT] - factor[..., NORMAL])
    return table._replace(values=values)


def _nose(centre_of_mass: Vec, draws: Draws, scenario: Scenario) -> Vec:
    y, z = draws.error("centre_of_mass", "m", scenario.known_vehicle.centre_of_mass_sigma_m, (2,))
    return -centre_of_mass[0], -centre_of_mass[1] - float(y), -centre_of_mass[2] - float(z)


def entry_stage(scenario: Scenario, vehicle_draws: Draws, aero_draws: Draws) -> Stage:
    vehicle, steering = scenario.known_vehicle, scenario.steering
    nose = _nose(vehicle.centre_of_mass_m, vehicle_draws, scenario)
    ablated = vehicle.ablated_kg * (1.0 + float(vehicle_draws.error("ablated", "1", vehicle.ablated_sigma)))
    ablation = max(ablated, 0.0) / (0.5 * scenario.entry.speed_m_s**2) if scenario.is_entry else 0.0
    body = Body(vehicle.reference_area_m2, vehicle.diameter_m, vehicle.inertia_kg_m2, nose, -1.0, ablation)
    thrusters = Thrusters(np.array([0.0, 1.0]), np.zeros(2), 0.0, 0.0)
    if steering:
        thrusters = Thrusters(
            np.append(steering.speed_m_s, steering.speed_m_s[-1] + 1.0),
            np.radians(np.append(steering.bank_deg, steering.bank_deg[-1])),
            math.radians(steering.rate_limit_deg_s),
            math.radians(steering.acceleration_limit_deg_s2),
        )
    table = true_table(scenario, scenario.aerodynamics, aero_draws)
    return Stage(body, table, Parachute(), Kick(), thrusters, Motor())


def _parachute(canopy: Canopy, time: float, longest: float, draws: Draws) -> Parachute:
    step, glide = canopy.glide_s / 10.0, np.zeros((0, 3))
    if canopy.glide_deg and draws.active:
        times = np.arange(0.0, longest + 2.0 * step, step)
        glide = np.column_stack([draws.smooth(f"glide_{axis}", times, canopy.glide_s) for axis in "xyz"])
    coefficient = canopy.drag_coefficient * math.exp(draws.error("canopy_log_drag", "1", canopy.drag_sigma))
    return Parachute(
        drag_area=coefficient * canopy.area,
        opens=time + canopy.delay_s,
        inflation=canopy.inflation_s,
        exponent=canopy.inflation_exponent,
        distance=canopy.distance_m,
        added_inertia=canopy.swinging_mass_kg * canopy.distance_m**2,
        normal_slope=canopy.normal_slope
        * math.exp(draws.error("canopy_log_slope", "1", canopy.normal_slope_sigma)),
        swing=math.sin(math.radians(canopy.swing_deg)),
        by_mach=np.array(
            [[*canopy.mach, canopy.mach[-1] + 1.0], [*canopy.drag_factor, canopy.drag_factor[-1]]]
        ),
        glide=glide * math.radians(canopy.glide_deg) / math.sqrt(2.0),
        glide_step=step,
    )


def next_stage(
    scenario: Scenario,
    stage: Stage,
    name: str,
    segment: Segment,
    time: float,
    vehicle_draws: Draws,
    aero_draws: Draws,
) -> Stage:
    """The configuration after `segment` starts. Its engine is planned separately, by `plan_motor`."""
    body, aero = stage.body, stage.aero
    body = body._replace(
        area=segment.reference_area_m2 or body.area, inertia=segment.inertia_kg_m2 or body.inertia
    )
    if segment.centre_of_mass_m:
        body = body._replace(nose=_nose(segment.centre_of_mass_m, vehicle_draws, scenario))
    if segment.drag_coefficient is not None:
        body = body._replace(drag_coefficient=segment.drag_coefficient)
    if segment.table:
        body = body._replace(drag_coefficient=-1.0)
        settings = scenario.aerodynamics.model_copy(update={"table": segment.table})
        aero = true_table(scenario, settings, aero_draws.part(name))
    parachute = Parachute() if segment.release_canopy else stage.parachute
    thrusters = stage.thrusters
    if segment.canopy:
        parachute = _parachute(
            segment.canopy, time, scenario.simulation.max_duration_s, aero_draws.part(name)
        )
    if segment.canopy or segment.engine:
        body, thrusters = body._replace(ablation=0.0), thrusters._replace(rate_limit=0.0)
    kick = Kick(time, segment.kick_s, segment.kick_m_s) if segment.kick_m_s else stage.kick
    return Stage(body, aero, parachute, kick, thrusters, Motor())
