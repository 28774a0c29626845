import numpy as np
import pytest

from recon.conditioning.signals.autoregression import bridge_oscillation
from recon.conditioning.signals.bridging import bridge

STEP = 0.005
TIME = np.arange(0.0, 12.0, STEP)


def rocking(seed):
    """A decaying wrist mode on a slow swing, in rad/s, and the same with noise."""
    random = np.random.default_rng(seed)
    fast, slow = random.uniform(0.0, 2.0 * np.pi, 2)
    true = np.exp(-0.3 * TIME) * np.sin(12.0 * TIME + fast) + 0.2 * np.sin(1.5 * TIME + slow)
    return true, true + random.normal(0.0, 0.004, len(TIME))


def angle_errors(true, values, good):
    """Of the straight bridge's integral and of the autoregressive one's, and the latter's sigma."""
    filled, sigma, shared = bridge(TIME, values, good, None)
    straight = STEP * (filled - true)[~good].sum()
    bridge_oscillation(TIME, good, filled, sigma, shared)
    assert (filled[good] == values[good]).all()
    return straight, STEP * (filled - true)[~good].sum(), STEP * np.sqrt(np.sum(sigma**2 * shared))


def test_an_oscillation_runs_on_through_a_gap_of_two_periods_within_its_sigma():
    good = (TIME < 4.0) | (TIME >= 5.0)
    straight, error, sigma = np.transpose([angle_errors(*rocking(seed), good) for seed in range(30)])
    assert error.std() < 0.25 * straight.std()
    assert 0.3 < np.sqrt(np.mean((error / sigma) ** 2)) < 1.3


def test_clipped_peaks_are_restored():
    true, values = rocking(1)
    good = np.abs(values) < 0.6
    filled, sigma, shared = bridge(TIME, values, good, None)
    bridge_oscillation(TIME, good, filled, sigma, shared)
    later = ~good & (TIME > 0.5)
    assert np.abs(true[later]).max() > 0.8
    assert filled[later] == pytest.approx(true[later], abs=0.04)
