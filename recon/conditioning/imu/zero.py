"""In-flight calibration of the accelerometers' zero offset, from the coast before the atmosphere.

    y = b + d + o(range) + v

y is an axis's weighted mean output in the coast, less the residual drag. b is the bias, d the Gauss-Markov
drift, o the offset of the range in use, and v the noise of the mean. One Kalman update, in Potter's
square-root form, estimates b, d and o from the data sheet's prior.

Assumes that drag is the only force in the coast, and that it grows exponentially with time.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array, Indices
from scenarios.config.schema.sensors import Triad

BIAS, DRIFT, OFFSETS = 0, 1, 2  # the terms of the zero offset; each range has its own from OFFSETS on
TAIL_SIGMA = 0.4  # assumed: relative error of the drag that is left in the coast
SHORTEST, LONGEST = 2.0, 60.0  # s: the shortest coast that is used, and the most of it
FLOOR = 1e-6  # m/s2, assumed: the least sigma of the coast's mean
GATE = 5.0  # sigmas of the innovation, beyond which the data sheet's bias is not believed
DIFFUSE_PRIOR = (
    10.0  # the bias's prior sigma is then this multiple of the measurement, so that the data decide
)


@dataclass(frozen=True)
class Zero:
    """The estimate of each axis's zero offset at `time`."""

    time: float
    measured: Array  # the mean output in the coast, or NaN
    root: Array  # [axis, mode, term]: a square root of the covariance of the error after the correction


def prior_zero(triad: Triad) -> Zero:
    root = np.diag([triad.bias, triad.drift, *triad.offsets])
    return Zero(0.0, np.full(3, np.nan), np.array([root] * 3))


def _window(force: Signal, axis: int, start: float, end: float) -> Array:
    """Parabolic weights for a mean. Sharp ends would let in the jitter of the running integral."""
    start, end = max(start, force.span[axis, 0]), min(end, force.span[axis, 1])
    weights = force.width * np.maximum(force.centre - start, 0.0) * np.maximum(end - force.centre, 0.0)
    return np.asarray(weights / max(weights.sum(), 1e-300))


def _drag_in_coast(force: Signal, coast: Array, coast_end: float, growth_time: float) -> float:
    """The mean residual drag in the coast, extrapolated back along an exponential from just after it."""
    after = _window(force, 0, coast_end, coast_end + 2.0 * growth_time)
    shape = np.exp(np.minimum((force.centre - coast_end) / growth_time, 3.0))
    return float((after - coast) @ force.mean[:, 0] / ((after - coast) @ shape) * (coast @ shape))


def calibrate_zero(
    force: Signal, gain: Indices, triad: Triad, coast_end: float, growth_time: float, notes: list[str]
) -> tuple[Signal, Zero]:
    """The force with the estimated zero offset removed, and that estimate.

    The offset of a range that the coast did not use keeps its prior. `growth_time` is the time in which drag
    grows by a factor of e at the coast's end.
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
        measurement = float(weights @ early.mean[:, axis]) - drag
        variance = weights**2 @ (early.noise[:, axis] / early.width) + (TAIL_SIGMA * drag) ** 2 + FLOOR**2
        # Jitter passes by the integral of the weights' squared derivative, 12 / T^3. A count of pulses is
        # uncertain by up to one, uniformly.
        variance += 12.0 * force.jitter[axis] / duration**3 + force.pulse**2 / 3.0 / duration**2
        jacobian = np.concatenate([[1.0, 1.0], np.bincount(gain[:count, axis], weights, len(triad.offsets))])
        root = zero.root[axis]
        if abs(measurement) > GATE * math.sqrt(np.sum((root @ jacobian) ** 2) + variance):
            notes.append(
                f"Accelerometer {'xyz'[axis]} reads {measurement:.3g} m/s2 before the atmosphere, far more "
                "than its data sheet allows. It was removed as a bias. Check the sheet, the spin and the "
                "sensor's position."
            )
            root[BIAS, BIAS] = DIFFUSE_PRIOR * abs(measurement)
        projected = root @ jacobian
        innovation_variance = float(projected @ projected + variance)
        terms = projected @ root * measurement / innovation_variance
        root -= np.outer(projected, projected @ root) / (
            innovation_variance + math.sqrt(innovation_variance * variance)
        )  # Potter's update
        zero.measured[axis], epoch = measurement, first + 0.5 * duration
        decay = np.exp(-np.abs(force.centre - epoch) / triad.drift_time)
        mean[:, axis] -= measured * (terms[BIAS] + terms[DRIFT] * decay + terms[OFFSETS + gain[:, axis]])
    removed = tuple(np.nan_to_num(zero.measured).tolist())
    return replace(force, mean=mean, removed=removed), replace(zero, time=epoch)
