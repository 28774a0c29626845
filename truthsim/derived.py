"""The truth's motion against the local horizon, and its Reynolds number and heating.

The attitude is Rz(yaw) Ry(pitch) Rx(roll) from north, east and down. It is also the velocity's azimuth and
flight-path angle, then the bank, and then the sideslip and the angle of attack in still air.
"""

from collections.abc import Mapping

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.models.great_circle import ranges_along


def _against_the_horizon(values: Mapping[str, Array]) -> dict[str, Array]:
    angles = np.column_stack([values["longitude"], -values["latitude"] - 0.5 * np.pi])
    local_from_planet = Rotation.from_euler("ZY", angles).inv()
    north, east, down = local_from_planet.apply(values["velocity"]).T
    azimuth, flight_path = np.arctan2(east, north), np.arctan2(-down, np.hypot(north, east))
    attitude = local_from_planet * Rotation.from_quat(values["quaternion"], scalar_first=True)
    body = attitude.as_matrix()
    wing = (Rotation.from_euler("ZY", np.column_stack([azimuth, flight_path])).inv() * attitude).apply(
        [0, 1, 0]
    )
    return {
        "velocity_north": north,
        "velocity_east": east,
        "velocity_down": down,
        "azimuth": azimuth,
        "flight_path": flight_path,
        "yaw": np.arctan2(body[:, 1, 0], body[:, 0, 0]),
        "pitch": np.arcsin(np.clip(-body[:, 2, 0], -1.0, 1.0)),
        "roll": np.arctan2(body[:, 2, 1], body[:, 2, 2]),
        "bank": np.arctan2(wing[:, 2], wing[:, 1]),
    }


def derived_values(
    scenario: Scenario, time: Array, values: Mapping[str, Array], events: Mapping[str, float]
) -> dict[str, Array]:
    """`values` are the truth's others, in SI units."""
    planet, vehicle, density = scenario.planet, scenario.known_vehicle, values["density"]
    airspeed = np.linalg.norm(values["air_velocity"], axis=1)
    flux = scenario.heating_factor * np.sqrt(density) * airspeed**3
    mortars = [events[name] for name, own in scenario.segments.items() if own.canopy and name in events]
    downrange, crossrange = ranges_along(scenario, values["position"])
    return _against_the_horizon(values) | {
        "downrange": downrange,
        "crossrange": crossrange,
        "reynolds": density * airspeed * vehicle.diameter_m / planet.viscosity(values["temperature"]),
        "heat_flux": flux,
        "heat_load": cumulative_trapezoid(flux, time.clip(0.0, min(mortars, default=np.inf)), initial=0.0),
    }
