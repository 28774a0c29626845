"""Whether the samples before the entry refute the zero offset's calibration, and by how much.

    y(t) = b + o(range) + d(t) + A exp(t / T) (1 + w(t)) + r max(t - t0, 0) + v(t)

y is an axis's output, b its bias, o the offset of the range in use, d the data sheet's Gauss-Markov drift and
v the noise. The exponential is the drag, whose growth time T is known to `GROWTH_SIGMA`. w is the structure
of the atmosphere, a Gauss-Markov process. The calibration assumes that r is zero. The alternative is a zero
offset that moves at the rate r from some time t0 in the coast. The generalised likelihood ratio is

    l = min (-2 ln L) over b, A and T   -   min (-2 ln L) over b, A, T, r and t0

(Willsky and Jones 1976). For one t0 it is chi-square with one degree of freedom. For the best of many, the
chance that it exceeds u is at most P(chi-square > u) + exp(-u / 2) S / pi, where S is the length of the path
that the ramp's unit signature takes as t0 varies (Davies 1987).

Drag that grows at quite another rate also refutes the calibration, and cannot be told from a drift. Drift
that starts after the coast is not looked for, since the drag hides it. Assumes Gaussian errors.
"""

import math
from dataclasses import dataclass

import numpy as np

from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array, Indices
from scenarios.config.schema.sensors import Triad

FALSE_ALARM = 1e-3  # the chance that a healthy accelerometer is doubted, on any axis
REACH = 4.0  # growth times after the coast that are tested. Lower down, the drag is not one exponential
KNOTS = 25
GROWTH_SIGMA = 0.1  # assumed: the sigma of ln T
WAVES = 0.1  # assumed: the sigma of w, whose correlation time is one growth time
LATERAL = 0.3  # assumed: the rms lateral force, as a fraction of the drag
FLOOR = 1e-6  # m/s2, assumed: the least sigma of a mean in the coast
DEVIATES = np.linspace(-5.0, 5.0, 41)  # the values of ln T that are tried, in sigmas


@dataclass(frozen=True)
class Drift:
    """Ramps that the samples from `start` to `end` support, one for each onset."""

    chi_square: float  # l
    onset: Array  # t0
    probability: Array  # of each onset, given the samples
    mean_square_rate: Array  # the square of the fitted rate, plus its variance
    start: float
    end: float


