"""Checks of an IMU's data as a whole: coverage, sign, noise and long gaps."""

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.signals.edits import REPLACED, Edit
from recon.conditioning.signals.samples import SPARSE, Samples, runs
from recon.conditioning.signals.signal import Signal
from scenarios import InputError
from scenarios.common.constants import STANDARD_GRAVITY, Array

UNSEEN_VELOCITY = 0.1  # m/s that may go unmeasured between the entry and the first sample
LONG_GAP = 1.5  # s. A gyro's gap counts from `SPARSE`, since its attitude error is permanent.
QUIET_SAMPLES = 200
NORMAL_90 = 1.645  # the 90th percentile of the magnitude of a standard normal variable
ADVICE = {
    "accel": " If the parachute opened then, give its time among the record's events.",
    "gyro": " The attitude is less certain from then on. The method 'ratios' needs none.",
}


def check_coverage(force: Signal, samples: Samples, entry_time: float, name: str, *, drag: bool) -> None:
    """The record must begin by the entry, or at least before any force does. An entry's must show `drag`."""
    first, last = force.span[0]
    initial_drag = abs(float(np.mean(force.at(np.linspace(first, min(first + 1.0, last), 200))[0][:, 0])))
    if last <= 0.0 or first * initial_drag > UNSEEN_VELOCITY:
        raise InputError(
            f"The record's '{name}' runs from {first + entry_time:.9g} to {last + entry_time:.9g} s, which "
            f"does not cover the entry at {entry_time:.9g} s. Give entry.time_s on the record's clock, or a "
            "later entry state."
        )
    gained = float(force.mean[:, 0] @ force.width)
    if drag and gained > 10.0 and np.nanmax(samples.values[:, 0]) > 0.1 * STANDARD_GRAVITY:
        raise InputError(
            f"The record's '{name}' speeds the vehicle up by {gained:.0f} m/s, so its sign is likely "
            "reversed. Drag is negative in accel_x and positive in accel_axial."
        )


def excess_noise(
    name: str, samples: Samples, sigma: Array, jitter: float, notes: Notes, until: float | None = None
) -> float:
    """White noise that the record's quiet start shows, if that is over twice what the data sheet gives."""
    rows = np.flatnonzero(samples.good[:, 0] & (samples.interval <= SPARSE))[:QUIET_SAMPLES]
    if len(rows) < QUIET_SAMPLES or (until is not None and samples.time[rows[-1]] > until):
        return 0.0
    third_difference = np.abs(np.diff(samples.values[rows, 0], 3))
    # The third difference of white noise has 20 times its variance.
    seen = float(np.quantile(third_difference, 0.9)) / NORMAL_90 / 20.0**0.5
    stated = float(np.hypot(sigma[rows, 0].max(), 2.0 * jitter / samples.interval[rows].min()))
    if seen <= 2.0 * stated + 1e-6:
        return 0.0
    notes.repaired(
        f"the accelerometer noise of '{name}'",
        f"widened it to {seen:.2g} m/s2",
        f"The axial accelerometer scatters by {seen:.2g} m/s2 at the record's start, where its data "
        f"sheet gives {stated:.2g}. The sigmas use the scatter. Check the sheet.",
    )
    return float(seen)


def report_edits(name: str, all_samples: dict[str, Samples], notes: Notes) -> None:
    """Name a sensor that lost a long stretch to anything but a change of range, and a gyro that clipped."""
    for sensor, samples in all_samples.items():
        if not samples.edits.any():
            continue
        edits = samples.edits[:, ~(samples.edits & np.uint16(Edit.MISSING | Edit.GAP)).all(axis=0)]
        lost = edits & np.uint16(REPLACED & ~int(Edit.GAIN_TRANSIENT | Edit.NOISY))
        start, stop = runs(np.asarray(lost.any(axis=1)))
        lengths = samples.time[stop - 1] - samples.time[start] + samples.interval[start]
        clipped = np.flatnonzero((edits & np.uint16(Edit.SATURATED)).any(axis=1) & (sensor == "gyro"))
        if lengths.max(initial=0.0) > (SPARSE if sensor == "gyro" else LONG_GAP):
            first, last = start[lengths.argmax()], stop[lengths.argmax()] - 1
            flags = Edit(int(np.bitwise_or.reduce(edits[first : last + 1], axis=None)) & REPLACED)
            found = f"are unusable ({', '.join(str(edit.name).lower() for edit in flags)})"
        elif len(clipped):
            (first, last), found = clipped[[0, -1]], f"are saturated in {len(clipped)} samples"
        else:
            continue
        span = samples.time[[first, last]].tolist()
        notes.repaired(
            f"the {sensor} data of '{name}'",
            "bridged them, and added the bridge's error to its sigmas",
            f"The {sensor} data from {span[0]:.1f} to {span[1]:.1f} s {found}. They are bridged from the "
            "samples on either side, and the sigmas hold that bridge's error." + ADVICE.get(sensor, ""),
            *span,
        )
