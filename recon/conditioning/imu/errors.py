"""The systematic errors of an IMU, as error modes that all stages of a method share.

    error_i = b_i + o_i(range) + d_i(t) + s_i x_i + sum_j m_ij x_j          j is each of the other two axes

x is the specific force or the angular rate. b is the bias, o the offset of the range in use, d a first-order
Gauss-Markov drift, s the scale factor error, and m the misalignment. Their sigmas are the data sheet's. For
accelerometers, b, o and the initial d have the covariance that the calibration in `zero` leaves.
Assumes independent axes.

A clock error e = offset + rate t adds -e dx/dt to sampled values, and -d(e x)/dt to increments.
"""

import numpy as np

from recon.common.uncertain import Uncertain, error
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.zero import BIAS, DRIFT, OFFSETS, Zero, prior_zero
from scenarios.common.constants import Array, Indices
from scenarios.config.schema.sensors import Triad

DRIFT_KNOTS = np.array([0.0, 30.0, 120.0, 400.0])  # s after the zero offset was measured


def _drift_modes(triad: Triad, elapsed: Array) -> Array:
    """Modes of a Gauss-Markov drift, given its initial value: exact at the knots, and linear between them."""
    knots = DRIFT_KNOTS[1:]
    covariance = np.exp(-np.abs(knots[:, None] - knots) / triad.drift_time)
    covariance -= np.exp(-(knots[:, None] + knots) / triad.drift_time)
    root = triad.drift * np.linalg.cholesky(covariance + 1e-12 * np.eye(len(knots)))
    return np.array([np.interp(np.abs(elapsed), DRIFT_KNOTS, np.append(0.0, mode)) for mode in root.T])


def _on_each_axis(modes: list[Array]) -> Array:
    """Independent modes of each axis, `[mode, time]`, as modes of the vector."""
    bounds = np.cumsum([0, *map(len, modes)])
    vectors = np.zeros((bounds[-1], modes[0].shape[1], 3))
    for axis, rows in enumerate(modes):
        vectors[bounds[axis] : bounds[axis + 1], :, axis] = rows
    return vectors


def _triad_errors(
    name: str, triad: Triad, zero: Zero, gain: Indices, time: Array, values: Array
) -> Uncertain:
    elapsed = time - zero.time
    decay = np.exp(-np.abs(elapsed) / triad.drift_time)
    offsets = []
    for axis, root in enumerate(zero.root):
        root = root[root.any(axis=1)]
        offsets.append(root[:, [BIAS]] + root[:, [DRIFT]] * decay + root[:, OFFSETS + gain[:, axis]])
    errors = {
        f"{name} zero": _on_each_axis(offsets),
        f"{name} drift": _on_each_axis([_drift_modes(triad, elapsed)] * 3),
        f"{name} scale": _on_each_axis([triad.scale_factor * values.T[[axis]] for axis in range(3)]),
        f"{name} alignment": _on_each_axis(
            [triad.misalignment * np.delete(values.T, n, 0) for n in range(3)]
        ),
    }
    return Uncertain(values, {source: modes for source, modes in errors.items() if modes.any()})


def _clock_errors(imu: ConditionedImu, triad: str, time: Array, values: Array) -> Uncertain:
    """Both triads have the one clock. `time` must rise, since dx/dt is the central difference of `values`."""
    sheet, samples = imu.sheet, imu.samples.get(triad)
    if not (sheet.clock_offset_s or sheet.clock_rate) or len(time) < 2:
        return Uncertain(np.zeros_like(values))
    change = np.gradient(values, axis=0) / np.gradient(time)[:, None]
    by_rate = time[:, None] * change + values * (samples is None or samples.increments)
    return error("IMU clock", [-sheet.clock_offset_s * change, -sheet.clock_rate * by_rate])


def force_with_errors(imu: ConditionedImu, time: Array, force: Array) -> Uncertain:
    """Specific force in body axes at the given times."""
    gain = imu.gain[imu.force.row(time)]
    own = _triad_errors("accelerometer", imu.sheet.accelerometer.triad, imu.zero, gain, time, force)
    return own + _clock_errors(imu, "accel", time, force)


def rate_with_errors(imu: ConditionedImu, time: Array, rate: Array) -> Uncertain:
    """Body rates. A recorded attitude came from the same gyros, so it has their errors too."""
    gain = np.zeros(rate.shape, dtype=np.intp)
    own = _triad_errors("gyro", imu.gyro, prior_zero(imu.gyro), gain, time, rate)
    return own + _clock_errors(imu, "gyro", time, rate)
