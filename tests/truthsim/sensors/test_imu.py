"""The IMU as a whole: what it senses, where it sits, and its noise against the data sheet."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from truthsim.common.state import ATTITUDE, DELTA_VELOCITY, POSITION, three

DEG_H = math.radians(1.0) / 3600.0


def imu(output="rate", rate_hz=50.0, accelerometer=(), gyro=(), **more):
    parts = {"accelerometer": dict(accelerometer), "gyro": dict(gyro)}
    return {"kind": "imu", "output": output, "rate_hz": rate_hz, **parts, **more}


def rates(stream):
    """Accelerometer and gyro readings as rates, whichever form the sensor gives."""
    if "acceleration" in stream.data:
        return stream.data["acceleration"], stream.data["angular_rate"]
    interval = stream.time[1] - stream.time[0]
    return stream.data["delta_velocity"] / interval, stream.data["delta_angle"] / interval


def allan_deviation(runs, interval, tau):
    """Overlapping, and pooled over axes and runs."""
    total, n = np.cumsum(np.hstack(runs), axis=0) * interval, round(tau / interval)
    return np.sqrt(np.mean((total[2 * n :] - 2.0 * total[n:-n] + total[: -2 * n]) ** 2) / 2.0) / tau


@pytest.fixture(scope="module")
def adrift(orbiter, flown, reader):
    """An hour in free fall, not turning."""
    scenario = orbiter(3600.0, {"entry.spin_rpm": 0.0, "simulation.step_s": 0.1})
    flight = flown(scenario)
    return lambda sheet: reader(scenario, flight, sheet)


@pytest.mark.parametrize("output", ["rate", "increment"])
def test_accelerometer_in_free_fall_reads_zero(orbiter, flown, reader, output):
    scenario = orbiter(60.0)
    force, rate = rates(reader(scenario, flown(scenario, rate=(0.3, -0.2, 0.1)), imu(output))())
    assert not force.any()
    assert np.linalg.norm(rate, axis=1) == pytest.approx(math.sqrt(0.14), rel=1e-5)


def test_spin_pulls_each_axis_inward_from_its_own_place(orbiter, flown, reader):
    scenario = orbiter(5.0, {"entry.spin_rpm": 30.0})
    places = {"position_m": [[0.5, 0.3, 0.3], [0.1, 0.2, 0.0], [0.1, 0.0, -0.4]]}
    force, _ = rates(reader(scenario, flown(scenario), imu(accelerometer=places))())
    assert np.abs(force - math.pi**2 * np.array([0.0, -0.2, 0.4])).max() < 1e-9


def test_sensor_on_a_tumbling_body_feels_the_second_difference_of_its_place(orbiter, flown, reader):
    scenario, arm = orbiter(10.0, {"vehicle.inertia_kg_m2": [330.0, 260.0, 200.0]}), [0.4, -0.7, 0.5]
    flight = flown(scenario, rate=(0.5, -0.6, 0.4))
    stream = reader(scenario, flight, imu(rate_hz=100.0, accelerometer={"position_m": arm}))()
    attitude = Rotation.from_quat(flight.at(stream.time)[0][:, ATTITUDE : ATTITUDE + 4], scalar_first=True)
    expected = attitude[1:-1].inv().apply(np.diff(attitude.apply(arm), 2, axis=0) / 0.01**2)
    assert np.abs(stream.data["acceleration"][1:-1] - expected).max() < 2e-5


def test_increments_are_the_integrals_of_the_rates_over_the_interval_before(mission_flight, reader):
    scenario, flight = mission_flight("phoenix")
    place = {"position_m": [0.4, -0.7, 0.5]}
    fast = reader(scenario, flight, imu("rate", 400.0, place))()
    slow = reader(scenario, flight, imu("increment", 8.0, place))()
    for end in (120.0, 215.0, 300.0):
        span, row = np.abs(fast.time - end + 0.0625) < 0.063, np.searchsorted(slow.time, end)
        for rate, increment in (("acceleration", "delta_velocity"), ("angular_rate", "delta_angle")):
            integral = np.trapezoid(fast.data[rate][span], dx=0.0025, axis=0)
            assert slow.data[increment][row] == pytest.approx(integral, abs=5e-6)


def test_accelerometer_on_a_steady_descent_reads_the_planet_s_gravity(mission_flight, reader):
    scenario, flight = mission_flight("phoenix")
    force, _ = rates(reader(scenario, flight, imu())())
    radius = np.linalg.norm(flight.nodes.state[-1, three(POSITION)])
    assert force[-1] == pytest.approx([-scenario.planet.gm_m3_s2 / radius**2, 0.0, 0.0], abs=0.03)


def test_samples_fall_on_the_sensor_s_own_clock(orbiter, flown, reader):
    scenario = orbiter(1.0, {"simulation.start_s": -1.0})
    stream = reader(scenario, flown(scenario), imu(rate_hz=2.0, phase_s=0.2))()
    assert stream.time == pytest.approx([-0.8, -0.3, 0.2, 0.7])


@pytest.mark.parametrize(("output", "rate_hz"), [("rate", 32.0), ("increment", 8.0)])
def test_allan_deviation_of_white_noise_is_the_density_over_root_tau(adrift, output, rate_hz):
    force, rate = rates(adrift(imu(output, rate_hz, {"noise_m_s2_rthz": 5e-4}, {"noise_deg_rth": 0.07}))())
    for tau in (0.125, 1.0, 8.0):
        assert allan_deviation([force], 1.0 / rate_hz, tau) == pytest.approx(5e-4 / tau**0.5, rel=0.06)
        random_walk = math.radians(0.07) / math.sqrt(3600.0 * tau)
        assert allan_deviation([rate], 1.0 / rate_hz, tau) == pytest.approx(random_walk, rel=0.06)


def test_allan_deviation_of_drift_is_that_of_a_gauss_markov_process(adrift):
    """The curve follows from the autocovariance sigma^2 exp(-t / T), with x = tau / T."""
    memory = {"drift_time_s": 20.0}
    read = adrift(imu("increment", 8.0, memory | {"drift_m_s2": 1e-4}, memory | {"drift_deg_h": 0.3}))
    forces, turns = zip(*(rates(read(seed)) for seed in range(12)), strict=True)
    for tau in (2.0, 38.0, 120.0):
        x = tau / 20.0
        curve = math.sqrt(2.0 / x * (1.0 - (3.0 - 4.0 * math.exp(-x) + math.exp(-2.0 * x)) / (2.0 * x)))
        assert allan_deviation(forces, 0.125, tau) == pytest.approx(1e-4 * curve, rel=0.08)
        assert allan_deviation(turns, 0.125, tau) == pytest.approx(0.3 * DEG_H * curve, rel=0.08)


def test_allan_deviation_of_readout_noise_falls_as_one_over_tau(adrift):
    force, rate = rates(
        adrift(imu("increment", 8.0, {"readout_noise_m_s": 7e-5}, {"readout_noise_rad": 2e-5}))()
    )
    for tau in (0.125, 8.0):
        assert allan_deviation([force], 0.125, tau) == pytest.approx(3**0.5 * 7e-5 / tau, rel=0.03)
        assert allan_deviation([rate], 0.125, tau) == pytest.approx(3**0.5 * 2e-5 / tau, rel=0.03)


def test_biases_are_constant_in_a_flight_and_have_their_sigmas(orbiter, flown, reader, assert_normal):
    scenario = orbiter(0.1, {"entry.spin_rpm": 0.0})
    read = reader(scenario, flown(scenario), imu("rate", 50.0, {"bias_m_s2": 3e-3}, {"bias_deg_h": 1.0}))
    readings = np.array([rates(read(seed)) for seed in range(300)])
    assert not np.diff(readings, axis=2).any()
    assert_normal(readings[:, 0, 0], 3e-3)
    assert_normal(readings[:, 1, 0], DEG_H)


def test_event_rings_the_mount_at_the_stated_size_and_leaves_no_net_motion(
    orbiter, flown, reader, assert_normal
):
    events = {"bang": {"start_time_s": 1.0, "shock": 2.0}, "quiet": {"start_time_s": 4.0, "shock": 0.0}}
    scenario = orbiter(5.0, {"segments": events, "entry.spin_rpm": 0.0})
    flight, sizes = flown(scenario), ({"vibration_m_s2": 3.0}, {"vibration_deg_s": 1.0})
    read = reader(scenario, flight, imu("rate", 200.0, *sizes, vibration_hz=20.0, vibration_decay_s=0.2))
    force, rate = np.moveaxis([rates(read(seed)) for seed in range(200)], 1, 0)
    assert not force[:, :200].any()
    assert_normal(force[:, 200], 2.0 * 3.0)
    assert_normal(rate[:, 200], 2.0 * math.radians(1.0))
    assert force[:, 240] == pytest.approx(force[:, 200] / math.e)  # four cycles on
    assert np.abs(force[:, 790:]).max() < 1e-4
    increments = reader(scenario, flight, imu("increment", 200.0, *sizes))().data["delta_velocity"]
    assert np.abs(increments).max() > 1e-3
    assert np.abs(increments.sum(axis=0)).max() < 1e-9


def test_perfect_sheet_ignores_its_errors(mission_flight, reader):
    scenario, flight = mission_flight("pathfinder")
    errors = {"bias_m_s2": 1.0, "noise_m_s2_rthz": 1.0, "ranges_m_s2": [5.0], "vibration_m_s2": 3.0}
    stream = reader(scenario, flight, imu(accelerometer=errors, perfect=True))()
    assert stream.data["acceleration"] == pytest.approx(flight.at(stream.time)[1][:, three(DELTA_VELOCITY)])
