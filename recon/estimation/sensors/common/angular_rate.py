"""The body's angular rate, as three arguments of a measurement function.

    omega = the gyros' output - their errors

It is no state, since the gyros are an input. But their errors are, so a measurement of omega corrects them.
The gyros' white noise is taken as independent of the process noise that it also causes.
"""

import numpy as np

from recon.estimation.dynamics.imu_errors import extended, triad_terms
from recon.estimation.sensors.common.channel import Argument
from recon.estimation.setup import FilterSetup
from scenarios.common.constants import Array


def angular_rate(setup: FilterSetup, time: Array) -> list[Argument]:
    """Relative to inertial space, in body axes, from the primary IMU."""
    imu, epochs = setup.conditioned.imu, setup.epochs
    assert imu.rate is not None
    signal, rows = extended(imu.rate, epochs.time[-1]), epochs.index(time)
    values, row = signal.at(epochs.time)[0], signal.row(time)
    variance = signal.noise[row] / signal.memory[row] + 2.0 * signal.jitter / signal.memory[row] ** 3
    # The scale factor multiplies the samples beside each one. Its own noise would pass for a scale error.
    beside = np.mean([signal.at(epochs.time + side * signal.interval)[0] for side in (-2.0, 2.0)], axis=0)
    arguments = []
    for axis in range(3):
        errors = triad_terms(setup.parameters, epochs, imu.name, "gyro", imu, axis, beside)
        terms = [(parameter, -np.broadcast_to(weight, len(values))[rows]) for parameter, weight in errors]
        arguments.append(Argument(values[rows, axis], terms, variance[:, axis]))
    return arguments
