import numpy as np
import pytest
from scipy.stats import multivariate_normal

from recon.common.likelihood import along_eigenvectors, gains, most_likely


def test_the_gain_is_twice_the_log_ratio_of_the_two_gaussian_densities():
    random = np.random.default_rng(0)
    root, signatures, residual = random.normal(size=(8, 8)), random.normal(size=(8, 3)), random.normal(size=8)
    covariance = root @ root.T + np.eye(8)
    weighted = np.linalg.solve(covariance, signatures)
    without, wider = (
        multivariate_normal(cov=covariance + variance * signatures @ signatures.T).logpdf(5.0 * residual)
        for variance in (0.0, 7.0)
    )
    spectrum = along_eigenvectors(5.0 * residual @ weighted, signatures.T @ weighted)
    assert gains(7.0, *spectrum).sum() == pytest.approx(2.0 * (wider - without))


def test_one_residual_of_z_sigmas_gains_z_squared_less_one_less_its_log():
    gain, variance = most_likely(np.linspace(0.0, 100.0, 1001), np.array([36.0]), np.ones(1))
    assert (gain, variance) == pytest.approx((35.0 - np.log(36.0), 35.0))
