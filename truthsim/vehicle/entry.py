"""The entry state: the navigated one, which the record holds, and the true one.

    navigated = the scenario's + a draw from `entry.delivery`
    true = navigated + a draw from `entry.sigma`

Each draw is normal in radius, latitude, longitude, speed, flight-path angle and azimuth, with the scenario's
correlations. Delivery disperses bank, angle of attack and sideslip. The true attitude differs from the
navigated one by a small rotation about the planet's axes. The vehicle has the true state, in planet-fixed
axes, at a time that is drawn from `entry.sigma.time_s`.
"""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from scenarios import InputError, Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.entry import ELEMENTS, Entry, EntrySpread
from truthsim.common.draws import Draws
from truthsim.common.state import ATTITUDE, MASS, POSITION, RATE, SIZE, VELOCITY, three

ELEMENT_UNITS = ("km", "degree", "degree", "m/s", "degree", "degree")


def local_axes(latitude: float, longitude: float) -> Rotation:
    """planet_from_local, where the local axes are north, east and down."""
    return Rotation.from_euler("ZY", [longitude, -latitude - math.pi / 2.0])


def cartesian(entry: Entry, rotation: float) -> tuple[Array, Array, Rotation]:
    """Inertial position, velocity and inertial_from_body."""
    local = local_axes(math.radians(entry.latitude_deg), math.radians(entry.longitude_deg))
    position = local.apply([0.0, 0.0, -1e3 * entry.radius_km])
    path = Rotation.from_euler("ZY", [entry.azimuth_deg, entry.flight_path_deg], degrees=True)
    velocity = (local * path).apply([entry.speed_m_s, 0.0, 0.0])
    corotation = np.cross([0.0, 0.0, rotation], position)
    if entry.frame == "planet":
        velocity = velocity + corotation
    angles = np.radians([entry.azimuth_deg, entry.flight_path_deg, entry.bank_deg])
    if entry.frame == "inertial":
        north, east, down = local.inv().apply(velocity - corotation)
        angles[:2] = math.atan2(east, north), math.atan2(-down, math.hypot(north, east))
    incidence = Rotation.from_euler("ZY", [-entry.beta_deg, entry.alpha_deg], degrees=True)
    return position, velocity, local * Rotation.from_euler("ZYX", angles) * incidence


def _drawn(spread: EntrySpread, draws: Draws) -> tuple[Array, Array]:
    change = spread.root() @ draws.noise("elements", 1.0, (6,))
    for key, units, value in zip(ELEMENTS, ELEMENT_UNITS, change, strict=True):
        draws.keep(
            key.removesuffix("_km").removesuffix("_deg").removesuffix("_m_s"), units, np.asarray(value)
        )
    return change, draws.error("attitude", "degree", spread.attitude_deg, (3,))


def navigated_entry(scenario: Scenario, draws: Draws) -> Entry:
    """Where this flight was delivered, as far as its navigators know."""
    change, (bank, alpha, beta) = _drawn(scenario.entry.delivery, draws.part("delivery"))
    entry = scenario.entry.shifted(change)
    angles = {
        "bank_deg": math.remainder(entry.bank_deg + bank, 360.0),
        "alpha_deg": math.remainder(entry.alpha_deg + alpha, 360.0),
        "beta_deg": entry.beta_deg + float(beta),
        "longitude_deg": entry.longitude_deg % 360.0,
        "azimuth_deg": entry.azimuth_deg % 360.0,
    }
    return entry.model_copy(update=angles)


def passage_time(scenario: Scenario, entry_draws: Draws) -> float:
    """When the vehicle has its true entry state, counted from `entry.time_s`."""
    late = sum(fault.offset_s for fault in scenario.faults.values() if fault.kind == "entry_time")
    return float(entry_draws.error("time", "s", scenario.entry.sigma.time_s)) + late


