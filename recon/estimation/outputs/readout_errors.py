"""Errors of the velocity and the attitude that do not accumulate, so that the filter needs no state for them.

An IMU's running total is right at each sample, but for its counter's remainder, and is interpolated between
samples. Later samples take both errors back. Their variances are added to the estimate's covariance.
"""

import numpy as np

from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.signals.resampling import FINEST, unresolved
from recon.conditioning.signals.samples import Samples
from recon.estimation.dynamics.imu_errors import weighted_signals
from recon.estimation.state.epochs import Epochs
from scenarios.common.constants import Array

# A step J between samples h apart leaves in the running total what lies above the Nyquist frequency and its
# alias, 2 J^2 h^3 / (3 pi^4). That is 0.113 J h midway between samples. The step also gives the rows near it
# an `unresolved` whose root sum of squares is 0.48 J.
STEP_RATIO = 0.113 / 0.48


def _between_increments(samples: Samples | None, time: Array) -> Array:
    """The running total is known at each sample, and only interpolated between two."""
    if samples is None or not samples.increments or np.median(samples.interval) <= FINEST:
        return np.zeros((len(time), 3))
    row = np.searchsorted(samples.time, time).clip(max=len(samples.time) - 1)
    interval = samples.interval[row]
    fraction = np.clip((samples.time[row] - time) / interval, 0.0, 1.0)
    rough = [unresolved(samples.centre, column, 4) for column in np.nan_to_num(samples.values).T]
    return np.asarray(
        (np.transpose(rough)[row] * (4.0 * STEP_RATIO * interval * fraction * (1.0 - fraction))[:, None]) ** 2
    )


def readout_errors(imus: dict[str, ConditionedImu], epochs: Epochs) -> list[Array]:
    """Variances of the velocity and of the attitude at each epoch, in body axes.

    A counter holds back the remainder of a pulse, and that error is each IMU's own. What happens between two
    samples is much the same for all.
    """
    variances = []
    for name, signals, triads in (
        (
            "accel",
            [imu.force for imu in imus.values()],
            [imu.sheet.accelerometer.triad for imu in imus.values()],
        ),
        ("gyro", [imu.rate for imu in imus.values() if imu.rate], [imu.gyro for imu in imus.values()]),
    ):
        total = np.zeros((len(epochs.time), 3))
        for imu, weighted in zip(imus.values(), weighted_signals(signals, triads, epochs), strict=True):
            weight, signal = weighted.weight[:, None], weighted.signal
            total += weight**2 * signal.jitter / np.median(signal.memory[:: len(signal.memory) // 1000 + 1])
            total += weight * _between_increments(imu.samples.get(name), epochs.time)
        variances.append(total)
    return variances
