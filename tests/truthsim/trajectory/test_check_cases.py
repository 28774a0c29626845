"""NASA's six-degree-of-freedom check cases (NASA/TM-2015-218675), with Earth as scenario data."""

import math
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from truthsim.common.draws import Draws
from truthsim.common.state import ATTITUDE, MASS, POSITION, RATE, SIZE, VELOCITY, three
from truthsim.trajectory.flight import fly

FOLDER = Path(os.environ.get("EDLRECON_REFERENCE", "reference"), "nesc")
pytestmark = pytest.mark.skipif(
    not FOLDER.is_dir(), reason="NASA's check cases are not in $EDLRECON_REFERENCE/nesc"
)

FOOT, SLUG = 0.3048, 14.593902937
RADIUS, FLATTENING, ROTATION = 6378137.0, 1.0 / 298.257223563, math.radians(0.004178073)
SITE_DEPTH = 100.0  # the cannonballs start at sea level, which must be above the ground
MOLAR_MASS = 28.9644
SPHERE = {"mass": 1.0, "inertia": [3.6, 3.6, 3.6]}
BRICK = {"mass": 0.155404754, "inertia": [0.00189422, 0.006211019, 0.007194665]}

# case: body, drag coefficient, wind to the east in ft/s, the published simulators' spread in ft
CASES = {
    "01": (SPHERE, 0.0, 0.0, 0.01),
    "02": (BRICK, 0.0, 0.0, 0.01),
    "06": (SPHERE, 0.1, 0.0, 0.9),
    "07": (SPHERE, 0.1, 20.0, 0.9),
    "09": (SPHERE, 0.1, 0.0, 4.3),
    "10": (SPHERE, 0.1, 0.0, 4.3),
}
RATE_SPREAD_DEG_S = 0.003
RATES = [f"bodyAngularRateWrtEi_deg_s_{axis}" for axis in ("Roll", "Pitch", "Yaw")]
ANGLES = [f"eulerAngle_deg_{axis}" for axis in ("Yaw", "Pitch", "Roll")]


@pytest.fixture(scope="module")
def standard_atmosphere(tmp_path_factory):
    """The troposphere of the 1976 standard, from its defining constants. No case climbs out of it."""
    altitude = np.arange(-SITE_DEPTH, 10500.0, 50.0)
    temperature = 288.15 - 0.0065 * 6356766.0 * altitude / (6356766.0 + altitude)
    gas_constant = 8314.32 / MOLAR_MASS
    pressure = 101325.0 * (temperature / 288.15) ** (9.80665 / (gas_constant * 0.0065))
    path = tmp_path_factory.mktemp("earth") / "us76.csv"
    rows = np.column_stack([altitude + SITE_DEPTH, temperature, pressure / (gas_constant * temperature)])
    np.savetxt(path, rows, delimiter=",", header="altitude [m],temperature [K],density [kg/m3]", comments="")
    return path


def published(case):
    return [pd.read_csv(FOLDER / f"Atmos_{case}_sim_{simulator}.csv") for simulator in ("01", "04")]


def position_of(rows):
    latitude, longitude = np.radians(rows.latitude_deg.values), np.radians(rows.longitude_deg.values)
    height, eccentricity = FOOT * rows.altitudeMsl_ft.values, FLATTENING * (2.0 - FLATTENING)
    normal = RADIUS / np.sqrt(1.0 - eccentricity * np.sin(latitude) ** 2)
    across, up = (normal + height) * np.cos(latitude), (normal * (1.0 - eccentricity) + height)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), up * np.sin(latitude)])


def attitude_of(rows):
    """inertial_from_body, from angles against north, east and down."""
    turned = rows.longitude_deg + np.degrees(ROTATION) * rows.time
    local = Rotation.from_euler("ZY", np.column_stack([turned, -rows.latitude_deg - 90.0]), degrees=True)
    return local * Rotation.from_euler("ZYX", rows[ANGLES].to_numpy(copy=True), degrees=True)


@pytest.fixture(scope="module")
def fly_case(bare, standard_atmosphere):
    def flight(case):
        body, drag, wind, _ = CASES[case]
        scenario = bare(
            {
                "planet": {
                    "gm_m3_s2": 1.407644311e16 * FOOT**3,
                    "j2": 0.00108262982,
                    "reference_radius_km": RADIUS / 1e3,
                    "rotation_rad_s": ROTATION,
                    "specific_heat_ratio": 1.4,
                    "composition_altitude_km": [0.0],
                    "molar_mass_g_mol": [MOLAR_MASS],
                },
                "site": {"radius_km": (RADIUS - SITE_DEPTH) / 1e3, "latitude_deg": 0.0},
                "entry.radius_km": 6400.0,
                "atmosphere": {"table": str(standard_atmosphere), "layers": "spherical"},
                "wind.east_m_s": [FOOT * wind],
                "vehicle.inertia_kg_m2": [SLUG * FOOT**2 * moment for moment in body["inertia"]],
                "vehicle.reference_area_m2": 0.1963495 * FOOT**2,
                "vehicle.diameter_m": 0.5 * FOOT,
                "vehicle.centre_of_mass_m": [-0.25 * FOOT, 0.0, 0.0],
                "vehicle.mass_kg": SLUG * body["mass"],
                "segments.ball": {"start_time_s": 0.0, "drag_coefficient": drag},
                "simulation.max_duration_s": 30.0,
            }
        )
        first = published(case)[1].iloc[:1]
        north, east, down = FOOT * first[[f"feVelocity_ft_s_{axis}" for axis in "XYZ"]].values[0]
        state = np.zeros(SIZE)
        state[three(POSITION)] = position_of(first)[0]
        state[three(VELOCITY)] = -down, east + ROTATION * state[POSITION], north
        state[ATTITUDE : ATTITUDE + 4] = attitude_of(first).as_quat(scalar_first=True)[0]
        state[three(RATE)] = np.radians(first[RATES].values[0])
        state[MASS] = SLUG * body["mass"]
        return fly(scenario, state, Draws(0))

    return flight


@pytest.mark.parametrize("case", CASES)
def test_path_stays_within_twice_the_published_spread_of_both_simulators(fly_case, case):
    flight, misses = fly_case(case), []
    for rows in published(case):
        time = rows.time.to_numpy(copy=True)
        ours = flight.planet_fixed(time, flight.at(time)[0][:, three(POSITION)])
        misses.append(np.linalg.norm(ours - position_of(rows), axis=1).max() / FOOT)
    print(f"\ncase {case}: at most {misses[0]:.2g} ft from simulator 1, {misses[1]:.2g} ft from simulator 4")
    assert max(misses) < 2.0 * CASES[case][3]


def test_brick_tumbles_within_twice_the_published_spread_of_both_simulators(fly_case):
    flight = fly_case("02")
    for rows in published("02"):
        states = flight.at(rows.time.to_numpy(copy=True))[0]
        rate_miss = np.abs(np.degrees(states[:, three(RATE)]) - rows[RATES].values).max()
        ours = Rotation.from_quat(states[:, ATTITUDE : ATTITUDE + 4], scalar_first=True)
        angle_miss = np.degrees((ours.inv() * attitude_of(rows)).magnitude().max())
        print(f"\nbrick: at most {rate_miss:.2g} deg/s and {angle_miss:.2g} deg")
        assert rate_miss < 2.0 * RATE_SPREAD_DEG_S
        assert angle_miss < 2.0 * RATE_SPREAD_DEG_S
