import numpy as np
import pytest

from recon.estimation.outputs.speed import speed_sigma

COVARIANCE = np.diag([4.0, 1.0, 0.01])


@pytest.mark.parametrize(
    "velocity", [[0.0, 0.0, -2.4], [3.0, 1.0, -10.0], [0.0, 0.0, -60.0], [500.0, 0.0, -60.0]]
)
def test_the_sigma_is_the_rms_error_of_sampled_speeds(velocity):
    errors = np.random.default_rng(0).multivariate_normal(np.zeros(3), COVARIANCE, 100_000)
    sampled = np.linalg.norm(velocity + errors, axis=1) - np.linalg.norm(velocity)
    found = speed_sigma(np.array([velocity]), COVARIANCE[None])
    assert found == pytest.approx([np.sqrt(np.mean(sampled**2))], rel=0.03)


def test_at_a_standstill_it_is_the_root_of_the_covariance_s_trace():
    assert speed_sigma(np.zeros((1, 3)), COVARIANCE[None]) == pytest.approx([np.sqrt(5.01)])
