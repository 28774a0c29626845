"""From screened samples to a continuous signal: bridge the edits, then interpolate between the samples.

Rates follow a quintic spline. Increments follow a spline through their running sum, which keeps each one
exactly. Sparse rows follow a cubic spline, for drag in asinh(value / knee) as in `bridging`. No spline
crosses the mortar or a large change of sample rate, and nothing is extrapolated.
"""

from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import uniform_filter1d

from recon.conditioning.signals.autoregression import bridge_oscillation
from recon.conditioning.signals.bridging import bridge
from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.samples import SPARSE, Samples
from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array, Indices
from scenarios.common.times import count_until

FINEST = 0.0201  # s: longer intervals are divided
RATE_CHANGE = 4.0  # the ratio of successive sample intervals at which a spline is cut
FEWEST = 8  # good samples that a channel needs
LINE_RESIDUAL = 1.5**0.5  # sigmas: rms residual of an independent row against the mean of its two neighbours
# Assumed, for gravity waves with a k^-3 spectrum: the error across an omitted row over that between two rows.
OMITTED_ROW_RATIO = 3.0


def subdivided(edges: Array) -> tuple[Array, Indices]:
    """Edges no further apart than `FINEST`, and the old interval that each new one lies in."""
    parts = np.ceil(np.diff(edges) / FINEST).astype(np.intp)
    if parts.max() == 1:
        return edges, np.arange(len(parts))
    rows = np.append(0, np.cumsum(parts))
    return np.interp(np.arange(rows[-1] + 1), rows, edges), np.repeat(np.arange(len(parts)), parts)


def _cuts(edges: Array, mortar: float) -> list[int]:
    """The edges that no spline may cross: the mortar's, and each change of sample rate."""
    ratio = np.abs(np.diff(np.log(np.diff(edges))))
    cuts = set((np.flatnonzero(ratio > np.log(RATE_CHANGE)) + 1).tolist())
    if edges[0] < mortar < edges[-1]:
        cuts.add(count_until(edges, mortar) - 1)
    return sorted(cuts)


def _means_of_rates(time: Array, values: Array, fine: Array, knee: float | None) -> Array:
    """Simpson means of a spline. Through sparse rows it runs in asinh, where an exponential is straight."""
    sparse = np.median(np.diff(time)) > SPARSE
    points = np.concatenate([fine, 0.5 * (fine[1:] + fine[:-1])])
    degree = min(3 if sparse else 5, len(time) - 1)
    degree -= 1 - degree % 2
    if sparse and knee is not None:
        curve = knee * np.sinh(make_interp_spline(time, np.arcsinh(values / knee), degree)(points))
    else:
        curve = make_interp_spline(time, values, degree)(points)
    ends, middles = curve[: len(fine)], curve[len(fine) :]
    return np.asarray((ends[1:] + ends[:-1] + 4.0 * middles) / 6.0)


def _means_of_increments(edges: Array, means: Array, fine: Array) -> Array:
    """A spline through the running total, so that each increment is kept exactly."""
    if len(fine) == len(edges):
        return means
    total = np.append(0.0, np.cumsum(means * np.diff(edges)))
    degree = min(7, len(edges) - 1)
    return np.asarray(
        np.diff(make_interp_spline(edges, total, degree - (1 - degree % 2))(fine)) / np.diff(fine)
    )


