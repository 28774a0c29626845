import numpy as np
import pytest

from recon.estimation.state.processes import (
    damped_oscillation,
    gauss_markov,
    second_order_markov,
    smooth_process,
    white_noise,
)


def correlation(process):
    """Of the first node's value with each later one's."""
    product, found = np.eye(process.transition.shape[1]), []
    for transition in process.transition:
        product = transition @ product
        found.append(product[0, 0])
    return np.array(found)


STEPS = np.full(60, 0.05)
DISTANCE = np.cumsum(STEPS)


@pytest.mark.parametrize(
    ("process", "expected", "within"),
    [
        (white_noise(60), 0.0 * DISTANCE, 0.0),
        (gauss_markov(STEPS), np.exp(-DISTANCE), 1e-12),
        (damped_oscillation(STEPS, 4.0), np.cos(DISTANCE) * np.exp(-DISTANCE / 4.0), 1e-12),
        (second_order_markov(-STEPS), (1.0 + DISTANCE) * np.exp(-DISTANCE), 1e-12),
        (smooth_process(STEPS), np.exp(-0.5 * DISTANCE**2), 0.1),
        (smooth_process(-STEPS), np.exp(-0.5 * DISTANCE**2), 0.1),
    ],
)
def test_a_process_correlates_as_its_name_says_and_its_noise_is_a_covariance(process, expected, within):
    np.testing.assert_allclose(correlation(process), expected, rtol=0.0, atol=within)
    assert np.linalg.eigvalsh(process.process_noise).min() > -1e-12


def test_the_smooth_process_has_the_slope_of_the_gaussian_correlation():
    assert 1.0 - correlation(smooth_process(np.array([0.01])))[0] == pytest.approx(0.5 * 0.01**2, rel=0.01)


def test_a_short_way_there_and_back_meets_the_same_value():
    assert 1.0 - correlation(smooth_process(np.array([0.1, -0.1])))[1] < 0.02 * 0.5 * 0.2**2
