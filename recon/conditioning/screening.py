"""Samples that cannot be believed: saturated, stuck, far too noisy, or far from their neighbours."""

import numpy as np
from scipy.ndimage import minimum_filter1d, rank_filter

from recon.conditioning.edits import Edit
from recon.conditioning.samples import SPARSE, Samples
from scenarios.constants import Array

NEIGHBOURING_RUNS = 20
LINGERING = 100.0  # samples
OUTLIER_SIGMAS = 6.0
NOISY_RATIO = 30.0


def flag_saturated(samples: Samples, full_scale: float) -> None:
    samples.flag(Edit.SATURATED, np.abs(np.abs(samples.values) / full_scale - 1.0) < 2e-3)


def flag_stuck(samples: Samples, channels: range, step: Array) -> None:
    """A run of one reading that is far longer than the runs around it.

    A coarse converter repeats itself all the time, so no fixed length would do. The lengths of such runs are
    geometric, and 25 times their mean excess over 1 comes by chance once in 1e10 runs. A signal that
    lingers on one `step` of the converter can beat that, so a short run must also end in a jump.
    """
    readings = samples.values * (samples.interval[:, None] if samples.increments else 1.0)
    for channel in channels:
        rows = np.flatnonzero(samples.good[:, channel])
        values = readings[rows, channel]
        starts = np.flatnonzero(np.abs(np.diff(values, prepend=np.inf)) > 1e-12 * np.abs(values))
        bounds = np.append(starts, len(rows))
        for run in np.flatnonzero(np.diff(bounds) > 4).tolist():
            before, after = max(run - NEIGHBOURING_RUNS, 0), min(run + 1 + NEIGHBOURING_RUNS, len(starts))
            usual = max(
                (bounds[run] - bounds[before]) / max(run - before, 1),
                (bounds[after] - bounds[run + 1]) / max(after - run - 1, 1),
            )
            at_rest = run == 0 and samples.time[rows[0]] <= 0.0  # nothing acts on the vehicle before entry
            first, stop = bounds[run], bounds[run + 1]
            jumps = np.ptp(values[max(first - 1, 0) : stop + 1]) > 4.0 * step[rows[first], channel]
            if not at_rest and stop - first > (4.0 if jumps else LINGERING) + 25.0 * (usual - 1.0):
                samples.flag(Edit.STUCK, rows[first:stop], channel)


def flag_noisy(samples: Samples, sigma: Array, until: float) -> None:
    """Rows whose own stated sigma dwarfs a near neighbour's would only pull the curve about."""
    entry = samples.time <= until
    best = minimum_filter1d(np.where(sigma[entry] > 0.0, sigma[entry], np.inf), 7, axis=0, mode="nearest")
    noisy = np.zeros(sigma.shape, dtype=bool)
    noisy[entry] = sigma[entry] > NOISY_RATIO * best
    samples.flag(Edit.NOISY, noisy)


def flag_outliers(samples: Samples, sigma: Array) -> None:
    """A Hampel test: the distance from the median of nine, against the noise and the signal's own steps.

    The steps' upper quartile keeps oscillation and ringing from being taken for faults. Sparse rows are not
    tested, since the signal itself may do anything between them.
    """
    for channel in range(sigma.shape[1]):
        rows = np.flatnonzero(samples.good[:, channel] & (samples.interval <= 4.0 * SPARSE))
        if len(rows) < 21:
            continue
        values = samples.values[rows, channel]
        miss = np.abs(values - rank_filter(values, 4, size=9, mode="mirror")) / OUTLIER_SIGMAS
        if np.any(miss > sigma[rows, channel]):
            steps = rank_filter(np.abs(np.diff(values, prepend=values[1])), 15, size=21, mode="mirror")
            samples.flag(Edit.OUTLIER, rows[miss > sigma[rows, channel] + steps + 1e-9], channel)
