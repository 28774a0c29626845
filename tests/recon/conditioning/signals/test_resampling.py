import numpy as np
import pytest

from recon.conditioning.signals.resampling import to_signal


def resampled(samples, mortar=np.inf, knee=None, sigma=0.0):
    return to_signal(samples, np.full(samples.values.shape, sigma), mortar, knee)


def test_sparse_rows_follow_an_exponential_rise(samples_of):
    time = np.arange(0.0, 61.0, 5.0)
    signal = resampled(samples_of(time, -1e-3 * np.exp(time / 5.0)), knee=1e-6)
    expected = -1e-3 * np.exp(signal.centre / 5.0)
    assert signal.mean[:, 0] == pytest.approx(expected, rel=1e-5)  # straight lines are 13 % off


def test_mixed_rates_give_one_signal(samples_of):
    time = np.r_[np.arange(-30.0, 0.0), np.arange(640) / 32.0]
    signal = resampled(samples_of(time, np.sin(time / 6.0)))
    assert signal.mean[:, 0] == pytest.approx(np.sin(signal.centre / 6.0), abs=2e-4)


def test_each_increment_is_kept_exactly(samples_of):
    time, steps = np.arange(1, 81) / 8.0, np.random.default_rng(0).normal(size=80)
    signal = resampled(samples_of(time, steps, "delta_velocity"))
    assert signal.between(signal.mean, time - 0.125, time)[:, 0] == pytest.approx(steps, abs=1e-10)


def test_the_parachute_does_not_ring_back_into_the_entry(samples_of):
    time = np.arange(0.0, 100.0, 5.0)
    signal = resampled(samples_of(time, np.where(time <= 50.0, -7.0, -60.0)), mortar=50.0, knee=1e-3)
    assert signal.mean[signal.centre < 50.0, 0] == pytest.approx(-7.0)


def test_nothing_is_extrapolated_beyond_the_last_good_sample(samples_of):
    time = np.arange(100) / 10.0
    signal = resampled(samples_of(time, np.where(time <= 6.0, 1.0, np.nan)))
    assert signal.span[0].tolist() == [0.0, 6.0]
    assert not signal.mean[signal.centre > 6.0].any()


def test_white_noise_becomes_its_spectral_density(samples_of):
    signal = resampled(samples_of(np.arange(100) / 32.0, np.ones(100)), sigma=0.2)
    assert signal.noise == pytest.approx(0.2**2 / 32.0)
