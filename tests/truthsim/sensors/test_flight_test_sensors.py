"""GNSS, the barometer and the thermometer, against their equations."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenarios
import truthsim

NOMINAL = {"simulation.disperse": [], "sensors": False, "simulation.output_hz": 10.0}


@pytest.fixture(scope="module")
def drop(flown, reader):
    scenario = scenarios.load("drop_test", NOMINAL)
    flight, truth = flown(scenario), truthsim.simulate(scenario)[0]
    return scenario, truth, lambda sheet, seed=0: reader(scenario, flight, sheet)(seed)


def places(scenario, stream):
    return scenario.planet.ellipsoid.position(
        *(stream.data[f"gnss_{n}"] for n in ("latitude", "longitude", "height"))
    )


def test_a_fix_is_of_the_antenna_and_is_tagged_late(drop):
    scenario, truth, read = drop
    stream = read({"kind": "gnss", "rate_hz": 1.0, "position_m": [1.0, 2.0, -3.0], "latency_s": 0.3})
    there = truth.sel(time=stream.time - 0.3, method="nearest", tolerance=1e-6)
    arm = Rotation.from_quat(there.quaternion.values, scalar_first=True).apply([1.0, 2.0, -3.0])
    assert places(scenario, stream) == pytest.approx(there.position.values + arm, abs=1e-3)


def test_its_velocity_is_the_rate_of_its_position(drop):
    scenario, _, read = drop
    stream = read({"kind": "gnss", "rate_hz": 50.0, "position_m": [1.0, 2.0, -3.0]})
    late, data = stream.time > 60.0, stream.data
    sink = -np.gradient(data["gnss_height"], stream.time)
    per_radian = scenario.planet.ellipsoid.meridian_radius(data["gnss_latitude"]) + data["gnss_height"]
    north = np.gradient(data["gnss_latitude"], stream.time) * per_radian
    assert data["gnss_velocity"][late][:-1, ::2] == pytest.approx(
        np.column_stack([north, sink])[late][:-1], abs=0.02
    )


def test_its_drift_has_the_stated_size_and_correlation_time(drop, assert_normal):
    _, _, read = drop
    sheet = {"kind": "gnss", "rate_hz": 1.0, "drift_vertical_m": 3.0, "drift_time_s": 5.0}
    exact = read(sheet | {"drift_vertical_m": 0.0}).data["gnss_height"]
    errors = np.array([read(sheet, seed).data["gnss_height"] - exact for seed in range(20)])
    assert_normal(errors[:, ::25], 3.0)
    assert np.mean(errors[:, 5:] * errors[:, :-5]) / 9.0 == pytest.approx(np.exp(-1.0), abs=0.1)


def test_it_repeats_its_last_fix_after_a_shock(drop):
    _, truth, read = drop
    stream = read({"kind": "gnss", "rate_hz": 5.0, "lock_limit_m_s2": 15.0, "reacquire_s": 8.0})
    shaken = truth.time.values[np.linalg.norm(truth.specific_force, axis=1) > 15.0]
    frozen = stream.time[1:][(np.diff(stream.data["gnss_height"]) == 0.0) & (stream.time[1:] > 1.0)]
    assert (frozen[0], frozen[-1]) == pytest.approx((shaken[0], shaken[-1] + 8.0), abs=0.7)


def test_a_barometer_reads_its_share_of_the_dynamic_pressure(drop):
    _, truth, read = drop
    stream = read({"kind": "barometer", "rate_hz": 1.0, "pressure_coefficient": 0.4})
    there = truth.sel(time=stream.time, method="nearest")
    assert stream.data["static_pressure"] == pytest.approx(there.pressure + 0.4 * there.dynamic_pressure)


def test_a_thermometer_that_stops_the_flow_reads_the_total_temperature(drop):
    _, truth, read = drop
    stream = read({"kind": "thermometer", "rate_hz": 1.0, "recovery_factor": 1.0})
    there = truth.sel(time=stream.time, method="nearest")
    total = there.temperature * (1.0 + 0.2 * there.mach**2)
    assert stream.data["air_temperature"] == pytest.approx(total.values, abs=0.02)


def test_a_lagging_sensor_follows_a_ramp_one_time_constant_late(drop):
    _, truth, read = drop
    stream = read({"kind": "thermometer", "rate_hz": 1.0, "lag_s": 4.0})
    steady = stream.time > 100.0
    earlier = np.interp(stream.time - 4.0, truth.time, truth.temperature)
    assert stream.data["air_temperature"][steady] == pytest.approx(earlier[steady], abs=0.01)
