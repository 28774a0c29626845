import numpy as np
import pytest

from recon.conditioning.imu.errors import force_with_errors, rate_with_errors


def size(quantity, source):
    return np.linalg.norm(quantity.errors[source], axis=0)


def test_scale_acts_along_the_force_and_alignment_across_it(flight):
    force = force_with_errors(flight("mer").conditioned.imu, np.array([80.0]), np.array([[-100.0, 0.0, 0.0]]))
    assert size(force, "accelerometer scale")[0] == pytest.approx([0.03, 0.0, 0.0])
    assert size(force, "accelerometer alignment")[0] == pytest.approx([0.0, 0.01, 0.01])


def test_each_range_has_its_own_zero_offset(flight):
    force = force_with_errors(flight("pathfinder").conditioned.imu, np.array([0.0, 80.0]), np.zeros((2, 3)))
    calibrated, coarsest = size(force, "accelerometer zero")[:, 0]
    assert calibrated < 1e-5
    assert coarsest == pytest.approx(0.024, rel=1e-3)


def test_an_uncalibrated_gyro_keeps_the_sheets_bias_and_drift(flight):
    rate = rate_with_errors(flight("mer").conditioned.imu, np.array([0.0, 120.0, 400.0]), np.zeros((3, 3)))
    assert np.degrees(rate.sigma) * 3600.0 == pytest.approx(np.hypot(1.0, 0.3))
