"""Smoothing of a noisy channel by local quadratic regression.

    minimise  sum_n dt_n (1 - u_n^2)^3 (y_n - c0 - c1 u_n - c2 u_n^2)^2          u_n = (t_n - t) / h
    variance of c0 = WHITE_GAIN S / h + JITTER_GAIN J / h^3                      for dense samples

y_n is the signal's mean over an interval dt_n at t_n, h the window's half-width, and c0 the smoothed value at
t. S is the spectral density of the white noise. J is that of the *jitter*, the noise on the signal's running
integral. A sensor that counts pulses adds a quantisation ripple where they are few.
"""

import numpy as np

from recon.common.uncertain import Uncertain, smooth_error
from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel

HALF_WIDTHS = np.geomspace(0.01, 5.0, 28)  # s
WHITE_GAIN, JITTER_GAIN = (
    1.6,
    20.0,
)  # integrals of the equivalent kernel squared, and of its derivative squared
# Assumed: a smoothed error's correlation time, as a fraction of the half-width or of the signal's own, and
# its least value in s. They shape the correlation between times, and leave the sigma at each time as it is.
WINDOW_CORRELATION, SIGNAL_CORRELATION, SHORTEST_CORRELATION = 0.3, 0.4, 0.02
FEWEST_PULSES = 0.2  # in a half-width, assumed: a lower pulse rate cannot be measured
RIPPLE_CUTOFF = 0.9  # pulses in a half-width at which the ripple falls off, fitted to the sum in `_ripple`


@kernel
def _regress(
    centre: Array, width: Array, channel: Array, time: Array, half_width: Array, count: Indices
) -> Array:
    """Rows of: the value, its variance from white noise, and its variance for unit jitter.

    `channel` has rows of mean, noise and memory. Each time uses only the first `count` intervals.
    """
    mean, noise, memory = channel[0], channel[1], channel[2]
    out = np.zeros((3, len(time)))
    weight, per_width, per_memory = np.empty(len(centre)), 1.0 / width, 1.0 / memory
    for k in range(len(time)):
        near = min(np.searchsorted(centre, time[k]), count[k] - 1)
        low, high = max(min(near - 2, count[k] - 4), 0), min(max(near + 1, 3), count[k] - 1)
        reach = max(half_width[k], 1.2 * (time[k] - centre[low]), 1.2 * (centre[high] - time[k]))
        first = np.searchsorted(centre, time[k] - reach)
        last = min(np.searchsorted(centre, time[k] + reach), count[k])
        middle, per_reach = time[k], 1.0 / reach
        s0 = s1 = s2 = s3 = s4 = 0.0
        for n in range(first, last):
            u = (centre[n] - middle) * per_reach
            weight[n] = (1.0 - u * u) ** 3
            w = width[n] * weight[n]
            s0, s1, s2, s3, s4 = s0 + w, s1 + w * u, s2 + w * u**2, s3 + w * u**3, s4 + w * u**4
        a, b, c = s2 * s4 - s3 * s3, s2 * s3 - s1 * s4, s1 * s3 - s2 * s2
        scale, lasting = 1.0 / (s0 * a + s1 * b + s2 * c), reach / WHITE_GAIN
        value = white = jitter = before = 0.0
        for n in range(first, last):
            u = (centre[n] - middle) * per_reach
            density = weight[n] * (a + u * (b + u * c)) * scale
            share = density * width[n]
            value += share * mean[n]
            white += share * density * noise[n] * min(1.0, lasting * per_memory[n])
            jitter += (density - before) ** 2 * per_width[n]
            before = density
        out[0, k], out[1, k], out[2, k] = value, white, jitter + before**2 * per_width[last - 1]
    return out


def _ripple(signal: Signal, channel: int, level: Array, half_width: Array) -> Array:
    """The variance that remains after smoothing a small signal that arrives as a train of pulses.

    With n pulses in a half-width it is the sum of 2 (n K(2 pi k n))^2 over the train's harmonics k, where K
    is the window's frequency response. The formula approximates that sum: shot noise at small n, and the
    window's roll-off at large n.
    """
    if not signal.pulse:
        return np.zeros(np.broadcast(level, half_width).shape)
    output = np.abs(level + signal.removed[channel])
    pulses = np.maximum(output * half_width / signal.pulse, FEWEST_PULSES)
    roll_off = np.square(np.square(np.square(pulses / RIPPLE_CUTOFF)))
    return np.asarray((signal.pulse / half_width) ** 2 * WHITE_GAIN * pulses / (1.0 + pulses + roll_off))


