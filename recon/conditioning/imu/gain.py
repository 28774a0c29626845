"""Which range each accelerometer was in, and the transients after its switches."""

import numpy as np
from scipy.ndimage import median_filter

from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.samples import Samples
from scenarios import InputError
from scenarios.common.constants import Indices
from scenarios.config.schema.sensors import Triad

WIDEST = 1000  # samples to each side, in the median that infers a range


def _held(samples: Samples, known: Indices, states: Indices) -> Indices:
    """The `states` at the slots `known`, each held until the next."""
    return states[np.maximum(np.searchsorted(known, np.arange(len(samples.time)), side="right") - 1, 0)]


def gain_states(samples: Samples, triad: Triad) -> Indices:
    """The range of each sample, 0 the finest. Flags the samples that were still settling.

    Without a record of the ranges, they follow from the size of the signal. A switch is then placed only to
    within a settling time, so that much more is flagged, unless the record marks its own filled samples.
    """
    states = np.zeros(samples.values.shape, dtype=np.intp)
    if len(triad.ranges) == 1:
        return states
    for axis in range(3):
        recorded = samples.extras.get("gain_state", np.full(states.shape, np.nan))[:, axis]
        known, margin = np.flatnonzero(np.isfinite(recorded)), 0.0
        if len(known):
            if not np.isin(recorded[known], np.arange(len(triad.ranges))).all():
                raise InputError(
                    f"The record's gain states on axis {'xyz'[axis]} are not all among 0 to "
                    f"{len(triad.ranges) - 1}. Number them from 0, the finest of the accelerometer's "
                    "ranges_m_s2."
                )
            states[:, axis] = _held(samples, known, recorded[known].astype(np.intp))
        elif len(known := np.flatnonzero(samples.good[:, axis])):
            width = 2 * min(round(triad.settling / float(np.median(samples.interval))), WIDEST) + 1
            magnitude = median_filter(np.abs(samples.values[known, axis]), size=width, mode="nearest")
            inferred = np.searchsorted(triad.switch_fraction * triad.ranges[:-1], magnitude)
            states[:, axis], margin = _held(samples, known, inferred), 0.5 * triad.settling
            if "filled" in samples.extras or float(np.median(samples.interval)) > triad.settling:
                continue
        switches = samples.time[1:][np.diff(states[:, axis]) != 0]
        since = np.append(-np.inf, switches - margin)
        elapsed = samples.time - since[np.searchsorted(since, samples.time, side="right") - 1]
        samples.flag(Edit.GAIN_TRANSIENT, elapsed < triad.settling + 2.0 * margin - 1e-9, axis)
    return states
