"""Faults of the flight itself: the truth departs from a record that goes on stating what was expected."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenarios
import truthsim

FAULTS = {
    "entry_attitude": {"angle_deg": 1.0},
    "entry_time": {"offset_s": 0.5},
    "site_elevation": {"offset_m": 500.0, "slope_deg": 5.0},
}


def flight(kind=None, seed=3, **keys):
    """Phoenix over smooth ground, with its entry dispersed."""
    faults = {"secret": {"kind": kind} | FAULTS[kind] | keys} if kind else {}
    overrides = {"faults": faults, "simulation.disperse": ["entry"], "sensors.imu.rate_hz": 4.0}
    overrides["entry.sigma.time_s"] = 0.0
    return truthsim.simulate(scenarios.load("phoenix", overrides), seed)


@pytest.fixture(scope="module")
def healthy():
    return flight()


def attitude(truth, time=0.0):
    return Rotation.from_quat(truth.quaternion.sel(time=time).values, scalar_first=True)


@pytest.mark.parametrize("kind", FAULTS)
def test_record_states_all_that_it_would_without_the_fault(healthy, kind, tmp_path):
    truth, record = flight(kind)
    assert truth.time[-1] != healthy[0].time[-1]
    assert record.to_dataset().attrs == healthy[1].to_dataset().attrs
    assert set(record.to_dataset().variables) == set(healthy[1].to_dataset().variables)
    assert record.streams["imu"].time[0] == healthy[1].streams["imu"].time[0]
    texts = [
        scenarios.export_record(own, tmp_path / name).read_text()
        for name, own in (("a", record), ("b", healthy[1]))
    ]
    assert texts[0] == texts[1]


def test_entry_attitude_is_off_about_the_given_body_axis(healthy):
    truth, _ = flight("entry_attitude", axis=[0.0, 3.0, 4.0])
    assert (attitude(healthy[0]).inv() * attitude(truth)).as_rotvec(degrees=True) == pytest.approx(
        [0, 0.6, 0.8]
    )
    assert truth.velocity.sel(time=0.0).equals(healthy[0].velocity.sel(time=0.0))


def test_entry_attitude_without_an_axis_is_off_by_the_angle_about_one_that_is_drawn(healthy):
    truth, other = flight("entry_attitude")[0], flight("entry_attitude", seed=4)[0]
    error = (attitude(healthy[0]).inv() * attitude(truth)).as_rotvec(degrees=True)
    assert np.linalg.norm(error) == pytest.approx(1.0)
    assert error == pytest.approx(truth.drawn_fault_secret_axis.values)
    assert error != pytest.approx(other.drawn_fault_secret_axis.values, abs=0.01)


@pytest.mark.parametrize("offset", [-1.5, 0.5])
def test_entry_time_delays_the_whole_flight_over_a_planet_that_does_not_change(healthy, offset):
    truth, before = flight("entry_time", offset_s=offset)[0], healthy[0]
    for time in (0.0, 150.0):
        assert truth.position.sel(time=time + offset).values == pytest.approx(
            before.position.sel(time=time).values, abs=1e-3
        )
        assert (attitude(before, time).inv() * attitude(truth, time + offset)).magnitude() < 1e-6
    assert truth.event_time.values[1:] == pytest.approx(before.event_time.values[1:] + offset, abs=1e-3)


def test_level_plateau_stands_its_offset_above_the_site():
    truth, _ = flight("site_elevation", slope_deg=0.0)
    assert (truth.altitude - truth.height).values == pytest.approx(500.0)


def test_sloping_plateau_is_a_plane_through_the_landing_point_of_the_level_one():
    pivot = flight("site_elevation", slope_deg=0.0)[0].position.values[-1]
    truth = flight("site_elevation")[0]
    azimuth, up = np.radians(float(truth.drawn_fault_secret_uphill)), pivot / np.linalg.norm(pivot)
    east = np.cross([0.0, 0.0, 1.0], up) / np.hypot(*up[:2])
    below = (truth.position / truth.radius).values * np.linalg.norm(pivot)
    uphill = (below - pivot) @ (np.sin(azimuth) * east + np.cos(azimuth) * np.cross(up, east))
    near, elevation = np.abs(uphill) < 1000.0, (truth.altitude - truth.height).values
    assert np.ptp(uphill[near]) > 500.0
    assert elevation[near] == pytest.approx(500.0 + np.tan(np.radians(5.0)) * uphill[near], abs=0.2)
    assert float(truth.altitude[-1]) == pytest.approx(500.0, abs=5.0)
