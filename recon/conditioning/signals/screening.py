"""Screening for bad samples: saturated, stuck, far too noisy, or outliers. The thresholds are assumed."""

import numpy as np
from scipy.ndimage import minimum_filter1d

from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.samples import SPARSE, Samples
from scenarios.common.constants import Array, Mask
from scenarios.common.kernels import kernel

NEIGHBOURING_RUNS = 20
LONGEST_PLATEAU = 100.0  # samples for which a slow signal may stay on one step of the converter
LONGEST_AT_REST = 500  # samples for which a dithered channel may be constant at the record's start
OUTLIER_SIGMAS = 6.0
NOISY_RATIO = 30.0


def flag_saturated(samples: Samples, full_scale: Array | float) -> None:
    samples.flag(Edit.SATURATED, np.abs(np.abs(samples.values) / full_scale - 1.0) < 2e-3)


def flag_stuck(
    samples: Samples, channels: range, step: Array, dithered: range = range(0), repeats: float = 0.0
) -> None:
    """Flag a run of one value that is far longer than the runs around it.

    A coarse converter repeats values all the time, so no fixed length would do. Run lengths are geometrically
    distributed, and 25 times their mean excess over 1 comes by chance once in 1e10 runs. A slow signal can
    stay longer on one `step` of the converter, so a short run must also begin or end with a jump.
    No force acts before entry, so a record may open with one long run, except on the `dithered` channels,
    whose noise reaches the converter's step. `repeats` is the least chance that a value comes twice.
    """
    outputs = samples.values * (samples.interval[:, None] if samples.increments else 1.0)
    good = samples.good & (samples.edits & np.uint16(Edit.SUMMED) == 0)
    for channel in channels:
        rows = np.flatnonzero(good[:, channel])
        values = outputs[rows, channel]
        starts = np.flatnonzero(np.abs(np.diff(values, prepend=np.inf)) > 1e-12 * np.abs(values))
        bounds = np.append(starts, len(rows))
        for run in np.flatnonzero(np.diff(bounds) > 4).tolist():
            before, after = max(run - NEIGHBOURING_RUNS, 0), min(run + 1 + NEIGHBOURING_RUNS, len(starts))
            usual = max(
                1.0 / (1.0 - repeats),
                (bounds[run] - bounds[before]) / max(run - before, 1),
                (bounds[after] - bounds[run + 1]) / max(after - run - 1, 1),
            )
            first, stop = bounds[run], bounds[run + 1]
            at_rest = (
                run == 0
                and samples.time[rows[0]] <= 0.0
                and (channel not in dithered or stop < LONGEST_AT_REST)
            )
            jumps = np.ptp(values[max(first - 1, 0) : stop + 1]) > 4.0 * step[rows[first], channel]
            if not at_rest and stop - first > (4.0 if jumps else LONGEST_PLATEAU) + 25.0 * (usual - 1.0):
                samples.flag(Edit.STUCK, rows[first:stop], channel)


def flag_noisy(samples: Samples, sigma: Array, until: float) -> None:
    """Flag rows whose stated sigma is far above a near neighbour's, since they would distort the spline."""
    entry = samples.time <= until
    best = minimum_filter1d(np.where(sigma[entry] > 0.0, sigma[entry], np.inf), 7, axis=0, mode="nearest")
    noisy = np.zeros(sigma.shape, dtype=bool)
    noisy[entry] = sigma[entry] > NOISY_RATIO * best
    samples.flag(Edit.NOISY, noisy)


@kernel
def _mirrored(values: Array, middle: int, reach: int) -> Array:
    last = len(values) - 1
    return np.asarray(values[last - np.abs(last - np.abs(np.arange(middle - reach, middle + reach + 1)))])


@kernel
def far_from_neighbours(values: Array, sigma: Array) -> Mask:
    far = np.zeros(len(values), dtype=np.bool_)
    for k in range(len(values)):
        if 4 <= k < len(values) - 4:  # counting rules out nearly every sample, with no need to sort
            above, below, limit = 0, 0, OUTLIER_SIGMAS * sigma[k]
            for n in range(k - 4, k + 5):
                above += values[n] > values[k] + limit
                below += values[n] < values[k] - limit
            if max(above, below) < 5:
                continue
        residual = abs(values[k] - np.sort(_mirrored(values, k, 4))[4])
        steps = np.sort(np.abs(np.diff(_mirrored(values, k, 11)[:-1])))[15]
        far[k] = residual > OUTLIER_SIGMAS * (sigma[k] + steps + 1e-9)
    return far


def flag_outliers(samples: Samples, sigma: Array) -> None:
    """A Hampel test: the distance from the median of nine, against the noise and the signal's own steps.

    The steps' upper quartile keeps oscillation and ringing from being taken for faults. Sparse rows are not
    tested, since the signal itself may do anything between them.
    """
    tested = samples.good & (samples.interval <= 4.0 * SPARSE)[:, None]
    for channel in range(sigma.shape[1]):
        rows = np.flatnonzero(tested[:, channel])
        if len(rows) >= 21:
            far = far_from_neighbours(samples.values[:, channel][rows], sigma[:, channel][rows])
            samples.flag(Edit.OUTLIER, rows[far], channel)
