import numpy as np
import pytest

from recon.conditioning.signals.resampling import to_signal
from recon.estimation.outputs.readout_errors import _between_increments


def test_the_variance_between_increments_is_the_error_that_steps_at_random_places_leave(samples_of):
    steps = 2.0 * np.arange(1, 100) + np.random.default_rng(1).uniform(0.0, 0.125, 99)
    edges, between = np.arange(0.0, 200.0, 0.125), np.arange(1.0, 199.0, 0.013)

    def total(time):
        return np.maximum(time[:, None] - steps, 0.0) @ (-1.0) ** np.arange(99)

    samples = samples_of(edges[1:], np.diff(total(edges)), "delta_velocity")
    signal = to_signal(samples, np.zeros((len(edges) - 1, 3)), np.inf, None)
    error = signal.between(signal.mean, 0.0 * between, between)[:, 0] - total(between)
    assert np.mean(_between_increments(samples, between)[:, 0]) ** 0.5 == pytest.approx(
        np.mean(error**2) ** 0.5, rel=0.25
    )
    assert not _between_increments(samples, edges[5:-5]).any()
