"""A sensor at the end of its range: a plateau where it clips, or a change of sign where its output overflows.

Both are found from the samples alone, since the range that a data sheet declares may not be the one in use.
The thresholds are assumed.
"""

from typing import NamedTuple

import numpy as np

from recon.conditioning.signals.samples import runs
from scenarios.common.constants import Array, Indices, Mask

BAND = 6.0  # sigmas of the noise on a plateau, which span it
WIDER = 9.0  # bands. A smooth peak is a parabola, which spends twice as long in the lower eight as in the top
PILED = 2.0  # times as many samples in the top band as in those eight
FEWEST = 8  # samples on a plateau
HIGH = 30.0  # bands from zero
GENTLE = 0.25  # of the range: the most that a signal changes in one sample beside an overflow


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


def _approached(values: Array, jumps: Indices, limit: float) -> Mask:
    """Whether the signal came up to each jump through lower values. A square wave does not."""
    below = np.flatnonzero(np.abs(values) < 0.9 * limit)
    if not len(below):
        return np.zeros(len(jumps), dtype=bool)
    sides = below[np.clip(np.searchsorted(below, jumps) + np.array([[-1], [0]]), 0, len(below) - 1)]
    return np.asarray(np.any(np.abs(values[sides]) > 0.6 * limit, axis=0))


def find_overflow(values: Array, noise: float = 0.0) -> Overflow | None:
    """Jumps from one end of a range to the other, in a signal that is smooth once they are taken out."""
    steps = np.diff(values)
    if len(values) < 3 * FEWEST or np.abs(steps).max() < 1.5 * (limit := np.quantile(np.abs(values), 0.995)):
        return None
    jumps = np.flatnonzero(np.abs(steps[3:-3]) > 1.5 * limit) + 3
    beside = steps[jumps[:, None] + np.array([-3, -2, -1, 1, 2, 3])]
    size = np.abs(steps[jumps])[:, None]
    beside -= steps[jumps, None] * np.round(beside / steps[jumps, None])  # noise may cross the limit again
    gentle = np.all(np.abs(beside) < 0.5 * GENTLE * size, axis=1)
    gentle &= np.abs(values[jumps] + values[jumps + 1]) < 0.5 * GENTLE * size[:, 0]
    if limit <= HIGH * noise or not gentle.any():
        return None
    jumps, beside = jumps[gentle], beside[gentle]
    spans = np.abs(steps[jumps] - beside[:, 2:4].mean(axis=1))
    span = float(np.median(spans))
    turns = np.append(0.0, np.cumsum(np.where(np.abs(steps) > 0.6 * span, -np.sign(steps), 0.0)))
    within = np.mean(np.abs(values) > 0.51 * span) < 0.002
    lasting = np.subtract(*runs(turns != 0.0)[::-1]).max(initial=0) > 1  # else they are single spikes
    if not (within and lasting and _approached(values, jumps, 0.5 * span).any()):
        return None
    scatter = float(np.sqrt(np.mean(np.diff(beside, axis=1) ** 2) / 2.0))
    return Overflow(span, max(scatter, noise) * (2.0 / min(len(jumps), 4)) ** 0.5, turns, not turns[-1])
