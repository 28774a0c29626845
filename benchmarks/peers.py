"""The nearest open tools, each on a job the size of Phoenix's. Every function returns a call to time."""

from collections.abc import Callable

import numpy as np
from filterpy.kalman import KalmanFilter
from pyins import filters, inertial_sensor, measurements, sim, strapdown

RATE_HZ, STATES = 200, 21


def _flight(seconds: float) -> tuple:
    return sim.generate_sine_velocity_motion(
        1.0 / RATE_HZ, seconds, [20.0, 30.0, 1e3], [100.0, 50.0, -1.0], 10.0, sensor_type="increment"
    )


def pyins_filter(seconds: float) -> Callable[[], object]:
    """21 states: 9 of navigation, 6 biases and 6 scale factors. Covariance steps at 10 Hz, fixes at 1 Hz."""
    path, imu = _flight(seconds)
    increments = strapdown.compute_increments_from_imu(imu, "increment")
    fixes = measurements.Position(sim.generate_position_measurements(path[::RATE_HZ], 1.0, rng=0), 1.0)

    def run() -> object:
        gyro, accelerometer = (
            inertial_sensor.EstimationModel(bias, noise, scale_misal_sd=1e-4 * np.eye(3))
            for bias, noise in ((1e-6, 1e-6), (1e-3, 1e-4))
        )
        return filters.run_feedback_filter(
            path.iloc[0], 10.0, 1.0, 0.1, 0.1, increments, gyro, accelerometer, [fixes], time_step=0.1
        )

    return run


def pyins_strapdown(seconds: float) -> Callable[[], object]:
    """Its integrator alone. Its coning and sculling come before, and are not timed."""
    path, imu = _flight(seconds)
    increments = strapdown.compute_increments_from_imu(imu, "increment")
    return lambda: strapdown.Integrator(path.iloc[0]).integrate(increments)


def filterpy_steps(count: int) -> Callable[[], object]:
    """Dense predictions, each with one scalar update."""
    kalman, random = KalmanFilter(STATES, 1), np.random.default_rng(0)
    kalman.F, kalman.H = np.linalg.qr(random.normal(size=(STATES, STATES)))[0], np.ones((1, STATES))

    def run() -> None:
        for _ in range(count):
            kalman.predict()
            kalman.update(0.0)

    return run
