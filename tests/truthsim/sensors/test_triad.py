"""The error chain of three accelerometers or gyros, fed with known signals."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import scenarios
from scenarios.config.schema.sensors import Accelerometer, Gyro
from truthsim.common.draws import Draws
from truthsim.sensors.common.triad import as_increments, as_samples, with_analogue_errors

G, INTERVAL = 9.795433, 1.0 / 32.0
RANGES = G * np.array([0.016, 0.8, 40.0])
SWITCHED = {"ranges_m_s2": tuple(RANGES.tolist())}


def convert(axial, seed=0, **sheet):
    """Readings and ranges for a signal on x, with y and z at rest."""
    signal = np.outer(axial, [1.0, 0.0, 0.0])
    return as_samples(Accelerometer(**SWITCHED, **sheet).triad, signal, INTERVAL, "m/s2", Draws(seed))


def test_scale_factor_and_misalignment_have_their_sigmas(assert_normal):
    triad = Accelerometer(scale_factor=3e-4, misalignment_rad=1e-4).triad
    errors = np.array(
        [with_analogue_errors(triad, np.eye(3), 1.0, "", Draws(seed)) - np.eye(3) for seed in range(400)]
    )
    diagonal = np.eye(3, dtype=bool)
    assert_normal(errors[:, diagonal], 3e-4)
    assert_normal(errors[:, ~diagonal], 1e-4)


def test_drift_has_its_sigma_from_the_first_sample(assert_normal):
    triad = Accelerometer(drift_m_s2=1e-4).triad
    assert_normal(
        [with_analogue_errors(triad, np.zeros((2, 3)), 0.01, "", Draws(seed))[0] for seed in range(400)], 1e-4
    )


def test_each_axis_climbs_and_descends_through_its_ranges_without_saturating():
    rise = -np.geomspace(1e-3, 160.0, 2000)
    signal = np.concatenate([rise, rise[::-1]])
    reading, state = convert(signal)
    switches = np.flatnonzero(np.diff(state[:, 0]))
    assert list(state[switches + 1, 0]) == [1, 2, 1, 0]
    assert -signal[switches[:2]] == pytest.approx(0.9 * RANGES[:2], rel=0.01)
    assert np.array_equal(reading[:, 0], signal)
    assert not state[:, 1:].any()


def test_signal_that_hovers_at_a_threshold_switches_once():
    _, state = convert(0.9 * RANGES[0] * (1.0 - 0.05 * np.cos(np.arange(200.0))))
    assert np.count_nonzero(np.diff(state[:, 0])) == 1


def test_fourteen_bits_round_to_a_step_of_each_range():
    signal = np.geomspace(1e-3, 300.0, 6000)
    reading, state = convert(signal, bits=14)
    for number, step in enumerate(RANGES / 8192.0):
        inside = state[:, 0] == number
        counts = reading[inside, 0] / step
        assert counts == pytest.approx(np.round(counts), abs=1e-9)
        assert np.std(counts - signal[inside] / step) == pytest.approx(12**-0.5, rel=0.05)


def test_converter_noise_is_in_steps_of_the_range_in_use(assert_normal):
    reading, _ = convert(np.full(4000, 100.0), bits=14, noise_counts=2.0)
    counts = math.sqrt(2.0**2 + 1.0 / 12.0)
    assert_normal(reading[:, 0] - 100.0, counts * RANGES[2] / 8192.0)
    assert_normal(reading[:, 1:], counts * RANGES[0] / 8192.0)


def test_each_range_has_its_own_offset(assert_normal):
    sigmas, signal = (3e-5, 5e-4, 0.024), np.repeat([0.01, 1.0, 100.0, 1.0, 0.01], 3)
    errors = np.array([convert(signal, seed, offsets_m_s2=sigmas)[0][:, 0] - signal for seed in range(400)])
    for column, sigma in zip((2, 5, 8), sigmas, strict=True):
        assert_normal(errors[:, column], sigma)
    assert errors[:, [11, 14]] == pytest.approx(errors[:, [5, 2]])
    assert abs(np.corrcoef(errors[:, 2], errors[:, 5])[0, 1]) < 0.2


def test_switch_to_forty_g_leaves_the_spike_of_pathfinder_s_archive():
    """There it reads 36 g where the truth is 0.7 g, is wrong for up to 0.5 s, and adds a false 35 m/s."""
    signal = G * np.linspace(0.70, 0.74, 64)
    settling = scenarios.load("pathfinder").sensors["imu"].accelerometer.settling_s
    reading, state = convert(signal, settling_s=settling)
    error, first = reading[:, 0] - signal, np.argmax(state[:, 0] == 2)
    assert reading[first, 0] / G == pytest.approx(36.0, abs=0.5)
    assert error.sum() * INTERVAL == pytest.approx(35.0, rel=0.2)
    assert np.array_equal(np.flatnonzero(error), first + np.arange(16))


def test_readings_saturate_at_the_full_scale():
    assert convert([-500.0, 500.0])[0][:, 0] == pytest.approx([-RANGES[2], RANGES[2]])
    increments = as_increments(Gyro(range_deg_s=90.0).triad, np.array([[9.0, -9.0, 1.0]]), 0.5, "", Draws(0))
    assert increments[0] == pytest.approx([math.pi / 4.0, -math.pi / 4.0, 0.5])


@settings(derandomize=True, deadline=None, max_examples=30)
@given(arrays(float, (400, 3), elements=st.floats(-90.0, 90.0)), st.integers(0, 99))
def test_increments_are_whole_pulses_whose_sum_is_never_a_pulse_out(signal, seed):
    increments = as_increments(Accelerometer(pulse_m_s=2.7e-3).triad, signal, 0.005, "", Draws(seed))
    assert np.abs(increments / 2.7e-3 - np.round(increments / 2.7e-3)).max() < 1e-9
    assert np.abs(np.cumsum(increments - 0.005 * signal, axis=0)).max() < 2.7e-3
