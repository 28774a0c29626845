import numpy as np
import pytest

from validation.scoring.consistency.navigation import Landing, ellipse, normalised_square


def test_the_normalised_square_equals_the_closed_form_at_any_scale():
    correlation, sigma, error = 0.6, np.array([1e4, 1e-6]), np.array([1.0, -2.0])
    covariance = np.array([[1.0, correlation], [correlation, 1.0]]) * np.outer(sigma, sigma)
    expected = (1.0 + 4.0 + 4.0 * correlation) / (1.0 - correlation**2)
    assert normalised_square((error * sigma)[None], covariance[None]) == pytest.approx([expected])


def test_an_error_that_the_covariance_rules_out_is_huge_and_no_error_is_nothing():
    covariance = np.array([np.diag([1.0, 0.0]), np.diag([1.0, 0.0]), np.ones((2, 2))])
    found = normalised_square(np.array([[1.0, 0.0], [1.0, 1e-3], [1.0, -1.0]]), covariance)
    assert found[0] == pytest.approx(1.0)
    assert found[1:].min() > 1e12


def test_the_ellipse_has_the_axes_and_azimuth_of_its_covariance():
    way = np.array([np.cos(np.radians(120.0)), np.sin(np.radians(120.0))])
    covariance = 4.0 * np.eye(2) + 21.0 * np.outer(way, way)
    assert ellipse(covariance, 0.95) == pytest.approx((5.0 * 2.4477, 2.0 * 2.4477, 120.0), rel=1e-4)
    assert Landing(12.2 * way, covariance).inside(0.95)
    assert not Landing(12.3 * way, covariance).inside(0.95)
