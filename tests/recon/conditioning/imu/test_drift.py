"""A zero offset that drifts beyond the data sheet is doubted, and one that does not is left alone."""

import numpy as np
import pytest

import scenarios
import truthsim
from recon.common.findings import Notes
from recon.conditioning.imu import drift
from recon.conditioning.imu.zero import BIAS, DRIFT, calibrate_zero
from recon.conditioning.record import condition_record
from scenarios.config.schema.sensors import Accelerometer

STEP, NOISE, COAST_END, GROWTH_TIME = 0.1, 1e-5, -20.0, 6.0
EDGES = np.arange(-60.0, 10.01, STEP)
CENTRE = EDGES[1:] - 0.5 * STEP
GAIN = np.zeros((len(CENTRE), 3), dtype=np.intp)
DRAG = np.outer(-1e-5 * np.exp((CENTRE - COAST_END) / GROWTH_TIME), [1.0, 0.0, 0.0])


def noise(seed):
    return np.random.default_rng(seed).normal(0.0, NOISE / STEP**0.5, DRAG.shape)


def ramp(rate, onset, axis=0):
    return np.outer(rate * np.maximum(CENTRE - onset, 0.0), np.eye(3)[axis])


@pytest.fixture
def calibrate(signal_of):
    def calibrate(mean, repair=True, pulse=0.0, **sheet):
        signal, notes = signal_of(EDGES, mean, NOISE, pulse=pulse), Notes()
        triad = Accelerometer(bias_m_s2=1e-3, **sheet).triad
        force, zero = calibrate_zero(
            signal, GAIN, triad, COAST_END, GROWTH_TIME, notes, name="imu", repair=repair
        )
        return force, zero, tuple(notes.findings)

    return calibrate


@pytest.mark.parametrize("drift_time", [10.0, 300.0, 1e5])
@pytest.mark.parametrize(("rate", "onset", "axis"), [(5e-6, -60.0, 0), (-2e-5, -35.0, 0), (1e-5, -45.0, 2)])
def test_the_sigma_becomes_the_error_that_a_ramp_leaves(calibrate, rate, onset, axis, drift_time):
    force, zero, [finding] = calibrate(DRAG + noise(0) + ramp(rate, onset, axis), drift_time_s=drift_time)
    assert finding.cause == f"the zero offset of accelerometer {'xyz'[axis]} of 'imu'"
    assert (finding.start, finding.end, finding.suspect) == (-60.0, 4.0, False)
    error = np.interp(finding.end, CENTRE, (force.mean - DRAG - noise(0))[:, axis])
    decay = np.exp(-(finding.end - zero.time) / drift_time)
    sigma = np.linalg.norm(zero.root[axis, :, BIAS] + decay * zero.root[axis, :, DRIFT])
    assert sigma == pytest.approx(abs(error), rel=0.25)


def test_a_doubt_changes_no_value_and_needs_repair(calibrate):
    mean = DRAG + noise(0) + ramp(1e-5, -50.0)
    (doubted, wide, findings), (trusted, narrow, unrepaired) = calibrate(mean), calibrate(mean, repair=False)
    assert [own.suspect for own in (*findings, *unrepaired)] == [False, True]
    assert np.array_equal(doubted.mean, trusted.mean)
    assert np.array_equal(wide.root[1:], narrow.root[1:])
    assert np.linalg.norm(wide.root[0]) > 100.0 * np.linalg.norm(narrow.root[0])


def test_a_drift_that_the_sheet_allows_is_no_finding(calibrate):
    assert not calibrate(DRAG + noise(0) + ramp(5e-6, -60.0), drift_m_s2=5e-4)[2]


def test_scatter_beyond_the_sheet_is_not_taken_for_a_drift(calibrate):
    assert not [seed for seed in range(20) if calibrate(DRAG + 10.0 * noise(seed))[2]]


@pytest.mark.parametrize("bias", [3e-5, 1e-4, 9.5e-4])
def test_rare_pulses_are_not_taken_for_a_drift(calibrate, bias):
    pulse = 2.7e-3
    total = np.cumsum(np.vstack([[0.1 * pulse, 0.5 * pulse, 0.9 * pulse], (DRAG + bias) * STEP]), axis=0)
    assert not calibrate(pulse * np.diff(np.floor(total / pulse), axis=0) / STEP, pulse=pulse)[2]


def test_false_alarms_come_as_often_as_is_set(calibrate, monkeypatch):
    """At a chance of 0.1, 200 flights give 20 +- 4.2 alarms. The allowance for waves in a drag lowers it."""
    monkeypatch.setattr(drift, "FALSE_ALARM", 0.1)
    assert 7 <= sum(bool(calibrate(noise(seed))[2]) for seed in range(200)) <= 33


@pytest.mark.parametrize("method", ["drag", "ratios", "ekf", "ukf", "batch"])
def test_each_method_reports_a_drifting_zero_and_its_density_s_sigma_covers_it(flight, method):
    def drifting(time, data):
        data["acceleration"][:, 0] -= 2e-5 * np.maximum(time + 35.0, 0.0)

    case = flight("pathfinder").with_stream("imu", drifting)
    truth, estimate = case.paired(method, low=115.0)
    assert "the zero offset of accelerometer x of 'imu' in doubt" in estimate.attrs["warnings"]
    assert np.abs((estimate.density - truth.density) / estimate.density_sigma).max() < 2.5

    truth, estimate = case.believing({"reconstruction.repair": False}).paired(method, low=115.0)
    assert estimate.attrs["health"] == "suspect"
    assert np.abs((estimate.density - truth.density) / estimate.density_sigma).max() > 4.0


@pytest.mark.parametrize("name", ["pathfinder", "phoenix", "mer", "msl"])
def test_a_healthy_flight_has_no_finding(flight, name):
    assert not flight(name).conditioned.notes.findings


@pytest.mark.slow
@pytest.mark.parametrize(("name", "count"), [("pathfinder", 400), ("phoenix", 40), ("mer", 40), ("msl", 40)])
def test_healthy_flights_are_seldom_doubted(name, count):
    """Three or more of 400 have a chance of 0.008 at the rate that is set."""
    scenario = scenarios.load(name)
    records = (truthsim.simulate(scenario, seed)[1] for seed in range(5000, 5000 + count))
    doubted = sum(bool(condition_record(scenario, own, ports=False).notes.findings) for own in records)
    print(f"{name}: {doubted} of {count} healthy flights are doubted")
    assert doubted < 3
