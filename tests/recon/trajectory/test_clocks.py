"""A declared error of time must give the sigma by which that error really moves the estimate."""

import numpy as np
import pytest

ERRORS = {
    "IMU offset": ("sensors.imu.clock_offset_s", {"kind": "clock", "sensor": "imu", "offset_s": 0.05}, 0.05),
    "IMU rate": ("sensors.imu.clock_rate", {"kind": "clock", "sensor": "imu", "rate": 3e-4}, 3e-4),
    "entry time": ("entry.sigma.time_s", {"kind": "entry_time", "offset_s": 0.2}, 0.2),
}
UNAIDED = {
    "simulation.disperse": [],
    "sensors.radar": False,
    "sensors.fix": False,
}


@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("method", ["drag", "inertial", "ekf"])
def test_the_sigma_grows_by_what_the_error_does(flight, method, error):
    key, fault, size = ERRORS[error]
    healthy, faulty = flight("phoenix", UNAIDED), flight("phoenix", UNAIDED | {"faults.time": fault})
    at = {"time": [100.0, 130.0, 200.0]}
    errors = [
        (case.estimate(method).position.sel(at) - case.truth.position.sel(at)) for case in (faulty, healthy)
    ]
    variances = [
        case.estimate(method).position_sigma.sel(at).values ** 2
        for case in (healthy.believing({key: size}), healthy)
    ]
    moved = np.linalg.norm(errors[0] - errors[1], axis=1)
    assert moved.max() > 50.0
    np.testing.assert_allclose(np.subtract(*variances).sum(axis=1) ** 0.5, moved, atol=0.05 * moved.max())
