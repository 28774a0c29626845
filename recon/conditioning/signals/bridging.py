"""Bridging: interpolation across the samples that were edited out, with a measured error.

    asinh(y / k) = cubic in t          for drag during the entry
    y = line in t                      for all else

y is the signal and k its *knee*, the level of its noise and bias. Above k the asinh is a logarithm, so an
exponential rise is straight, and it stays finite through zero. Each curve is a least-squares fit to block
means on both sides of the gap.

The sigma is found by cross-validation: the same bridge is laid over good data beside the gap. That assumes a
signal as rough in the gap as beside it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recon.conditioning.signals.samples import runs
from scenarios.common.constants import Array, Indices, Mask

BLOCKS = 3  # means on each side of a gap, through which its curve is fitted
TRIALS = np.array([-2, -1, 1, 2])  # places beside a gap where the same bridge is tried on known data
STEP_SHARE = 0.25  # of the signal: a change this large across a gain transient is a step
OVERSHOOT = 3.0  # e-folds by which a curve may exceed the data beside it; near a step it diverges
PROBES = (np.arange(5) + 0.5) / 5.0  # where a trial bridge is compared with the data, as fractions of it


class Fit(NamedTuple):
    """A row for each gap: a polynomial in (time - middle) / scale, and the most that its asinh may be."""

    terms: Array
    middle: Array
    scale: Array
    most: Array


@dataclass(frozen=True)
class Flanks:
    """The good samples of one channel. Curves are cubics in asinh(value / knee), or lines with no knee."""

    time: Array
    values: Array
    knee: float | None

    def mean(self, of: Array, start: Indices, stop: Indices) -> Array:
        total = np.append(0.0, np.cumsum(of - of[0]))
        return np.asarray(of[0] + (total[stop] - total[start]) / np.maximum(stop - start, 1))

    def fit(self, left: Indices, right: Indices, block: Indices, sides: Mask) -> Fit:
        """Polynomials through the samples before `left` and from `right` on."""
        steps = block[:, None] * np.arange(BLOCKS)
        start = np.hstack([left[:, None] - steps - block[:, None], right[:, None] + steps])
        start, stop = np.clip([start, start + block[:, None]], 0, len(self.time))
        used = (stop > start) & np.repeat(sides, BLOCKS, axis=1)
        when, level = self.mean(self.time, start, stop), self.mean(self.values, start, stop)
        first, last = np.where(used, when, np.inf).min(axis=1), np.where(used, when, -np.inf).max(axis=1)
        middle, scale = 0.5 * (first + last), np.maximum(0.5 * (last - first), 1e-9)
        curved = used[:, [0, 1, BLOCKS, BLOCKS + 1]].all(axis=1) & (self.knee is not None)
        degree = np.where(curved, 3, np.minimum(used.sum(axis=1) - 1, 1))
        design = ((when - middle[:, None]) / scale[:, None])[..., None] ** np.arange(4)
        design *= used[..., None] * (np.arange(4) <= degree[:, None])[:, None]
        level = level if self.knee is None else np.arcsinh(level / self.knee)
        terms = np.einsum("gij,gj->gi", np.linalg.pinv(design), level)
        return Fit(terms, middle, scale, np.abs(level * used).max(axis=1) + OVERSHOOT)

    def curve(self, fit: Fit, gap: Indices, time: Array) -> Array:
        powers = ((time - fit.middle[gap]) / fit.scale[gap])[..., None] ** np.arange(4)
        level, most = np.sum(powers * fit.terms[gap], axis=-1), fit.most[gap]
        return np.asarray(level if self.knee is None else self.knee * np.sinh(np.clip(level, -most, most)))

    def size(self, values: Array) -> Array:
        """The scale of a residual: residuals are relative where the signal is large against the knee."""
        return np.ones_like(values) if self.knee is None else np.hypot(values, self.knee)


def _cross_validate(
    flanks: Flanks, place: Indices, length: Indices, block: Indices, sides: Mask
) -> tuple[Array, Array]:
    """Rms error of a bridge's mean, and of its single values, when it is laid over good data nearby.

    A bridge that uses only the data after its gap is tried only on those data.
    """
    count = len(flanks.time)
    trials = np.where(sides[:, :1], TRIALS, 1).ravel()
    length = np.repeat(np.minimum(length, max(count // 3, 1)), len(TRIALS))
    shift = trials * (length + 1) - length // 2
    left = np.clip(np.repeat(place, len(TRIALS)) + shift, 2, count - length - 2)
    fit = flanks.fit(
        left, left + length, np.repeat(block, len(TRIALS)), np.repeat(sides, len(TRIALS), axis=0)
    )
    probes = left[:, None] + (PROBES * length[:, None]).astype(np.intp)
    predicted = flanks.curve(fit, np.arange(len(left))[:, None], flanks.time[probes])
    known = flanks.mean(flanks.values, left, left + length)
    of_mean = ((predicted.mean(axis=1) - known) / flanks.size(known)) ** 2
    of_each = np.mean(((predicted - flanks.values[probes]) / flanks.size(known)[:, None]) ** 2, axis=1)
    return np.sqrt(of_mean.reshape(len(place), -1).mean(axis=1)), np.sqrt(
        of_each.reshape(len(place), -1).mean(axis=1)
    )


def _hidden_step(flanks: Flanks, place: Indices, block: Indices) -> tuple[Array, Array]:
    """The change across each gap that the trends on its sides do not explain, and any jump to a new level."""
    count = len(flanks.time)
    start = np.clip(place[:, None] + block[:, None] * np.array([-BLOCKS, -1, 0, BLOCKS - 1]), 0, count - 1)
    stop = np.minimum(start + block[:, None], count)
    level = flanks.mean(flanks.values, start, stop)
    elapsed, change = np.diff(flanks.mean(flanks.time, start, stop), axis=1), np.diff(level, axis=1)
    trend = (change[:, 0] + change[:, 2]) / np.maximum(elapsed[:, 0] + elapsed[:, 2], 1e-9)
    step = np.minimum(np.abs(change[:, 1]), np.abs(change[:, 1] - trend * elapsed[:, 1]))
    jump = np.abs(level[:, 2] - level[:, 0])  # the last samples before the gap may be past the step
    settled = np.abs(change[:, 2]) * elapsed[:, 1] < STEP_SHARE * jump * elapsed[:, 2]
    return step, jump * (settled & (jump > STEP_SHARE * np.abs(level).max(axis=1)))


def bridge(
    time: Array, values: Array, good: Mask, knee: float | None, switched: Mask | None = None
) -> tuple[Array, Array, Array]:
    """One channel with its bad samples replaced, each one's sigma, and how many samples share its error.

    Needs 8 good samples. The sigma is measured: see `_cross_validate`.

    `switched` marks gain transients. A step across one is what made the range switch, so it came at the
    gap's start, and the gap is filled from the data after it.
    """
    filled, sigma, shared = values.copy(), np.zeros(len(time)), np.ones(len(time))
    start, stop = runs(~good)
    if not len(start):
        return filled, sigma, shared
    flanks, length = Flanks(time[good], values[good], knee), stop - start
    place = np.cumsum(good, dtype=np.intp)[start]
    block = (length + 7) // 8
    sides = np.column_stack([start > 0, stop < len(time)])
    step, jump = _hidden_step(flanks, place, block)
    settling = np.append(0, np.cumsum(np.zeros_like(good) if switched is None else switched))
    # One sample of the gap may be the step itself, clipped in the old range.
    jump *= (settling[stop] - settling[start] >= np.maximum(length - 1, 1)) & sides[:, 1] & (knee is None)
    sides[jump > 0.0, 0] = False
    gap = np.repeat(np.arange(len(start)), length)
    filled[~good] = flanks.curve(flanks.fit(place, place, block, sides), gap, time[~good])
    of_mean, of_each = _cross_validate(flanks, place, length, block, sides)
    if knee is None:  # the rms errors of a line across a step whose time is uniform in the gap
        step = step * sides.all(axis=1)
        of_mean, of_each = np.maximum(of_mean, step / 12.0**0.5), np.maximum(of_each, step / 6.0**0.5)
    timing = jump / np.sqrt(12.0 * length)  # the step's place between two samples
    of_mean, of_each = np.hypot(of_mean, timing / np.sqrt(length)), np.hypot(of_each, timing)
    sigma[~good] = of_each[gap] * flanks.size(filled[~good])
    shared[~good] = np.maximum(length * np.minimum(of_mean / np.maximum(of_each, 1e-300), 1.0) ** 2, 1.0)[gap]
    return filled, sigma, shared