def _hat_windows(force: Signal, knots: Array) -> Array:
    """Weights of a mean about each inner knot. Sharp ends would let in the jitter of the running integral."""
    distance = np.abs(force.centre - knots[1:-1, None]) / (knots[1] - knots[0])
    weights = force.width * np.maximum(1.0 - distance, 0.0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _sensor_covariance(
    force: Signal, gain: Indices, triad: Triad, axis: int, windows: Array, knots: Array
) -> Array:
    """Of the windows' means, from the noise, the drift and the offsets that the data sheet gives.

    A slow signal's rounding error is not white. So it is taken at its bound of half a step, for pulses and
    for as much of the converter's step as the noise does not dither away.
    """
    time, spacing, unit = knots[1:-1], knots[1] - knots[0], np.eye(len(windows))
    white = (windows * (force.noise[:, axis] / force.width)) @ windows.T
    # A window's mean is the difference of two means of the running integral.
    differences = (2.0 * unit - np.eye(len(time), k=1) - np.eye(len(time), k=-1)) / spacing**2
    jitter = (force.jitter[axis] / spacing + force.pulse**2 / 4.0) * differences
    in_range = windows @ (gain[:, [axis]] == np.arange(len(triad.offsets)))
    step = np.maximum(in_range @ triad.resolution, FLOOR)
    dither = triad.noise_counts**2 + triad.noise_density**2 / force.interval / step**2
    rounding = step**2 / 4.0 * np.exp(-4.0 * np.pi**2 * dither) + FLOOR**2
    drift = triad.drift**2 * np.exp(-np.abs(time[:, None] - time) / triad.drift_time)
    return np.asarray(white + jitter + rounding * unit + drift + (in_range * triad.offsets**2) @ in_range.T)


def _misfit(chi_square: Array, count: int) -> Array:
    """-2 ln L. Scatter beyond the covariance is taken for more noise, so it is no evidence of a drift."""
    scale = np.maximum(chi_square / count, 1.0)
    return np.asarray(chi_square / scale + count * np.log(scale))


def _likelihood_ratio(
    values: Array, growth: Array, covariance: Array, knots: Array, onset: Array
) -> tuple[Drift, float]:
    """The best ramps, and the chance of so large a ratio without one. Each T has a row of `growth`."""
    root, count = np.linalg.cholesky(covariance), len(values)
    columns = np.empty((len(growth), count, 3 + len(onset)))
    columns[..., 0], columns[..., 1], columns[..., 2] = 1.0, growth, values
    columns[..., 3:] = np.maximum(knots[1:-1, None] - onset, 0.0)
    whitened = np.linalg.solve(root, columns)
    fitted = np.linalg.qr(whitened[..., :2])[0]  # b and A
    left = whitened[..., 2:] - fitted @ (fitted.transpose(0, 2, 1) @ whitened[..., 2:])
    residual, signature = left[..., :1], left[..., 1:]
    chi_square, information = np.sum(residual**2, axis=1), np.sum(signature**2, axis=1)
    rate = np.sum(residual * signature, axis=1) / information

    prior = (DEVIATES**2 + np.linalg.slogdet(covariance)[1])[:, None]
    without = prior + _misfit(chi_square, count)
    with_ramp = prior + _misfit(chi_square - rate**2 * information, count)
    ratio = max(float(without.min() - with_ramp.min()), 0.0)

    best = int(np.argmin(without))
    direction = signature[best] / np.sqrt(information[best])
    path = float(np.linalg.norm(np.diff(direction, axis=1), axis=0).sum())
    chance = math.erfc(math.sqrt(0.5 * ratio)) + math.exp(-0.5 * ratio) * path / math.pi

    weight = np.exp(-0.5 * (with_ramp - with_ramp.min())) + 1e-300
    mean_square = np.average(rate**2 + 1.0 / information, axis=0, weights=weight)
    probability = weight.sum(axis=0) / weight.sum()
    return Drift(ratio, onset, probability, mean_square, float(knots[0]), float(knots[-1])), chance


def find_drifts(
    force: Signal, gain: Indices, triad: Triad, starts: dict[int, float], coast_end: float, growth_time: float
) -> dict[int, Drift]:
    """The axes whose samples refute the calibration. `starts` has the start of the coast for each axis."""
    drifts, windows, knots = {}, np.empty(0), np.zeros(KNOTS)
    for axis, start in starts.items():
        end = min(coast_end + REACH * growth_time, float(force.span[axis, 1]))
        if (start, end) != (knots[0], knots[-1]):
            knots = np.linspace(start, end, KNOTS)
            windows = _hat_windows(force, knots)
        time, means = knots[1:-1], windows @ force.mean
        growth = np.exp((time - end) / (growth_time * np.exp(GROWTH_SIGMA * DEVIATES))[:, None])
        centred = growth - growth.mean(axis=1, keepdims=True)
        drag = growth * (centred @ means[:, 0] / np.sum(centred**2, axis=1))[:, None]
        correlation = np.exp(-np.abs(time[:, None] - time) / growth_time)
        structure = (LATERAL if axis else WAVES) ** 2 * drag[:, :, None] * drag[:, None, :] * correlation
        covariance = _sensor_covariance(force, gain, triad, axis, windows, knots) + structure
        onset = knots[knots < min(coast_end, time[-1])]
        drift, chance = _likelihood_ratio(means[:, axis], growth, covariance, knots, onset)
        if chance < FALSE_ALARM / len(starts):
            drifts[axis] = drift
    return drifts
