"""The variables against the horizon, and the heating. `-s -m slow` prints the manual's figures."""

import numpy as np
import pytest
from rasterio.warp import transform
from scipy.spatial.transform import Rotation

import scenarios
import truthsim
import validation
from recon.common.uncertain import Uncertain
from recon.results.horizon import horizon_columns
from recon.trajectory.motion import Trajectory
from scenarios.datasets.variables import DERIVED, WRAPPING
from validation.scoring.case import reconstruct_quietly

ENTRY = {"frame": "planet", "speed_m_s": 5500.0, "flight_path_deg": -13.0, "azimuth_deg": 200.0}
ENTRY |= {"bank_deg": -140.0, "alpha_deg": 0.0, "beta_deg": 0.0}
SINGULAR = 10.0  # degrees of sigma


@pytest.fixture(scope="module")
def flown():
    scenario = scenarios.load("phoenix", {"entry": ENTRY, "simulation.disperse": []})
    truth, record = truthsim.simulate(scenario, seed=0)
    return scenario, truth, reconstruct_quietly(scenario, record)


@pytest.mark.parametrize("side", [1, 2])
def test_the_entry_has_the_scenario_s_angles(flown, side):
    at = flown[side].sel(time=0.0)
    level, path = 5500.0 * np.cos(np.radians(13.0)), np.radians(200.0)
    expected = {
        "flight_path": -13.0,
        "azimuth": 200.0,
        "bank": -140.0,
        "yaw": 200.0,
        "pitch": -13.0,
        "roll": -140.0,
    }
    for name, value in expected.items():
        assert float(at[name]) == pytest.approx(value, abs=0.1 if side == 2 else 1e-6), name
    velocity = [at[f"velocity_{way}"].item() for way in ("north", "east", "down")]
    assert velocity == pytest.approx(
        [level * np.cos(path), level * np.sin(path), 5500.0 * np.sin(np.radians(13.0))], abs=0.5
    )


def test_yaw_pitch_and_roll_are_scipy_s_euler_angles(flown):
    for at in (flown[1].isel(time=n) for n in range(0, flown[1].sizes["time"], 500)):
        up = at.position.values / at.radius.item()
        east = np.cross([0.0, 0.0, 1.0], up) / np.hypot(*up[:2])
        local = Rotation.from_matrix([np.cross(up, east), east, -up])
        angles = (local * Rotation.from_quat(at.quaternion, scalar_first=True)).as_euler("ZYX", degrees=True)
        miss = (angles - [at[name].item() for name in ("yaw", "pitch", "roll")] + 180.0) % 360.0 - 180.0
        assert np.abs(miss).max() < 1e-6


def test_the_ranges_are_proj_s_distance_and_bearing_in_a_right_spherical_triangle(flown):
    scenario, truth, _ = flown
    radius, entry, end = 1e3 * scenario.site.radius_km, scenario.entry, truth.isel(time=-1)
    centred = f"+proj=aeqd +R={radius} +lat_0={entry.latitude_deg} +lon_0={entry.longitude_deg}"
    east, north = np.ravel(
        transform(f"+proj=longlat +R={radius}", centred, [end.longitude.item()], [end.latitude.item()])
    )
    arc, aside = np.hypot(east, north) / radius, np.arctan2(east, north) - np.radians(200.0)
    assert end.crossrange.item() == pytest.approx(radius * np.arcsin(np.sin(arc) * np.sin(aside)), abs=0.01)
    assert end.downrange.item() == pytest.approx(radius * np.arctan(np.tan(arc) * np.cos(aside)), abs=0.01)