def with_attitude_faults(scenario: Scenario, state: Array, draws: Draws) -> Array:
    """The state, rotated by each `entry_attitude` fault about its body axis."""
    state = state.copy()
    for name, fault in scenario.faults.items():
        if fault.kind == "entry_attitude" and fault.angle_deg:
            own = draws.part(f"fault_{name}")
            direction = np.array(fault.axis or own.noise("axis", 1.0, (3,)))
            axis = own.keep("axis", "1", direction / math.hypot(*direction))
            attitude = Rotation.from_quat(state[ATTITUDE : ATTITUDE + 4], scalar_first=True)
            attitude *= Rotation.from_rotvec(fault.angle_deg * axis, degrees=True)
            state[ATTITUDE : ATTITUDE + 4] = attitude.as_quat(scalar_first=True)
    return state


def true_state(scenario: Scenario, navigated: Entry, entry_draws: Draws, vehicle_draws: Draws) -> Array:
    """The navigated state plus a draw from its covariance.

    A heading that is not known is drawn too. At rest it is the roll, so that a rail keeps its direction.
    """
    change, attitude_error = _drawn(navigated.sigma, entry_draws)
    rotation = scenario.planet.rotation_rad_s
    state = np.zeros(SIZE)
    state[three(POSITION)], state[three(VELOCITY)], _ = cartesian(navigated.shifted(change), rotation)
    attitude = Rotation.from_rotvec(attitude_error, degrees=True) * cartesian(navigated, rotation)[2]
    if navigated.sigma.velocity_m_s:
        state[three(VELOCITY)] += entry_draws.error("velocity", "m/s", navigated.sigma.velocity_m_s, (3,))
    if navigated.finds_heading and entry_draws.active:
        angle = entry_draws.keep(
            "heading", "degree", np.asarray(entry_draws.generator("heading").uniform(0.0, 360.0))
        )
        axis = attitude.apply([1.0, 0.0, 0.0]) if navigated.at_rest else state[three(POSITION)]
        attitude = Rotation.from_rotvec(angle * axis / np.linalg.norm(axis), degrees=True) * attitude
    state[ATTITUDE : ATTITUDE + 4] = attitude.as_quat(scalar_first=True)
    state[RATE] = navigated.spin_rpm * math.tau / 60.0
    vehicle = scenario.known_vehicle
    state[MASS] = vehicle.mass_kg * math.exp(vehicle_draws.error("log_mass", "1", vehicle.mass_sigma))
    return state


def navigated_from(scenario: Scenario, state: Array, entry_draws: Draws) -> Entry:
    """What navigators would give for a true state, in the planet's axes of its instant: that, less a draw."""
    entry, rotation = scenario.entry, scenario.planet.rotation_rad_s
    position, velocity = state[three(POSITION)], state[three(VELOCITY)]
    latitude, longitude = (
        math.atan2(position[2], math.hypot(*position[:2])),
        math.atan2(position[1], position[0]),
    )
    if entry.frame == "planet":
        velocity = velocity - np.cross([0.0, 0.0, rotation], position)
    north, east, down = local_axes(latitude, longitude).inv().apply(velocity)
    angles = np.degrees(
        [latitude, longitude, math.atan2(-down, math.hypot(north, east)), math.atan2(east, north)]
    )
    if angles[2] >= 0.0 and scenario.is_entry:
        raise InputError(
            "simulation.trajectory: it is not descending at entry.time_s. Set that to its entry interface."
        )
    elements = [
        math.hypot(*position) / 1e3,
        angles[0],
        angles[1] % 360.0,
        math.hypot(*velocity),
        angles[2],
        angles[3] % 360.0,
    ]
    change, attitude_error = _drawn(entry.sigma, entry_draws)
    level = dict(zip(ELEMENTS, map(float, elements), strict=True)) | dict.fromkeys(
        ("alpha_deg", "beta_deg", "bank_deg"), 0.0
    )
    if entry.at_rest:
        level |= {"speed_m_s": float(change[3]), "flight_path_deg": 0.0, "azimuth_deg": 0.0}
    navigated = entry.model_copy(update=level).shifted(-change)
    attitude = Rotation.from_rotvec(-attitude_error, degrees=True) * Rotation.from_quat(
        state[ATTITUDE:RATE], scalar_first=True
    )
    bank, sideslip, alpha = (
        (cartesian(navigated, rotation)[2].inv() * attitude).as_euler("XZY", degrees=True).tolist()
    )
    return navigated.model_copy(update={"bank_deg": bank, "beta_deg": -sideslip, "alpha_deg": alpha})
