import numpy as np
import pytest

from recon.common.findings import Notes
from recon.results.checks import check_covariance


@pytest.mark.parametrize(("correlation", "health"), [(0.999, "good"), (1.1, "suspect")])
def test_a_velocity_covariance_that_is_not_positive_is_suspect(correlation, health):
    covariance, notes = np.tile(0.01 * np.eye(9), (5, 1, 1)), Notes()
    covariance[2:4, 3, 4] = covariance[2:4, 4, 3] = 0.01 * correlation
    check_covariance(np.arange(5.0), covariance, notes)
    assert notes.health == health
    assert [text[:17] for text in notes.warnings] == ["From 2.0 to 3.0 s"] * (health == "suspect")