def test_the_heat_load_in_an_exponential_atmosphere_is_allen_and_eggers_s(tmp_path):
    """Q = k V^2 sqrt(pi beta H / (R_n sin gamma)), for a steep, straight path. beta is m / (C_D S)."""
    heights = np.arange(0.0, 200e3, 1e3)
    rows = "\n".join(f"{own},200,{0.5 * np.exp(-own / 1e4)}" for own in heights)
    (tmp_path / "air.csv").write_text(f"altitude [m],temperature [K],density [kg/m3]\n{rows}")
    steep = ENTRY | {"speed_m_s": 2e4, "flight_path_deg": -80.0}
    keys = {"entry": steep, "atmosphere": {"table": str(tmp_path / "air.csv"), "layers": "spherical"}}
    keys |= {"simulation": {"disperse": [], "step_s": 0.001, "output_hz": 100.0, "start_s": 0.0}}
    scenario = scenarios.load(
        "pathfinder", keys | {"sensors": False, "segments": False, "vehicle.ablated_fraction": 0.0}
    )
    truth = truthsim.simulate(scenario)[0]
    peak = truth.isel(time=int(truth.heat_flux.argmax("time")))
    beta = float(peak.dynamic_pressure / peak.deceleration)
    expected = 1.9027e-4 * 2e4**2 * np.sqrt(np.pi * beta * 1e4 / (0.6638 * np.sin(np.radians(80.0))))
    assert truth.heat_load[-1].item() == pytest.approx(expected, rel=0.02)
    assert peak.speed.item() == pytest.approx(2e4 * np.exp(-1.0 / 6.0), rel=0.02)


def test_the_reynolds_number_has_the_standard_atmosphere_s_viscosity():
    truth = truthsim.simulate(scenarios.load("drop_test", {"simulation.disperse": [], "sensors": False}))[0]
    at = truth.isel(time=int(np.abs(truth.temperature - 255.676).argmin("time")))
    assert at.reynolds.item() == pytest.approx(
        at.speed.item() * 1.0 / 2.2110e-5, rel=3e-3
    )  # its table, at 5 km


def test_each_is_within_its_sigma_and_in_the_event_table(flown):
    _, truth, estimate = flown
    score, mortar = validation.score(truth, estimate), estimate.sel(event="parachute")
    there = truth.sel(time=truth.event_time.sel(event="parachute").item())
    for name in DERIVED:
        assert np.sqrt((score[f"{name}_error_over_sigma"] ** 2).mean()) < 3.0, name
        miss = float(mortar[f"event_{name}"] - there[name])
        miss = (miss + 180.0) % 360.0 - 180.0 if name in WRAPPING else miss
        assert abs(miss) < 4.0 * mortar[f"event_{name}_sigma"], name
    assert all(np.abs(score[f"{name}_error"]).max() <= 180.0 for name in WRAPPING)
    assert estimate.heat_load[-1] == mortar.event_heat_load


def test_a_vertical_descent_has_any_azimuth_and_a_sound_flight_path_angle(flown):
    position = Uncertain(np.array([[3.4e6, 0.0, 0.0]]))
    velocity = Uncertain(np.array([[-50.0, 1e-3, 0.0]]), {"drift": np.eye(3)[1:, None]})
    found = {
        name: np.degrees(own)
        for name, *own in horizon_columns(flown[0], Trajectory(np.zeros(1), position, velocity))
    }
    assert found["azimuth"][1] == pytest.approx(360.0 / 12.0**0.5, rel=0.03)
    assert found["flight_path"].ravel() == pytest.approx([-90.0, np.degrees(2.0**0.5 / 50.0)], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["phoenix", "mer"])
def test_their_sigmas_are_honest_wherever_they_are_not_singular(name):
    """An elevation is singular where its azimuth is."""
    scenario, rows = scenarios.load(name), []
    for seed in range(1000, 1200):
        truth, record = truthsim.simulate(scenario, seed)
        score = validation.score(truth, reconstruct_quietly(scenario, record))
        rows.append([])
        for own in DERIVED:
            azimuth = {"flight_path": "azimuth", "pitch": "yaw"}.get(own, own)
            kept = (score.time > 0.0) & ((azimuth not in WRAPPING) | (score[f"{azimuth}_sigma"] < SINGULAR))
            kept &= (own not in ("reynolds", "heat_flux", "heat_load")) | (score.extrapolated == 0)
            rows[-1].append(float((score[f"{own}_error_over_sigma"][kept] ** 2).mean()))
    found = dict(zip(DERIVED, np.sqrt(np.mean(rows, axis=0)).round(2).tolist(), strict=True))
    print(f"\n{name}: {found}")
    outside = {own for own, ratio in found.items() if not 0.85 <= ratio <= 1.15}
    if name == "phoenix" and outside == {"azimuth", "bank"}:
        pytest.xfail("These two are overconfident, as the manual says.")
    assert not outside
