"""Whether an estimator and its sensors still agree."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import chdtri

from recon.estimation.fit import Fit
from recon.estimation.layout import TILT, three
from recon.estimation.system import Setup
from scenarios.common.constants import Array

SMALL_TURN = 3.0  # degrees, assumed
WINDOW = 10  # readings
FALSE_ALARM = 1e-9  # in each window, for a filter that is right
SURE = 4.0  # sigmas at which a miss is cut off, so that a few outliers are no divergence


def divergence_times(setup: Setup, fit: Fit) -> Array:
    """For each channel, the start of its first run of misses that chance cannot explain, or NaN."""
    readings, found = setup.system.readings, np.full(len(setup.channels), np.nan)
    squares, limit = np.minimum(fit.residual**2 / fit.variance, SURE**2), chdtri(WINDOW, FALSE_ALARM)
    for number in range(len(setup.channels)):
        own = np.flatnonzero(readings["channel"] == number)
        sums = WINDOW * uniform_filter1d(squares[own], WINDOW, mode="constant", origin=-(WINDOW // 2))
        for first in np.flatnonzero(sums > limit)[:1]:
            window = own[first : first + WINDOW]
            found[number] = setup.nodes.time[readings["node"][window[np.argmax(squares[window] > 4.0)]]]
    return found


def _attitude_notes(setup: Setup, fit: Fit) -> list[str]:
    variance = np.einsum("kii->k", fit.estimates.covariance[:, three(TILT), three(TILT)])
    lost = setup.nodes.time[setup.reported][(variance > math.radians(SMALL_TURN) ** 2) & setup.strapdown]
    return [
        f"From {time:.1f} s the attitude is uncertain by more than {SMALL_TURN:g} degrees. The errors "
        "are then not linear, so the sigmas may be too small. Look for a gap in the gyros' data."
        for time in lost[:1]
    ]


def health_notes(setup: Setup, fit: Fit, diverged: Array) -> list[str]:
    readings, notes = setup.system.readings, _attitude_notes(setup, fit)
    gate = setup.conditioned.scenario.reconstruction.gate_sigma
    for number, channel in enumerate(setup.channels):
        own = readings["channel"] == number
        times = setup.nodes.time[readings["node"][own & ~fit.used]]
        if np.isfinite(diverged[number]):
            notes.append(
                f"The estimate diverges from {channel.label} at {diverged[number]:.1f} s, and "
                f"{len(times)} of its {own.sum()} readings are rejected. Do not trust the sigmas. Either "
                "that sensor has failed, or a data sheet, the entry state or the site is not as the "
                "scenario says."
            )
        elif len(times):
            listed = ", ".join(f"{time:.2f}" for time in times[:5]) + (", ..." if len(times) > 5 else "")
            notes.append(
                f"Rejected {len(times)} of {own.sum()} readings of {channel.label}, as more than "
                f"{gate:g} sigma off: at {listed} s. `reading_rejected` marks each."
            )
    return notes
