import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

import scenarios
import truthsim
from truthsim.common.draws import Draws
from truthsim.common.state import ATTITUDE, MASS, POSITION, VELOCITY, three
from truthsim.vehicle.entry import cartesian, navigated_entry, passage_time, true_state

KEYS = ("radius_km", "latitude_deg", "longitude_deg", "speed_m_s", "flight_path_deg", "azimuth_deg")


def elements(position, velocity):
    """The six entry elements, in the order and units of `KEYS`."""
    radius, speed = np.linalg.norm(position), np.linalg.norm(velocity)
    up = position / radius
    east = np.cross([0.0, 0.0, 1.0], up) / np.hypot(up[0], up[1])
    latitude, longitude = np.arcsin(up[2]), np.arctan2(up[1], up[0])
    path, azimuth = (
        np.arcsin(velocity @ up / speed),
        np.arctan2(velocity @ east, velocity @ np.cross(up, east)),
    )
    angles = np.degrees([latitude, longitude % (2 * np.pi), path, azimuth % (2 * np.pi)])
    return np.array([radius / 1e3, *angles[:2], speed, *angles[2:]])


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.floats(-80.0, 80.0), st.floats(1.0, 359.0), st.floats(1.0, 359.0), *[st.floats(-30.0, 30.0)] * 2)
def test_truth_starts_at_the_stated_entry_state(bare, latitude, longitude, azimuth, alpha, beta):
    stated = dict(zip(KEYS, [3522.2, latitude, longitude, 7000.0, -60.0, azimuth], strict=True))
    entry = stated | {"frame": "planet", "alpha_deg": alpha, "beta_deg": beta, "bank_deg": 50.0}
    scenario = bare({"entry": entry, "site.latitude_deg": latitude, "atmosphere.density_scale": 0.0})
    start = truthsim.simulate(scenario)[0].sel(time=0.0)
    assert elements(start.position.values, start.velocity.values) == pytest.approx(list(stated.values()))
    assert (float(start.alpha), float(start.beta)) == pytest.approx((alpha, beta), abs=1e-9)


def test_planet_s_rotation_separates_the_two_frames(bare):
    eastward = {"latitude_deg": 0.0, "longitude_deg": 0.0, "azimuth_deg": 90.0}
    inertial, planet = (bare({"entry": eastward | {"frame": f}}).entry for f in ("inertial", "planet"))
    assert cartesian(planet, 7e-5)[1] - cartesian(inertial, 7e-5)[1] == pytest.approx([0, 7e-5 * 3522200, 0])


def test_positive_bank_lowers_the_right_side(bare):
    level = {"latitude_deg": 0.0, "longitude_deg": 0.0, "flight_path_deg": -1e-9, "alpha_deg": 0.0}
    attitude = cartesian(bare({"entry": level | {"bank_deg": 30.0}}).entry, 0.0)[2]
    assert attitude.apply([0.0, 1.0, 0.0])[0] == pytest.approx(-0.5)


def test_true_state_misses_the_navigated_one_by_the_stated_covariance(bare, assert_normal):
    correlation = np.eye(6)
    correlation[0, 4] = correlation[4, 0] = -0.8
    correlation[1, 5] = correlation[5, 1] = 0.5
    scenario = bare({"entry.sigma.correlation": correlation})
    misses, tilts, delivered, masses = [], [], [], []
    for seed in range(800):
        navigated = navigated_entry(scenario, Draws(seed))
        state = true_state(scenario, navigated, Draws(seed), Draws(seed))
        known = [getattr(navigated, key) for key in KEYS]
        misses.append(elements(state[three(POSITION)], state[three(VELOCITY)]) - known)
        attitude = Rotation.from_quat(state[ATTITUDE : ATTITUDE + 4], scalar_first=True)
        believed = cartesian(navigated, scenario.planet.rotation_rad_s)[2]
        tilts.append((attitude * believed.inv()).as_rotvec(degrees=True))
        delivered.append(navigated.flight_path_deg - scenario.entry.flight_path_deg)
        masses.append(state[MASS] / 585.3 - 1.0)
    for miss, sigma in zip(np.transpose(misses), [1.7, 0.04, 0.01, 0.7, 0.02, 0.02], strict=True):
        assert_normal(miss, sigma)
    assert np.corrcoef(np.transpose(misses)) == pytest.approx(correlation, abs=0.14)
    assert_normal(tilts, 0.5)
    assert_normal(delivered, 0.1)
    assert_normal(masses, 0.002)


@pytest.mark.parametrize("seed", range(4))
def test_vehicle_has_its_entry_state_at_the_drawn_time_and_timers_stay_on_the_axis(seed):
    keys = {"sensors": False, "simulation.disperse": ["entry"], "segments.ballast_1.start_delay_s": 200.0}
    punctual, _ = truthsim.simulate(scenarios.load("msl", keys | {"entry.sigma.time_s": 0.0}), seed)
    truth, record = truthsim.simulate(scenarios.load("msl", keys | {"entry.sigma.time_s": 1.0}), seed)
    passage = float(truth.drawn_entry_time)
    assert passage != 0.0
    # From before the passage alone, since the thrusters start at it.
    before = truth.sel(time=slice(passage - 0.2, passage))
    for name, tolerance in (("position", 1e-4), ("velocity", 1e-6), ("quaternion", 1e-8)):
        found = CubicSpline(before.time, before[name])(passage)
        assert found == pytest.approx(punctual[name].sel(time=0.0).values, abs=tolerance), name
    assert truth.event_time.values[:2] == pytest.approx([0.0, 200.0])
    assert (float(truth.time[0]), record.entry.time_s) == (-60.0, 0.0)


def test_time_of_the_entry_state_has_its_sigma(bare, assert_normal):
    scenario = bare({"entry.sigma.time_s": 0.5})
    assert_normal([passage_time(scenario, Draws(seed)) for seed in range(500)], 0.5)