def unresolved(time: Array, values: Array, order: int) -> Array:
    """The local rms residual of each row against the polynomial through its `order` neighbours."""
    if len(time) <= order:
        return np.zeros(len(time))
    near = np.arange(len(time) - order)[:, None] + np.arange(order + 1)
    gaps = time[near][:, :, None] - time[near][:, None, :] + np.eye(order + 1)
    weights = 1.0 / gaps.prod(axis=2)
    residual = np.sum(weights * values[near], axis=1) / weights[:, order // 2]
    return np.asarray(
        np.sqrt(np.abs(uniform_filter1d(np.pad(residual**2, order // 2, "edge"), 3, mode="nearest")))
    )


def _between_rows(time: Array, values: Array, knee: float | None) -> Array:
    """Sigma of the interpolation between sparse rows, from how well each row's neighbours predict it.

    Deceleration follows the atmosphere's gravity waves, so it is correlated from row to row. The other
    channels oscillate, so their rows are taken as independent.
    """
    if knee is None:
        return np.asarray(unresolved(time, values, 2) / LINE_RESIDUAL)
    return np.asarray(
        unresolved(time, np.arcsinh(values / knee), 4) * np.hypot(values, knee) / OMITTED_ROW_RATIO
    )


def _bridged(
    samples: Samples,
    channel: int,
    sigma: Array,
    mortar: float,
    knee: float | None,
    known: Array,
    oscillates: bool,
) -> tuple[Array, Array, Array]:
    """One channel's values with no sample missing, their variances, and their errors' correlation times."""
    good, centre, correlation_time = samples.good_on(channel), samples.centre, samples.interval.copy()
    values, variance = samples.values[:, channel] - known, sigma**2 * good
    split = count_until(samples.time, mortar)
    for phase, own_knee in ((slice(split), knee), (slice(split, None), None)):
        time = centre[phase]
        if good[phase].sum() < FEWEST:
            values[phase] = np.interp(time, centre[good], values[good])
            continue
        switched = samples.edits[phase, 0] & np.uint16(Edit.GAIN_TRANSIENT) > 0 if channel == 0 else None
        values[phase], bridge_sigma, shared = bridge(time, values[phase], good[phase], own_knee, switched)
        if oscillates and not good[phase].all():
            bridge_oscillation(time, good[phase], values[phase], bridge_sigma, shared)
        variance[phase] += bridge_sigma**2
        correlation_time[phase] *= shared
        if (sparse := samples.interval[phase] > SPARSE).any():
            variance[phase] += sparse * _between_rows(time, values[phase], own_knee) ** 2
    return values + known, variance, correlation_time


def to_signal(
    samples: Samples,
    sigma: Array,
    mortar: float,
    knee: float | None,
    known: Array | None = None,
    *,
    oscillates: bool = False,
) -> Signal:
    """`sigma` is each sample's white noise. `knee` is the level above which channel 0 grows exponentially.

    `known` is a part of each sample that another sensor gives, which is taken out before bridging.
    A signal that `oscillates` is bridged by autoregression.
    """
    edges = (
        np.append(samples.time[0] - samples.interval[0], samples.time) if samples.increments else samples.time
    )
    fine, source = subdivided(edges)
    shape = (len(source), samples.values.shape[1])
    mean, noise, memory, guessed = np.zeros(shape), np.zeros(shape), np.ones(shape), np.zeros(shape)
    span, cuts = np.full((shape[1], 2), np.nan), _cuts(edges, mortar)
    for channel in range(shape[1]):
        good, own_knee = samples.good_on(channel), knee if channel == 0 else None
        rows = np.flatnonzero(good)
        if len(rows) < FEWEST:
            continue
        own_known = np.zeros(len(good)) if known is None else known[:, channel]
        values, variance, correlation_time = _bridged(
            samples, channel, sigma[:, channel], mortar, own_knee, own_known, oscillates
        )
        low, high = int(rows[0]), int(rows[-1]) + samples.increments  # nothing is extrapolated beyond these
        for first, last in pairwise([low, *(cut for cut in cuts if low < cut < high), high]):
            start, stop = np.searchsorted(source, [first, last])
            own, points = edges[first : last + 1], fine[start : stop + 1]
            mean[start:stop, channel] = (
                _means_of_increments(own, values[first:last], points)
                if samples.increments
                else _means_of_rates(
                    own, values[first : last + 1], points, own_knee if own[-1] <= mortar else None
                )
            )
        span[channel] = edges[low], edges[high]
        inside = slice(*np.searchsorted(source, [low, high]))
        row = source[inside] + (not samples.increments)
        noise[inside, channel], memory[inside, channel] = (
            (variance * correlation_time)[row],
            correlation_time[row],
        )
        if len(rows) < len(good):
            guessed[inside, channel] = np.sqrt(variance * ~good)[row]
    return Signal(fine, mean, noise, memory, guessed, span, np.zeros(shape[1]))
