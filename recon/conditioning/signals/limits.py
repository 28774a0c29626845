"""A sensor at the end of its range: a plateau where it clips, or a change of sign where its output overflows.

Both are found from the samples alone, since the range that a data sheet declares may not be the one in use.
The thresholds are assumed.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from recon.conditioning.signals.samples import runs
from scenarios.common.constants import Array, Indices, Mask

BAND = 6.0  # sigmas of the noise on a plateau, which span it
WIDER = 9.0  # bands. A smooth peak is a parabola, which spends twice as long in the lower eight as in the top
PILED = 2.0  # times as many samples in the top band as in those eight
FEWEST = 8  # samples on a plateau
HIGH = 30.0  # bands from zero
SHARP = 0.02  # of an overflow's jump: how well it must be measured, and bound the values
GENTLE = 0.2  # of the range: the most that a signal changes in one sample beside an overflow
REACH, MOST_JUMPS = 10, 50  # samples to each side of a jump, and jumps, that measure the range
CORRELATED = 2.0  # the factor on a fit's sigma, since its residuals are not independent


class Plateau(NamedTuple):
    level: float
    rows: Mask
    visits: int  # separate times that the signal comes up to it


def _plateau(values: Array, noise: float) -> Plateau | None:
    """At the highest values. A single spike above it does not hide it."""
    held = np.minimum(values[1:], values[:-1])
    if (top := float(np.partition(held, -3)[-3])) <= 0.0:
        return None
    near = np.flatnonzero(np.abs(held - top) < 0.03 * top)
    changes = np.abs(values[near + 1] - values[near])
    band = BAND * max(
        float(np.quantile(changes, 0.7)) / 1.47, noise, 1e-7 * top
    )  # 1.47 sigma, for white noise
    on = np.abs(values - top + 0.25 * band) <= 0.75 * band
    flank = (values < top - band) & (values > top - WIDER * band)
    if top < HIGH * band or on.sum() < max(FEWEST, PILED * flank.sum()):
        return None
    away = np.flatnonzero(values < top - WIDER * band)
    between = np.unique(np.searchsorted(away, np.flatnonzero(on)))
    visits = int(np.sum((between > 0) & (between < len(away))))
    return Plateau(float(np.median(values[on])), on, visits) if visits or between[0] else None


def find_plateaus(values: Array, noise: float = 0.0) -> list[Plateau]:
    """Flat tops at one channel's highest and lowest values, with or without noise on them.

    `noise` is the least sigma to allow for. A signal that is truly steady at its extreme has one too.
    """
    rows, found = np.flatnonzero(np.isfinite(values)), []
    for sign in (1.0, -1.0) if len(rows) > 3 * FEWEST else ():
        if own := _plateau(sign * values[rows], noise):
            on = np.zeros(len(values), dtype=bool)
            on[rows] = own.rows
            found.append(Plateau(sign * own.level, on, own.visits))
    return found


class Overflow(NamedTuple):
    span: float  # twice the range: what each overflow took off
    sigma: float  # of that
    turns: Array  # how many times each sample has lost it
    returns: bool  # whether the signal is back within its range at the end


def _approached(values: Array, jumps: Indices, limit: float) -> bool:
    """Whether the signal came up to most jumps through lower values of one sign.

    A square wave skips those values, and a vibration at half the sample rate changes its sign among them.
    """
    if not len(below := np.flatnonzero(np.abs(values) < 0.9 * limit)):
        return False
    sides = below[np.clip(np.searchsorted(below, jumps) + np.array([[-1], [0]]), 0, len(below) - 1)]
    near = values[np.clip(sides[..., None] + np.arange(-2, 3), 0, len(values) - 1)]
    near[0, :, 3:], near[1, :, :2] = near[0, :, 2:3], near[1, :, 2:3]  # only those further from the jump
    steady = np.abs(np.diff(near)).max(axis=2) < GENTLE * limit
    return bool(np.any(steady & (np.abs(values[sides]) > 0.6 * limit), axis=0).mean() > 0.5)


def _span(rows: Indices, values: Array, turns: Array, jumps: Indices) -> tuple[float, float]:
    """The size of the jumps and its sigma, from a cubic with a step through the samples about each."""
    found = []
    for jump in jumps[np.diff(jumps, prepend=-2 * REACH) >= 2 * REACH][:MOST_JUMPS].tolist():
        near = slice(max(jump - REACH, 0), jump + REACH + 2)
        design = np.column_stack([np.vander((rows[near] - rows[jump]) / REACH, 4), -turns[near]])
        inverse = np.linalg.pinv(design)
        residual = values[near] - design @ (terms := inverse @ values[near])
        found.append((terms[-1], residual @ residual / (len(residual) - 5) * inverse[-1] @ inverse[-1]))
    spans, weights = np.array(found)[:, 0], 1.0 / np.maximum(np.array(found)[:, 1], 1e-30)
    return float(spans @ weights / weights.sum()), float(CORRELATED / weights.sum() ** 0.5)


def find_overflow(values: Array, noise: float = 0.0) -> Overflow | None:
    """Jumps from one end of a range to the other, in a signal whose magnitude stays smooth across them."""
    size = np.abs(values)
    if len(values) < 3 * FEWEST or np.abs(np.diff(values)).max() < 1.5 * (limit := np.quantile(size, 0.995)):
        return None
    level = median_filter(size, 2 * REACH + 1, mode="nearest")
    rows = np.flatnonzero(np.abs(size - level) < GENTLE * limit)
    kept, size = values[rows], size[rows]
    jumps = np.flatnonzero((kept[1:] * kept[:-1] < 0.0) & (np.minimum(size[1:], size[:-1]) > 0.75 * limit))
    around = np.clip(jumps[:, None] + np.arange(-3, 5), 0, len(rows) - 1)
    smooth = np.abs(np.diff(size[around], axis=1)).max(axis=1) < GENTLE * limit
    smooth &= rows[around[:, -1]] - rows[around[:, 0]] < 2 * REACH
    if limit <= HIGH * noise or 2 * smooth.sum() <= len(jumps) or not _approached(kept, jumps[smooth], limit):
        return None
    turns = np.zeros(len(rows))
    turns[jumps + 1] = np.sign(kept[jumps])
    turns = np.cumsum(turns)
    if np.subtract(*runs(turns != 0.0)[::-1]).max() < 2:  # single spikes
        return None
    span, sigma = _span(rows, kept, turns, jumps)
    if sigma > SHARP * span or np.quantile(size, 0.999) > (0.5 + SHARP) * span:
        return None
    nearest = turns[np.minimum(np.searchsorted(rows, np.arange(len(values))), len(rows) - 1)]
    return Overflow(span, sigma, nearest, not turns[-1])
