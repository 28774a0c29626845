"""The accelerometers' zero, from the coast before the atmosphere."""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array, Indices
from scenarios.config.schema.sensors import Triad

BIAS, DRIFT, OFFSETS = 0, 1, 2  # the terms of a zero error; there is an offset for each range
TAIL_SIGMA = 0.4  # assumed: relative error of the drag that is left in the coast
SHORTEST, LONGEST = 2.0, 60.0  # s of coast: worth using, and recent enough
FLOOR = 1e-6  # m/s2: no zero is taken as known better than this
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


def _window(force: Signal, axis: int, start: float, end: float) -> Array:
    """Parabolic weights, because jitter on the running total comes in through a window's sharp ends."""
    start, end = max(start, force.span[axis, 0]), min(end, force.span[axis, 1])
    weights = force.width * np.maximum(force.centre - start, 0.0) * np.maximum(end - force.centre, 0.0)
    return np.asarray(weights / max(weights.sum(), 1e-300))


def _drag_in_coast(force: Signal, coast: Array, coast_end: float, growth_time: float) -> float:
    """The air has no top: take the drag just after the coast back into it, along an exponential."""
    after = _window(force, 0, coast_end, coast_end + 2.0 * growth_time)
    shape = np.exp(np.minimum((force.centre - coast_end) / growth_time, 3.0))
    return float((after - coast) @ force.mean[:, 0] / ((after - coast) @ shape) * (coast @ shape))


def calibrate_zero(
    force: Signal, gain: Indices, triad: Triad, coast_end: float, growth_time: float, notes: list[str]
) -> tuple[Signal, Zero]:
    """Take the coast's mean as one measurement of bias + drift + the offset of the range in use.

    The data sheet shares it out among the three. So another range's offset stays as uncertain as it was.
    `growth_time` is the time in which drag grows by e at the coast's end.
    """
    zero, mean = prior_zero(triad), force.mean.copy()
    epoch, count = 0.0, int(np.searchsorted(force.edges, coast_end + 2.0 * growth_time)) + 1
    early = replace(force, edges=force.edges[: count + 1], mean=force.mean[:count], noise=force.noise[:count])
    for axis, (first, last) in enumerate(force.span):
        measured = (force.centre >= first) & (force.centre <= last)
        first = max(first, coast_end - LONGEST)
        duration = min(coast_end, last) - first
        if not (duration >= SHORTEST and coast_end < last):
            continue
        weights = _window(early, axis, first, coast_end)
        drag = _drag_in_coast(early, weights, coast_end, growth_time) if axis == 0 else 0.0
        reading = float(weights @ early.mean[:, axis]) - drag
        noise = weights**2 @ (early.noise[:, axis] / early.width) + (TAIL_SIGMA * drag) ** 2 + FLOOR**2
        noise += 12.0 * force.jitter[axis] / duration**3 + force.pulse**2 / 3.0 / duration**2
        shares = np.concatenate([[1.0, 1.0], np.bincount(gain[:count, axis], weights, len(triad.offsets))])
        root = zero.root[axis]
        if abs(reading) > SURPRISE * math.sqrt(np.sum((root @ shares) ** 2) + noise):
            notes.append(
                f"Accelerometer {'xyz'[axis]} reads {reading:.3g} m/s2 before the atmosphere, far more than "
                "its data sheet allows. It was removed as a bias. Check the sheet, the spin and the sensor's "
                "position."
            )
            root[BIAS, BIAS] = 10.0 * abs(reading)
        seen = root @ shares
        total = float(seen @ seen + noise)
        terms = seen @ root * reading / total
        root -= np.outer(seen, seen @ root) / (total + math.sqrt(total * noise))  # Potter's update
        zero.measured[axis], epoch = reading, first + 0.5 * duration
        fading = np.exp(-np.abs(force.centre - epoch) / triad.drift_time)
        mean[:, axis] -= measured * (terms[BIAS] + terms[DRIFT] * fading + terms[OFFSETS + gain[:, axis]])
    removed = tuple(np.nan_to_num(zero.measured).tolist())
    return replace(force, mean=mean, removed=removed), replace(zero, time=epoch)
