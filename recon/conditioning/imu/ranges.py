"""An IMU's overflows, which are undone, and its plateaus, which are edited out."""

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.imu.gain import gain_states
from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.limits import Plateau, find_overflow, find_plateaus
from recon.conditioning.signals.samples import Samples
from scenarios.common.constants import STANDARD_GRAVITY, Array
from scenarios.config.schema.sensors import Triad

UNITS = {"accel": "m/s2", "gyro": "rad/s"}
USUAL_RANGES = {  # of commercial parts
    "accel": STANDARD_GRAVITY * np.array([2, 4, 8, 16, 24, 32, 50, 64, 100, 200, 400]),
    "gyro": np.radians([125, 250, 300, 450, 500, 1000, 2000, 4000]),
}
NEAR_A_RANGE = 0.025  # assumed
OFTEN = 8  # assumed: visits to one level that no manoeuvre makes


def _least_noise(samples: Samples, triad: Triad) -> float:
    interval = float(np.median(samples.interval[:: len(samples.time) // 1000 + 1]))
    steps = float(triad.resolution[-1]) + (triad.pulse + triad.readout_noise) / interval
    return float(np.hypot(triad.noise_density / interval**0.5, 0.5 * steps))


def undo_overflows(name: str, sensor: str, samples: Samples, triad: Triad, notes: Notes) -> Array | float:
    """Give back, in place, what overflows took off. Returns the sigma that this adds to each sample.

    The range is the data sheet's, if the jumps agree with it. Otherwise it is measured from them, and its
    error is common to the n samples that it corrects. Each gets root n times that, so that their mean has it.
    """
    added: Array | float = 0.0
    if "gain_state" in samples.extras:  # flags the transients, which may reach any value
        gain_states(samples, triad)
    for axis in range(3):
        rows = np.flatnonzero(samples.good_on(axis))
        if not (found := find_overflow(samples.values[rows, axis], _least_noise(samples, triad))):
            continue
        declared = abs(found.span - 2.0 * triad.ranges[-1]) < 4.0 * found.sigma
        span, over = 2.0 * triad.ranges[-1] if declared else found.span, rows[found.turns != 0.0]
        first, last = samples.time[over[[0, -1]]].tolist()
        text = (
            f"From {first:.1f} to {last:.1f} s, {sensor} {'xyz'[axis]} of '{name}' overflows at "
            f"{0.5 * span:.4g} {UNITS[sensor]} and changes sign. Twice that is given back to {len(over):,} "
            f"samples."
        )
        cause = f"the range of {sensor} {'xyz'[axis]} of '{name}'"
        notes.repaired(cause, "undid its overflow", text, first, last)
        if not found.returns:
            unended = slice(np.flatnonzero(found.turns == 0.0)[-1] + 1, None)
            samples.flag(Edit.SATURATED, rows[unended], axis)
            found.turns[unended] = 0.0
            notes.suspect(
                cause,
                f"The overflow of {sensor} {'xyz'[axis]} has no end, so the rest is left out. A gap may hide "
                f"it.",
            )
        samples.values[rows, axis] += span * found.turns
        samples.flag(Edit.OVERFLOWED, over, axis)
        if not declared:
            own = np.zeros(samples.values.shape)
            own[over, axis] = found.sigma * len(over) ** 0.5
            added = added + own
    return added


def _is_clipped(plateau: Plateau, sensor: str) -> bool:
    """A steady thrust or spin has a flat top too. It does not come back often, or stop at a part's range."""
    usual = np.abs(abs(plateau.level) / USUAL_RANGES[sensor] - 1.0).min() < NEAR_A_RANGE
    return bool(plateau.visits >= OFTEN or (plateau.visits and usual))


def flag_plateaus(
    name: str, sensor: str, samples: Samples, triad: Triad, notes: Notes, drag_until: float = -np.inf
) -> None:
    """Until `drag_until` the x axis measures an entry's drag, whose peak is never flat."""
    for axis in range(3):
        values, noise = (
            np.where(samples.good_on(axis), samples.values[:, axis], np.nan),
            _least_noise(samples, triad),
        )
        found = [own for own in find_plateaus(values, noise) if _is_clipped(own, sensor)]
        if axis == 0 and not found and drag_until > 0.0:
            entry = np.where(samples.time <= drag_until, values, np.nan)
            found = [own for own in find_plateaus(entry, noise) if own.level < 0.0]
        for plateau in found:
            samples.flag(Edit.SATURATED, plateau.rows, axis)
            first, last = samples.time[plateau.rows][[0, -1]].tolist()
            notes.repaired(
                f"the range of {sensor} {'xyz'[axis]} of '{name}'",
                f"left out {plateau.rows.sum():,} samples as clipped",
                f"From {first:.1f} to {last:.1f} s, {sensor} {'xyz'[axis]} of '{name}' has a flat top at "
                f"{plateau.level:.4g} {UNITS[sensor]}, so it clips inside its data sheet's range. Those "
                f"{plateau.rows.sum():,} samples are left out as saturated. Check the sheet.",
                first,
                last,
            )
