"""The accelerometers' zero, from the coast before the atmosphere."""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.conditioning.signal import Signal
from scenarios.constants import Array, Indices
from scenarios.schema.sensors import Triad

BIAS, DRIFT, OFFSETS = 0, 1, 2  # the terms of a zero error; there is an offset for each range
RESIDUAL_DRAG = 2e-6  # m/s2, assumed: what the air above the vacuum altitude may still do
SHORTEST = 2.0  # s of coast that are worth using
SURPRISE = 5.0


@dataclass(frozen=True)
class Zero:
    """What is known of each axis's zero error, as of `time`."""

    time: float
    measured: Array  # the mean reading in the coast, or NaN
    root: Array  # [axis, mode, term]: a square root of the covariance of what is left after the correction


def prior_zero(triad: Triad) -> Zero:
    root = np.diag([triad.bias, triad.drift, *triad.offsets])
    return Zero(0.0, np.full(3, np.nan), np.array([root] * 3))


def calibrate_zero(
    force: Signal, gain: Indices, triad: Triad, coast_end: float, notes: list[str]
) -> tuple[Signal, Zero]:
    """Take the coast's mean as one measurement of bias + drift + the offset of the range in use.

    The data sheet shares it out among the three. So another range's offset stays as uncertain as it was.
    """
    zero, mean = prior_zero(triad), force.mean.copy()
    epoch = 0.0
    for axis, (first, last) in enumerate(force.span):
        measured = (force.centre >= first) & (force.centre <= last)
        coast = measured & (force.edges[1:] <= coast_end)
        duration = float(force.width[coast].sum())
        if duration < SHORTEST:
            continue
        # A parabolic window, because jitter on the running total comes in through a window's sharp ends.
        across = (force.centre[coast] - first) / duration
        weights = force.width[coast] * across * (1.0 - across)
        weights /= weights.sum()
        reading = float(weights @ mean[coast, axis])
        noise = weights**2 @ (force.noise[coast, axis] / force.width[coast]) + RESIDUAL_DRAG**2
        noise += 12.0 * force.jitter[axis] / duration**3 + force.pulse**2 / 3.0 / duration**2
        shares = np.concatenate([[1.0, 1.0], np.bincount(gain[coast, axis], weights, len(triad.offsets))])
        root = zero.root[axis]
        if abs(reading) > SURPRISE * math.sqrt(np.sum((root @ shares) ** 2) + noise):
            notes.append(
                f"Accelerometer {'xyz'[axis]} reads {reading:.3g} m/s2 before the atmosphere, far more than its data "
                "sheet allows. It was removed as a bias. Check the sheet, the spin and the sensor's position."
            )
            root[BIAS, BIAS] = 10.0 * abs(reading)
        seen = root @ shares
        total = float(seen @ seen + noise)
        terms = seen @ root * reading / total
        root -= np.outer(seen, seen @ root) / (total + math.sqrt(total * noise))  # Potter's update
        zero.measured[axis], epoch = reading, first + 0.5 * duration
        fading = np.exp(-np.abs(force.centre - epoch) / triad.drift_time)
        mean[:, axis] -= measured * (terms[BIAS] + terms[DRIFT] * fading + terms[OFFSETS + gain[:, axis]])
    return replace(force, mean=mean), replace(zero, time=epoch)
