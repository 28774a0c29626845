"""Bridging of a signal that oscillates, by least-squares autoregressive interpolation (Janssen et al. 1986).

    y[n] = a_1 y[n - 1] + ... + a_p y[n - p] + e[n]

y are means over blocks of samples near the gap, less their own mean. The a_i are fitted to the good blocks,
and the missing y are those that make the sum of e^2 least. So an oscillation runs on through the gap, in
phase with both sides, and a clipped peak is restored.

The variance of a bridge's integral is that which the e give, plus the mean square error of the same bridge
when it is laid over good data on either side. Assumes that the oscillation keeps its frequency for seconds.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline
from scipy.linalg import convolution_matrix

from recon.conditioning.signals.samples import runs
from scenarios.common.constants import Array, Mask

ORDER = 12  # p
SHORTEST, LONGEST = 0.02, 5.0  # s: a straight line serves for a shorter gap, and nothing for a longer one
LONGEST_BLOCK, BLOCKS_IN_GAP = 0.05, 8  # s, and the number that a shorter gap is divided into
FLANK = 6 * ORDER  # blocks on each side
MOST_GAPS = 200
REFITS = 5  # where too few blocks are good, the a_i are fitted to the bridged ones too, so many times


def _interpolated(values: Array, missing: Mask, taps: Array) -> tuple[Array, Array]:
    """The values with the `missing` ones replaced, and the covariance of those. `taps` turns y into e."""
    count = len(values)
    to_errors = convolution_matrix(taps[::-1], count, "valid")
    to_errors = np.vstack([to_errors, to_errors[::-1, ::-1]])  # backward too, for a gap at the start
    design, filled = to_errors[:, missing], np.where(missing, 0.0, values)
    inverse = np.linalg.pinv(design.T @ design, 1e-13, hermitian=True)
    filled[missing] = -inverse @ design.T @ (to_errors @ filled)
    square, touched = (to_errors @ filled) ** 2, design.any(axis=1)
    # What the bridge leaves unexplained shows a jolt in the gap that the data beside it do not.
    variance = max(square.mean(), square[touched].sum() / max(touched.sum() - 2 * missing.sum(), 1))
    return filled, 2.0 * variance * inverse


def _taps(values: Array, missing: Mask) -> Array:
    """Fitted forward and backward, to the good blocks if there are enough."""
    rows, whole = sliding_window_view(values, ORDER + 1), ~sliding_window_view(missing, ORDER + 1).any(axis=1)
    rows = rows[whole] if whole.sum() >= 3 * ORDER else rows
    rows = np.vstack([rows, rows[:, ::-1]])
    return np.append(-np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=1e-7)[0], 1.0)


def _bridge(values: Array, missing: Mask, own: slice) -> tuple[Array, float, float]:
    """The blocks' values, and for the `own` ones the variances of each and of their mean."""
    level = values[~missing].mean()
    values = values - level
    for _ in range(REFITS):
        values, covariance = _interpolated(values, missing, taps := _taps(values, missing))
    before, count = int(missing[: own.start].sum()), own.stop - own.start
    covariance, errors = covariance[before : before + count, before : before + count], []
    for first in (own.start - count - 2, own.stop + 2):
        if first >= 0 and first + count <= len(values) and not missing[first : first + count].any():
            hidden = np.zeros_like(missing)
            hidden[first : first + count] = True
            errors.append((_interpolated(values, hidden, taps)[0] - values)[hidden])
    tried = np.array(errors or [np.zeros(count)])
    of_each = np.diag(covariance).mean() + np.mean(tried**2)
    return values + level, float(of_each), float(covariance.mean() + np.mean(tried.mean(axis=1) ** 2))


def bridge_oscillation(time: Array, good: Mask, filled: Array, sigma: Array, shared: Array) -> None:
    """Improve in place on the three results of `bridging.bridge`, for each gap that suits."""
    start, stop = runs(~good)
    interval = float(np.median(np.diff(time)))
    suits = ((stop - start) * interval >= SHORTEST) & ((stop - start) * interval <= LONGEST)
    if suits.sum() > MOST_GAPS:
        return
    unknown = ~good
    unknown[unknown] = np.repeat((stop - start) * interval >= SHORTEST, stop - start)
    for first, last in zip(start[suits].tolist(), stop[suits].tolist(), strict=True):
        size = max(min(round(LONGEST_BLOCK / interval), (last - first) // BLOCKS_IN_GAP), 1)
        count = -(-(last - first) // size)
        before, after = min(FLANK, first // size), min(FLANK, (len(time) - first) // size - count)
        near = slice(first - before * size, first + (count + after) * size)
        if (
            after < 0
            or np.count_nonzero(good[near]) < 4 * ORDER * size
            or np.ptp(np.diff(time[near])) > 0.5 * interval
        ):
            continue
        missing = np.asarray(unknown[near].reshape(-1, size).any(axis=1))
        means, of_each, of_mean = _bridge(
            filled[near].reshape(-1, size).mean(axis=1), missing, slice(before, before + count)
        )
        total = CubicSpline(
            size * (np.arange(len(means) + 1) - before), size * np.append(0.0, np.cumsum(means))
        )
        filled[first:last] = np.diff(total(np.arange(last - first + 1)))
        sigma[first:last] = of_each**0.5
        shared[first:last] = max((last - first) * of_mean / max(of_each, 1e-300), 1.0)
