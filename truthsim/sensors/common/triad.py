"""The error model of a triad of accelerometers or gyros. Arrays are indexed [sample, axis].

    y = (1 + S) x + b + d + v
    d[k] = a d[k - 1] + sqrt(1 - a^2) w[k]          a = exp(-dt / tau)

x is the true specific force or angular rate. S has the scale-factor errors on its diagonal and the
misalignments off it, and b is a constant bias. d is a first-order Gauss-Markov drift with the correlation
time tau, driven by white noise w of the drift's own sigma. v is white noise, whose sigma is the sheet's
density over sqrt(dt).

y is then either sampled by a converter that may switch ranges, each with its own offset, step and full scale,
or integrated to increments and rounded to whole pulses. Assumes independent errors on each axis, no
dependence on temperature, and no anti-aliasing filter.
"""

import math

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Triad
from truthsim.common.draws import Draws
from truthsim.sensors.common.recursion import first_order_recursion

SWITCH_BACK = 0.8  # assumed: an axis returns to a finer range at this share of the level at which it left
SETTLING_WIDTHS = 4.4  # a transient falls to 4e-9 of its height in `settling`


def with_analogue_errors(triad: Triad, true: Array, interval: float, units: str, draws: Draws) -> Array:
    """Add scale-factor error, misalignment, bias, drift and white noise."""
    gain = np.diag(1.0 + draws.error("scale_factor", "1", triad.scale_factor, (3,)))
    gain += draws.error("misalignment", "rad", triad.misalignment * (1.0 - np.eye(3)), (3, 3))
    # Not `@`: on so thin a product, BLAS spends ten times longer on its threads than on the arithmetic.
    measured = np.einsum("ij,kj->ki", gain, true) + draws.error("bias", units, triad.bias, (3,))
    measured += draws.noise("noise", triad.noise_density / math.sqrt(interval), true.shape)
    if triad.drift:
        pole = math.exp(-interval / triad.drift_time)
        drift = draws.noise("drift", triad.drift, true.shape)
        drift[1:] *= math.sqrt(1.0 - pole**2)
        first_order_recursion(drift, pole)
        draws.keep("drift_each_second", units, drift[:: max(round(1.0 / interval), 1)].copy())
        measured += drift
    return np.asarray(measured)


@kernel
def _gain_states(size: Array, levels: Array, state: Indices) -> None:
    """The electronics choose each sample's range from the sample before."""
    for axis in range(3):
        in_use = min(np.searchsorted(levels, size[0, axis]), len(levels) - 1)
        for k in range(len(size)):
            state[k, axis] = in_use
            if in_use < len(levels) - 1 and size[k, axis] > levels[in_use]:
                in_use += 1
            elif in_use > 0 and size[k, axis] < SWITCH_BACK * levels[in_use - 1]:
                in_use -= 1


def _settling(triad: Triad, measured: Array, state: Indices, interval: float) -> Array:
    """After a switch the amplifier still holds the old range's voltage, which is read at the new gain."""
    error = np.zeros_like(measured)
    decay = np.exp(-((SETTLING_WIDTHS * np.arange(0.0, triad.settling, interval) / triad.settling) ** 2))
    for row, axis in np.argwhere(np.diff(state, axis=0) != 0):
        old, new = triad.ranges[state[row : row + 2, axis]]
        span = error[row + 1 : row + 1 + len(decay), axis]
        span += np.clip(measured[row, axis], -old, old) * (new / old - 1.0) * decay[: len(span)]
    return error


def as_samples(
    triad: Triad, measured: Array, interval: float, units: str, draws: Draws
) -> tuple[Array, Indices]:
    """Instantaneous samples through a converter that may switch ranges. Also returns the range in use."""
    state = np.zeros(measured.shape, dtype=np.intp)
    if len(triad.ranges) > 1:
        _gain_states(np.abs(measured), triad.switch_fraction * triad.ranges, state)
        if triad.settling:
            measured = measured + _settling(triad, measured, state, interval)
    offsets = draws.error("offsets", units, triad.offsets[:, None], (len(triad.ranges), 3))
    step, full_scale = triad.resolution[state], triad.ranges[state]
    measured = (
        measured
        + offsets[state, np.arange(3)]
        + step * draws.noise("counts", triad.noise_counts, state.shape)
    )
    if triad.resolution.any():
        measured = step * np.round(measured / step)
    return np.clip(measured, -full_scale, full_scale), state


def as_increments(triad: Triad, measured: Array, interval: float, units: str, draws: Draws) -> Array:
    """Increments from mean values. Rounding acts on the running total, so that it never accumulates."""
    measured = measured + draws.error("offsets", units, triad.offsets[0], (1, 3))
    increments = np.clip(measured, -triad.ranges[-1], triad.ranges[-1]) * interval
    if triad.pulse:
        remainder = draws.generator("remainder").uniform(0.0, triad.pulse, (1, 3))
        total = np.cumsum(np.vstack([remainder, increments]), axis=0)
        increments = triad.pulse * np.diff(np.floor(total / triad.pulse), axis=0)
    readout = draws.noise("readout", triad.readout_noise, (len(measured) + 1, 3))
    return np.asarray(increments + np.diff(readout, axis=0))
