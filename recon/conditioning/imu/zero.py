"""In-flight calibration of the accelerometers' zero offset, from the coast before the atmosphere.

    y = b + d + o(range) + v

y is an axis's weighted mean output in the coast, less the residual drag. b is the bias, d the Gauss-Markov
drift, o the offset of the range in use, and v the noise of the mean. One Kalman update, in Potter's
square-root form, estimates b, d and o from the data sheet's prior.

Assumes that drag is the only force in the coast, and that it grows exponentially with time. `drift` tests
that against the samples. Where they refute it, the estimate stays as it is, and its covariance gains the
error that the drift which they support would leave.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.common.findings import NOT_REPAIRED, Finding, Notes
from recon.conditioning.imu.drift import FLOOR, REACH, Drift, find_drifts
from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array, Indices
from scenarios.config.schema.sensors import Triad

BIAS, DRIFT, OFFSETS = 0, 1, 2  # the terms of the zero offset; each range has its own from OFFSETS on
TAIL_SIGMA = 0.4  # assumed: relative error of the drag that is left in the coast
SHORTEST, LONGEST = 2.0, 60.0  # s: the shortest coast that is used, and the most of it
GATE = 5.0  # sigmas of the innovation, beyond which the data sheet's bias is not believed
DIFFUSE_PRIOR = 10.0  # the bias's prior sigma is then this multiple of the measurement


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


def _drag_weights(force: Signal, coast: Array, coast_end: float, growth_time: float) -> Array:
    """Weights for the mean drag in the coast, extrapolated back along an exponential from just after it."""
    rise = _window(force, 0, coast_end, coast_end + 2.0 * growth_time) - coast
    shape = np.exp(np.minimum((force.centre - coast_end) / growth_time, 3.0))
    return np.asarray(rise * (coast @ shape) / (rise @ shape))


def _coast_starts(force: Signal, coast_end: float) -> dict[int, float]:
    """For each axis that has enough of a coast."""
    starts = np.maximum(force.span[:, 0], coast_end - LONGEST)
    usable = (coast_end - starts >= SHORTEST) & (coast_end < force.span[:, 1])
    return {int(axis): float(starts[axis]) for axis in np.flatnonzero(usable)}


def _drift_left(drift: Drift, time: Array, removed: Array) -> float:
    """The rms error that the ramps leave at `drift.end`. `removed` are the weights of the correction."""
    left = drift.end - drift.onset - np.maximum(time - drift.onset[:, None], 0.0) @ removed
    return math.sqrt(drift.probability @ (drift.mean_square_rate * left**2))


def _widened(root: Array, sigma: float, correlation_times: float) -> Array:
    """Add an error that starts from zero, and reaches `sigma` after so many of the drift's time constants.

    That is s (1 - exp(-t / tau)): a bias s and an initial drift -s, which cancel until the drift decays.
    """
    mode = np.zeros(root.shape[1])
    mode[[BIAS, DRIFT]] = np.array([1.0, -1.0]) * sigma / -math.expm1(-correlation_times)
    return np.asarray(np.linalg.qr(np.vstack([root, mode]), mode="r"))


def _report_bias(
    name: str, axis: str, measurement: float, sigma: float, coast: tuple[float, float], notes: Notes
) -> None:
    finding = Finding(
        f"the bias of accelerometer {axis} of '{name}'",
        f"removed a bias of {measurement:.3g} m/s2",
        f"the mean output in the coast is {abs(measurement) / sigma:.1f} sigmas from zero",
        (measurement / sigma) ** 2,
        *coast,
    )
    notes.report(
        finding,
        f"Accelerometer {axis} reads {measurement:.3g} m/s2 before the atmosphere, far more than its data "
        "sheet allows. It was removed as a bias. Check the sheet, the spin and the sensor's position.",
    )


def _report_drift(
    name: str, axis: str, drift: Drift, before: float, added: float, notes: Notes, *, repair: bool
) -> None:
    widened = (
        f"widened its sigma at {drift.end:.0f} s from {before:.1e} to {math.hypot(before, added):.1e} m/s2, "
        "and let it grow from there. No drift was removed"
    )
    evidence = (
        f"from {drift.start:.0f} to {drift.end:.0f} s the output is not a steady zero plus the expected drag "
        f"(chi-square {drift.chi_square:.0f}), so the zero drifts, or the drag grows at another rate"
    )
    cause, action = (
        f"the zero offset of accelerometer {axis} of '{name}'",
        widened if repair else NOT_REPAIRED,
    )
    notes.report(Finding(cause, action, evidence, drift.chi_square, drift.start, drift.end, not repair))


def calibrate_zero(
    force: Signal,
    gain: Indices,
    triad: Triad,
    coast_end: float,
    growth_time: float,
    notes: Notes,
    *,
    name: str,
    repair: bool,
) -> tuple[Signal, Zero]:
    """The force with the estimated zero offset removed, and that estimate.

    The offset of a range that the coast did not use keeps its prior. `growth_time` is the time in which drag
    grows by a factor of e at the coast's end. Without `repair` a drift is only reported.
    """
    zero, mean = prior_zero(triad), force.mean.copy()
    epoch, count = 0.0, int(np.searchsorted(force.edges, coast_end + REACH * growth_time)) + 1
    early = replace(force, edges=force.edges[: count + 1], mean=force.mean[:count], noise=force.noise[:count])
    starts = _coast_starts(force, coast_end)
    drifts = find_drifts(early, gain[:count], triad, starts, coast_end, growth_time)
    for axis, first in starts.items():
        duration, epoch = coast_end - first, 0.5 * (first + coast_end)
        weights = _window(early, axis, first, coast_end)
        of_drag = _drag_weights(early, weights, coast_end, growth_time) if axis == 0 else 0.0 * weights
        drag = float(of_drag @ early.mean[:, axis])
        measurement = float(weights @ early.mean[:, axis]) - drag
        variance = weights**2 @ (early.noise[:, axis] / early.width) + (TAIL_SIGMA * drag) ** 2 + FLOOR**2
        # Jitter passes by the integral of the weights' squared derivative, 12 / T^3. A count of pulses is
        # uncertain by up to one, uniformly.
        variance += 12.0 * force.jitter[axis] / duration**3 + force.pulse**2 / 3.0 / duration**2
        jacobian = np.concatenate([[1.0, 1.0], np.bincount(gain[:count, axis], weights, len(triad.offsets))])
        root = zero.root[axis]
        expected = math.sqrt(np.sum((root @ jacobian) ** 2) + variance)
        if abs(measurement) > GATE * expected:
            _report_bias(name, "xyz"[axis], measurement, expected, (first, coast_end), notes)
            root[BIAS, BIAS] = DIFFUSE_PRIOR * abs(measurement)
        projected = root @ jacobian
        innovation_variance = float(projected @ projected + variance)
        terms = projected @ root * measurement / innovation_variance
        root -= np.outer(projected, projected @ root) / (
            innovation_variance + math.sqrt(innovation_variance * variance)
        )  # Potter's update
        if drift := drifts.get(axis):
            believed = 1.0 - variance / innovation_variance
            added = _drift_left(drift, early.centre, believed * (weights - of_drag))
            elapsed = (drift.end - epoch) / triad.drift_time
            jacobian[DRIFT] = math.exp(-elapsed)
            before = math.hypot(*(root @ jacobian), triad.drift * math.sqrt(-math.expm1(-2.0 * elapsed)))
            _report_drift(name, "xyz"[axis], drift, before, added, notes, repair=repair)
            root[:] = _widened(root, added, elapsed) if repair else root
        zero.measured[axis] = measurement
        decay = np.exp(-np.abs(force.centre - epoch) / triad.drift_time)
        measured = (force.centre >= force.span[axis, 0]) & (force.centre <= force.span[axis, 1])
        mean[:, axis] -= measured * (terms[BIAS] + terms[DRIFT] * decay + terms[OFFSETS + gain[:, axis]])
    removed = tuple(np.nan_to_num(zero.measured).tolist())
    return replace(force, mean=mean, removed=removed), replace(zero, time=epoch)