def _jitter(signal: Signal, channel: int, level: Array) -> Array | float:
    """The jitter's spectral density. Rounding to pulses is white noise only at one pulse a sample or more.

    Below that rate the rounding error is a sawtooth, and the part of it that aliases into the window is in
    proportion to the rate. A lateral channel oscillates, so its mean does not give its pulse rate, and it
    keeps the full density.
    """
    if channel or not signal.pulse:
        return float(signal.jitter[channel])
    pulses_per_sample = np.minimum(np.abs(level + signal.removed[0]) * signal.interval / signal.pulse, 1.0)
    return np.asarray(
        np.maximum(
            signal.jitter[0] - (1.0 - pulses_per_sample) * signal.pulse**2 / 12.0 * signal.interval, 0.0
        )
    )


def _level(signal: Signal, channel: int, time: Array, end: Array | float, reach: Array | float) -> Array:
    """The signal's plain mean within `reach` of each time."""
    start, stop = time - reach, np.minimum(time + reach, end)
    return np.asarray(signal.between(signal.mean, start, stop)[:, channel] / (stop - start))


def best_half_width(signal: Signal, channel: int, time: Array, end: float, loss_rate: Array) -> Array:
    """The half-width of least mean square error: noise, plus a relative bias of `loss_rate` x half-width."""
    row = signal.row(time)
    level = _level(signal, channel, time, end, 2.0)
    widths = HALF_WIDTHS[:, None]
    cost = signal.noise[row, channel] / np.maximum(signal.memory[row, channel], widths / WHITE_GAIN)
    cost += JITTER_GAIN * _jitter(signal, channel, level) / widths**3 + _ripple(
        signal, channel, level, widths
    )
    return np.asarray(HALF_WIDTHS[np.argmin(cost + (loss_rate * widths * level) ** 2, axis=0)])


def local_fit(signal: Signal, channel: int, time: Array, end: Array, half_width: Array) -> Array:
    """Rows as `_regress` gives them, from data before `end`."""
    first, last = signal.span[channel]
    rows = slice(*np.searchsorted(signal.centre, [first, last]))
    columns = np.array([values[rows, channel] for values in (signal.mean, signal.noise, signal.memory)])
    count = np.maximum(np.searchsorted(signal.centre[rows], end), 4)
    return _regress(
        signal.centre[rows], signal.width[rows], columns, np.clip(time, first, last), half_width, count
    )


def noisy_fit(
    signal: Signal, channel: int, time: Array, end: Array, half_width: Array
) -> tuple[Array, Array]:
    """The channel at `time`, from data before `end`, and the variance of all its noise."""
    value, variance, per_jitter = local_fit(signal, channel, time, end, half_width)
    for side in (-0.5, 0.5):  # the pulses' rate changes across a wide window, so each half of it counts
        level = _level(signal, channel, time + side * half_width, np.inf, half_width)
        variance += 0.5 * (
            _jitter(signal, channel, level) * per_jitter + _ripple(signal, channel, level, half_width)
        )
    return value, variance


def noise_modes(
    signal: Signal, channel: int, time: Array, half_width: Array, variance: Array, source: str
) -> Uncertain:
    """Error modes of a given variance, correlated over the window or the signal's own correlation time."""
    correlation_time = np.maximum(
        WINDOW_CORRELATION * half_width, SIGNAL_CORRELATION * signal.memory[signal.row(time), channel]
    )
    coordinate = np.cumsum(
        np.diff(time, prepend=time[0]) / np.maximum(correlation_time, SHORTEST_CORRELATION)
    )
    return smooth_error(source, np.sqrt(variance), coordinate, count=8)


def smoothed(
    signal: Signal, channel: int, time: Array, end: Array, half_width: Array, loss: Array | float, source: str
) -> Uncertain:
    """The channel at `time`, from data before `end`. `loss` is any error besides the noise."""
    value, variance = noisy_fit(signal, channel, time, end, half_width)
    return noise_modes(signal, channel, time, half_width, variance + loss**2, source) + value
