"""A user's own trajectory, recorded with our sensors."""

import math

import numpy as np
import pandas as pd
import pytest

import recon
import scenarios
import truthsim
import validation
from scenarios import InputError


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """Our own flight, its estimate, and its table."""
    truth, record = truthsim.simulate("phoenix", 4)
    truthsim.write_trajectory(truth, path := tmp_path_factory.mktemp("own") / "trajectory.csv")
    return (
        truth,
        recon.reconstruct("phoenix", record),
        pd.read_csv(path, comment="#", float_precision="round_trip"),
    )


def given(table, folder, mission="phoenix", **overrides):
    table.to_csv(folder / "table.csv", index=False)
    return scenarios.load(mission, {"simulation.trajectory": folder / "table.csv", **overrides})


def without(table, *starts):
    return table.drop(columns=[name for name in table if name.startswith(starts)])


def test_our_own_truth_read_back_gives_the_same_estimate_within_its_sigma(own, tmp_path):
    before, expected, table = own
    truth, record = truthsim.simulate(given(table, tmp_path), 4)
    estimate = recon.reconstruct("phoenix", record)
    np.testing.assert_allclose(truth.event_time, before.event_time)
    np.testing.assert_allclose(truth.position, before.position, rtol=0, atol=1e-6)
    assert estimate.attrs["health"] == "good"
    times = np.intersect1d(estimate.time, expected.time)
    for name in ("position", "velocity", "density", "temperature"):
        change = ((estimate[name] - expected[name]) / expected[f"{name}_sigma"]).sel(time=times)
        assert float(np.sqrt((change**2).mean())) < 0.3, name


def test_a_campaign_on_a_bare_table_draws_its_own_sensors_and_entry_state(own, tmp_path):
    scenario = given(without(own[2], "segment", "mass", "pressure"), tmp_path)
    runs = validation.montecarlo(scenario, 3, workers=1, progress=False).runs
    assert runs.altitude_at_entry.nunique() == 3
    assert (runs.worst_over_sigma < 4.0).all()


def test_without_air_the_trajectory_is_still_scored(own, tmp_path):
    scenario = given(without(own[2], "density", "pressure", "temperature", "wind"), tmp_path)
    with pytest.warns(truthsim.SimulationWarning, match="'weather' records nothing: .* has no air"):
        truth, record = truthsim.simulate(scenario)
    table = validation.summarise(validation.score(truth, recon.reconstruct(scenario, record)))
    assert table.rms_error_over_sigma["position", "whole flight"] < 3.0
    assert "density" not in table.index


def test_a_table_from_another_gravity_field_is_warned_of(own, tmp_path):
    with pytest.warns(truthsim.SimulationWarning, match="departs from the scenario's gravity"):
        truthsim.simulate(given(without(own[2], "gravitation"), tmp_path, **{"planet.j2": 1.9e-3}))


def test_a_spinning_body_in_a_straight_line_senses_minus_gravity_and_its_spin(tmp_path):
    time, spin = np.arange(100.0, 120.0, 0.02), 0.7
    columns = {"time [s]": time, "position_x [km]": 3600.0 - (time - 110.0), "velocity_x [km/s]": -1.0}
    columns |= {
        f"{name}_{axis} [{unit}]": 0.0
        for name, unit in (("position", "m"), ("velocity", "m/s"))
        for axis in "yz"
    }
    columns |= {"quaternion_w": np.cos(0.5 * spin * time), "quaternion_x": np.sin(0.5 * spin * time)}
    keys = {
        "simulation.trajectory_frame": "inertial",
        "entry.time_s": 110.0,
        "planet.j2": 0.0,
        "sensors.imu.perfect": True,
    }
    table = pd.DataFrame(columns | {"quaternion_y": 0.0, "quaternion_z": 0.0})
    with pytest.warns(truthsim.SimulationWarning):
        _, record = truthsim.simulate(
            scenario := given(table, tmp_path, **keys, **{"sensors.imu.accelerometer.position_m": [0.0] * 3})
        )
    imu = record.streams["imu"]
    radius = 3600e3 - 1e3 * (imu.time - 0.0025 - 110.0)
    np.testing.assert_allclose(
        imu.data["delta_velocity"][:, 0] * 200.0, scenario.planet.gm_m3_s2 / radius**2, rtol=1e-8
    )
    np.testing.assert_allclose(
        imu.data["delta_angle"] * 200.0, np.tile([spin, 0, 0], (len(radius), 1)), atol=1e-7
    )
    assert "fix" not in record.streams


def test_a_coarse_table_is_refused_with_a_step_that_is_then_taken(own, tmp_path):
    with pytest.raises(
        InputError, match=r"too coarse for the IMU. Write it with a step of 0.0\d+ s"
    ) as refusal:
        truthsim.simulate(given(own[2].iloc[::40], tmp_path))
    step = float(str(refusal.value).split("step of ")[1].split()[0])
    truth, _ = truthsim.simulate(
        scenarios.load("phoenix", {"simulation.output_hz": math.ceil(1.0 / step)}), 4
    )
    truthsim.write_trajectory(truth, tmp_path / "fine.csv")
    assert truthsim.simulate(scenarios.load("phoenix", {"simulation.trajectory": tmp_path / "fine.csv"}))[
        1
    ].streams


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: without(table, "velocity_y"), "no column named 'velocity_y'"),
        (lambda table: table.iloc[::-1], "line 3: the time goes back"),
        (lambda table: table.assign(quaternion_w=2.0), "line 2: the quaternion's length"),
        (lambda table: table.assign(**{"time [s]": table["time [s]"] + 500.0}), "entry.time_s"),
        (lambda table: table.replace({"segment": {"parachute": "parachut"}}), "Did you mean 'parachute'"),
        (
            lambda table: table.assign(**{"velocity_z [m/s]": table["velocity_z [m/s]"] + 5.0}),
            "5.0 m/s from the rate",
        ),
        (lambda table: table.rename(columns=lambda name: name.replace("[m]", "[km]")), "Check their unit"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(own, tmp_path, spoil, message):
    with pytest.raises(InputError, match=message):
        truthsim.simulate(given(spoil(own[2].iloc[:3000] if "parach" not in message else own[2]), tmp_path))
