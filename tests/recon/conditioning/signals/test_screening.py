import numpy as np
import pytest

from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.screening import flag_noisy, flag_outliers, flag_saturated, flag_stuck

TIME = np.arange(4000) / 32.0
NOISE = np.random.default_rng(0).normal(0.0, 0.01, 4000)
PULSE = -100.0 * np.exp(-(((TIME - 60.0) / 20.0) ** 2))


def flagged(samples, edit):
    return np.flatnonzero(samples.edits[:, 0] & edit).tolist()


def outliers(samples):
    flag_outliers(samples, np.full(samples.values.shape, 0.01))
    return flagged(samples, Edit.OUTLIER)


def test_spikes_are_flagged_and_their_neighbours_are_not(samples_of):
    rows = [0, 100, 101, 102, 1500, 3999]
    values = PULSE + NOISE
    values[rows] += 3.0
    assert outliers(samples_of(TIME, values)) == rows


@pytest.mark.parametrize("signal", [PULSE, 5.0 * (TIME > 50.0), np.sin(20.0 * TIME)])
def test_a_pulse_a_step_and_an_oscillation_hold_no_outlier(samples_of, signal):
    assert outliers(samples_of(TIME, signal + NOISE)) == []


def test_sparse_rows_are_never_outliers(samples_of):
    assert outliers(samples_of(5.0 * np.arange(50), np.arange(50) == 20)) == []


def test_a_dropout_to_zero_is_flagged(samples_of):
    values = PULSE + NOISE
    values[1500:1520] = 0.0
    samples = samples_of(TIME, values)
    flag_stuck(samples, range(1), np.zeros((4000, 3)))
    assert flagged(samples, Edit.STUCK) == list(range(1500, 1520))


def test_a_coarse_converter_that_repeats_itself_is_not_stuck(samples_of):
    samples = samples_of(TIME, 0.05 * np.round((PULSE + 2.0 * NOISE) / 0.05))
    flag_stuck(samples, range(1), np.full((4000, 3), 0.05))
    assert flagged(samples, Edit.STUCK) == []


def test_samples_at_full_scale_are_flagged(samples_of):
    samples = samples_of(TIME, np.maximum(PULSE, -80.0))
    flag_saturated(samples, 80.0)
    assert not samples.good[PULSE <= -80.0].any()
    assert samples.good[PULSE > -79.0].all()


def test_a_row_with_a_huge_stated_sigma_is_flagged(samples_of):
    samples, sigma = samples_of(TIME, PULSE), np.ones((4000, 3))
    sigma[[7, 3000]] = 100.0
    flag_noisy(samples, sigma, until=TIME[2000])
    assert flagged(samples, Edit.NOISY) == [7]
