"""Whether an estimator and its sensors still agree."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import chdtri

from recon.estimation.sensors.common.channel import Channel
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.fit import Fit
from recon.estimation.state.layout import ATTITUDE, three
from scenarios.common.constants import Array

SMALL_ANGLE = 3.0  # degrees, assumed
WINDOW = 10  # measurements
FALSE_ALARM = 1e-9  # in each window, for a filter that is right
CLIP = 4.0  # sigmas at which a residual is cut off, so that a few outliers are no divergence


def divergence_times(setup: FilterSetup, channels: list[Channel], fit: Fit) -> Array:
    """For each channel, the start of its first run of residuals that chance cannot explain, or NaN."""
    rows, found = fit.measurements, np.full(len(channels), np.nan)
    squares, limit = np.minimum(fit.residual**2 / fit.variance, CLIP**2), chdtri(WINDOW, FALSE_ALARM)
    for number in range(len(channels)):
        own = np.flatnonzero(rows["channel"] == number)
        sums = WINDOW * uniform_filter1d(squares[own], WINDOW, mode="constant", origin=-(WINDOW // 2))
        for first in np.flatnonzero(sums > limit)[:1]:
            window = own[first : first + WINDOW]
            found[number] = setup.epochs.time[rows["epoch"][window[np.argmax(squares[window] > 4.0)]]]
    return found


def _attitude_notes(setup: FilterSetup, fit: Fit) -> list[str]:
    variance = np.einsum("kii->k", fit.estimates.covariance[:, three(ATTITUDE), three(ATTITUDE)])
    lost = setup.epochs.time[setup.reported][(variance > math.radians(SMALL_ANGLE) ** 2) & setup.strapdown]
    return [
        f"From {time:.1f} s the attitude is uncertain by more than {SMALL_ANGLE:g} degrees. The errors "
        "are then not linear, so the sigmas may be too small. Look for a gap in the gyros' data."
        for time in lost[:1]
    ]


def health_notes(setup: FilterSetup, channels: list[Channel], fit: Fit, diverged: Array) -> list[str]:
    rows, notes = fit.measurements, _attitude_notes(setup, fit)
    gate = setup.conditioned.scenario.reconstruction.gate_sigma
    for number, channel in enumerate(channels):
        own = rows["channel"] == number
        times = setup.epochs.time[rows["epoch"][own & ~fit.used]]
        if np.isfinite(diverged[number]):
            notes.append(
                f"The estimate diverges from {channel.label} at {diverged[number]:.1f} s, and "
                f"{len(times)} of its {own.sum()} measurements are rejected. Do not trust the sigmas. Either "
                "that sensor has failed, or a data sheet, the entry state or the site is not as the "
                "scenario says."
            )
        elif len(times):
            listed = ", ".join(f"{time:.2f}" for time in times[:5]) + (", ..." if len(times) > 5 else "")
            notes.append(
                f"Rejected {len(times)} of {own.sum()} measurements of {channel.label}, as more than "
                f"{gate:g} sigma off: at {listed} s. `reading_rejected` marks each."
            )
    return notes
