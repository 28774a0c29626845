"""The specific force at the times of an estimate, smoothed as little as its noise allows."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from recon.airdata.flow import Flow
from recon.capsule import Capsule
from recon.conditioning.imu import ConditionedImu
from recon.conditioning.smoothing import best_half_width, local_fit, smoothed
from recon.imu_errors import force_with_errors
from recon.uncertain import Uncertain, constant_error
from scenarios.constants import Array

DESCENT_HALF_WIDTH = 0.15  # s: follows the inflation
SWING_SHARE, WIDEST_LATERAL = 1.5, 1.5  # radians of the pitch oscillation in a half-width, and its limit in s


def _systematic(imu: ConditionedImu, time: Array, value: Array, axis: int) -> Uncertain:
    force = imu.force.between(imu.force.mean, time - 0.25, time + 0.25) / 0.5
    force[:, axis] = value
    return force_with_errors(imu, time, force)[:, axis] - value


def axial_deceleration(imu: ConditionedImu, capsule: Capsule, flow: Flow) -> Uncertain:
    """No window reaches from the entry into the mortar's kick."""
    time, entry = flow.time, flow.time <= imu.entry_end
    loss_rate = (
        capsule.scenario.reconstruction.roughness_per_km
        * np.abs(np.gradient(flow.altitude.value, time))
        / 1e3
    )
    half_width = np.full(len(time), DESCENT_HALF_WIDTH)
    half_width[entry] = best_half_width(imu.force, 0, time[entry], imu.entry_end, loss_rate[entry])
    end = np.where(entry, imu.entry_end, np.inf)
    value = local_fit(imu.force, 0, time, end, half_width)[0]
    loss = loss_rate * half_width * value
    # Kicks, inflation and engines are abrupt. What a window of twice the width loses shows where.
    wider = local_fit(imu.force, 0, time[~entry], end[~entry], 2.0 * half_width[~entry])[0]
    loss[~entry] = np.hypot(
        maximum_filter1d(np.abs(wider - value[~entry]), 3), imu.force.guessed[imu.force.row(time[~entry]), 0]
    )
    force = smoothed(imu.force, 0, time, end, half_width, loss, "accelerometer noise, x")
    return -(force + _systematic(imu, time, force.value, 0))


def swing_half_width(capsule: Capsule, deceleration: Array) -> Array:
    """A window short enough to follow the pitch oscillation."""
    return np.asarray(
        SWING_SHARE / np.maximum(capsule.pitch_frequency(deceleration), SWING_SHARE / WIDEST_LATERAL)
    )


def lateral_force(
    imu: ConditionedImu, capsule: Capsule, time: Array, deceleration: Array
) -> tuple[Uncertain, Uncertain]:
    """Along body y and z during the entry."""
    half_width = swing_half_width(capsule, deceleration)
    end = np.full(len(time), imu.entry_end)
    guessed = imu.force.guessed[imu.force.row(time)]  # the oscillation under a bridge does not average out
    y, z = (
        smoothed(imu.force, n, time, end, half_width, guessed[:, n], f"accelerometer noise, {'xyz'[n]}")
        for n in (1, 2)
    )
    return y + _systematic(imu, time, y.value, 1), z + _systematic(imu, time, z.value, 2)


def angular_motion(
    imu: ConditionedImu, capsule: Capsule, time: Array, deceleration: Array
) -> tuple[Array, list[Uncertain]]:
    """Body rates, and the angular acceleration about each axis from their difference across half a window."""
    assert imu.rate is not None
    half_width, end = swing_half_width(capsule, deceleration), np.full(len(time), imu.entry_end)
    early, late = time - 0.25 * half_width, np.minimum(time + 0.25 * half_width, end)
    rates, turning = [], []
    for axis in range(3):
        before, after = (
            smoothed(imu.rate, axis, when, end, half_width, 0.0, "gyro noise") for when in (early, late)
        )
        noise = constant_error(f"gyro noise, {'xyz'[axis]}", np.hypot(before.sigma, after.sigma))
        rates.append(0.5 * (before.value + after.value))
        turning.append((noise + (after.value - before.value)) / (late - early))
    return np.column_stack(rates), turning
