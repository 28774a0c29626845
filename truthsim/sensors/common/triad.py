"""The errors that accelerometers and gyros share. Arrays are indexed [sample, axis]."""

import math

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Triad
from truthsim.common.draws import Draws
from truthsim.sensors.common.recursion import remember

SWITCH_BACK = 0.8  # assumed: an axis returns to a finer range at this share of the level at which it left
SETTLING_WIDTHS = 4.4  # a transient falls to 4e-9 of its height in `settling`


def analogue(triad: Triad, true: Array, interval: float, units: str, draws: Draws) -> Array:
    """Add scale, misalignment, bias, drift and white noise."""
    mixing = np.diag(1.0 + draws.error("scale_factor", "1", triad.scale_factor, (3,)))
    mixing += draws.error("misalignment", "rad", triad.misalignment * (1.0 - np.eye(3)), (3, 3))
    # Not `@`: on so thin a product, BLAS spends ten times longer on its threads than on the arithmetic.
    reading = np.einsum("ij,kj->ki", mixing, true) + draws.error("bias", units, triad.bias, (3,))
    reading += draws.noise("noise", triad.noise_density / math.sqrt(interval), true.shape)
    if triad.drift:
        memory = math.exp(-interval / triad.drift_time)
        drift = draws.noise("drift", triad.drift, true.shape)
        drift[1:] *= math.sqrt(1.0 - memory**2)
        remember(drift, memory)
        draws.keep("drift_each_second", units, drift[:: max(round(1.0 / interval), 1)].copy())
        reading += drift
    return np.asarray(reading)


@kernel
def _gain_states(size: Array, levels: Array, state: Indices) -> None:
    """The electronics choose each sample's range from the sample before."""
    for axis in range(3):
        now = min(np.searchsorted(levels, size[0, axis]), len(levels) - 1)
        for k in range(len(size)):
            state[k, axis] = now
            if now < len(levels) - 1 and size[k, axis] > levels[now]:
                now += 1
            elif now > 0 and size[k, axis] < SWITCH_BACK * levels[now - 1]:
                now -= 1


def _settling(triad: Triad, reading: Array, state: Indices, interval: float) -> Array:
    """After a switch the amplifier still holds the old range's voltage, which is read at the new gain."""
    error = np.zeros_like(reading)
    fading = np.exp(-((SETTLING_WIDTHS * np.arange(0.0, triad.settling, interval) / triad.settling) ** 2))
    for row, axis in np.argwhere(np.diff(state, axis=0) != 0):
        old, new = triad.ranges[state[row : row + 2, axis]]
        span = error[row + 1 : row + 1 + len(fading), axis]
        span += np.clip(reading[row, axis], -old, old) * (new / old - 1.0) * fading[: len(span)]
    return error


def digitised(
    triad: Triad, reading: Array, interval: float, units: str, draws: Draws
) -> tuple[Array, Indices]:
    """Instantaneous samples through a converter that may switch ranges. Also returns the range in use."""
    state = np.zeros(reading.shape, dtype=np.intp)
    if len(triad.ranges) > 1:
        _gain_states(np.abs(reading), triad.switch_fraction * triad.ranges, state)
        if triad.settling:
            reading = reading + _settling(triad, reading, state, interval)
    offsets = draws.error("offsets", units, triad.offsets[:, None], (len(triad.ranges), 3))
    step, full_scale = triad.resolution[state], triad.ranges[state]
    reading = (
        reading + offsets[state, np.arange(3)] + step * draws.noise("counts", triad.noise_counts, state.shape)
    )
    if triad.resolution.any():
        reading = step * np.round(reading / step)
    return np.clip(reading, -full_scale, full_scale), state


def accumulated(triad: Triad, reading: Array, interval: float, units: str, draws: Draws) -> Array:
    """Increments from mean values. Rounding acts on the running total, so that it never accumulates."""
    reading = reading + draws.error("offsets", units, triad.offsets[0], (1, 3))
    increments = np.clip(reading, -triad.ranges[-1], triad.ranges[-1]) * interval
    if triad.pulse:
        remainder = draws.generator("remainder").uniform(0.0, triad.pulse, (1, 3))
        total = np.cumsum(np.vstack([remainder, increments]), axis=0)
        increments = triad.pulse * np.diff(np.floor(total / triad.pulse), axis=0)
    readout = draws.noise("readout", triad.readout_noise, (len(reading) + 1, 3))
    return np.asarray(increments + np.diff(readout, axis=0))
