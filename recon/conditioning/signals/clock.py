"""A sensor's own sampling clock, fitted to its time tags.

    tag_k = t_0 + T n_k + e_k

T is the sample interval. n_k is the row's *slot*: a whole number that rises by one, or by more where rows are
lost. e_k is the tag's error: jitter, a latency, or the wait for a buffer to be read, which may be many T.

`slots` counts n_k. A line through the earliest tags then gives t_0 and T, and is bent where the two clocks
drift apart. The thresholds are assumed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from recon.conditioning.signals.samples import usual_spacing
from recon.conditioning.signals.slots import FEWEST, FEWEST_BLOCKS, SMOOTHED, acquire, count_slots
from scenarios.common.constants import Array, Indices

BLOCK = 4  # rows or bursts
BUNCHED = 0.25  # of the mean interval
DRIFT = 0.2  # of T: where the prompt rows stay further than this from a steady clock, it is bent to follow
SKEWED = 0.5  # the share by which a latency's late tail is longer than its early one
LATEST = 3.0  # times T: the most by which three in four of the rows before a long step may be late
SHARP, MOST_TURNS = 2e-3, 8  # changes of rate: so many may be lost rows, which a bent line has hidden
MOST_IN_A_BURST = 32  # rows, as far as a short stretch is concerned: it takes the mean step of a longer one
DEEPEST = 4  # times that a stretch which fits no clock is divided


class Stretch(NamedTuple):
    """Rows at one rate."""

    rows: slice
    interval: float
    offset_sigma: float  # s: the part of the latency that all its rows may share
    counted: bool  # whether its lost rows could be told from late ones
    buffered: bool  # whether most rows wait for several intervals, so that a lost one has no sure place


@dataclass(frozen=True)
class SamplingClock:
    time: Array  # of each row. Outside the stretches, it is the tag
    stretches: list[Stretch]

    @property
    def gaps(self) -> tuple[Indices, Indices]:
        """The rows that follow a gap, and how many samples each gap lacks."""
        steps = np.maximum(np.diff(self.time), 1e-12)
        lost = np.floor(steps / usual_spacing(steps) + 0.4).astype(np.intp) - 1 if len(steps) else steps[:0]
        return np.flatnonzero(lost > 0) + 1, lost[lost > 0].astype(np.intp)


def _mean_step(tags: Array) -> float:
    """Over enough rows to span several bursts, and at the rate that most of the rows have."""
    lag = max(min(len(tags) // 4, 1024), 1)
    return float(np.median(tags[lag:] - tags[:-lag])) / lag


def _knots(x: Array, y: Array, tolerance: float) -> Indices:
    """The few points through which straight lines follow y to within the tolerance (Douglas and Peucker)."""
    knots, spans = {0, len(x) - 1}, [(0, len(x) - 1)]
    while spans:
        low, high = spans.pop()
        miss = np.abs(y[low : high + 1] - np.interp(x[low : high + 1], x[[low, high]], y[[low, high]]))
        if miss.max() > tolerance:
            knots.add(worst := low + int(miss.argmax()))
            spans += [(low, worst), (worst, high)]
    return np.array(sorted(knots))


def _line(x: Array, y: Array) -> np.polynomial.Polynomial:
    """By least squares, less the points that are far from the others' line."""
    miss = np.abs(y - np.polynomial.Polynomial.fit(x, y, 1)(x))
    for _ in range(2):
        near = miss <= 4.0 * np.quantile(miss, 0.75)
        miss = np.abs(y - (line := np.polynomial.Polynomial.fit(x[near], y[near], 1))(x))
    return line


def _times(tags: Array, slots: Array, prompt: Indices, interval: float) -> tuple[Array, int]:
    """Each slot's time on the line of the prompt rows, and how often that line had to be bent."""
    time = _line(slots[prompt], tags[prompt] - tags[0])(slots) + tags[0]
    wander = median_filter((tags - time)[prompt], SMOOTHED, mode="mirror")
    if np.abs(wander).max() <= DRIFT * interval:
        return time, 0
    knots = _knots(slots[prompt], wander, 0.5 * DRIFT * interval)
    turns = np.abs(np.diff(np.diff(wander[knots]) / np.diff(slots[prompt][knots]))) > SHARP * interval
    return time + np.interp(slots, slots[prompt][knots], wander[knots]), int(turns.sum())


def _offset(tags: Array, time: Array, interval: float) -> tuple[float, float]:
    """What to add to these times, and its sigma.

    A latency has a sharp earliest value, which is taken as none. Errors that are as often early as late are
    taken as jitter about the true time, and so are those of a coarse clock, which gives rows the same tag.
    """
    error = tags - time
    earliest, low, middle, high = np.quantile(error, [0.01, 0.05, 0.5, 0.95]).tolist()
    steps = np.diff(tags)
    waits = high - low > interval or np.mean(steps < BUNCHED * interval) > 0.3
    if waits and np.mean(steps == 0.0) < 0.25:  # even a buffer's newest row has waited, for up to an interval
        return earliest, interval / 3.0**0.5
    if high - middle >= (1.0 + SKEWED) * (middle - low):
        return earliest, middle - earliest
    return float(np.clip(error, low, high).mean()), middle - earliest


def _fitted(tags: Array, mean: float, block: int) -> Iterator[tuple[Stretch, Array]]:
    """The stretches that one clock accounts for, each with its times."""
    if not (clock := acquire(tags, mean, block)):
        return
    interval, prompt, phase = clock
    for first, slots in count_slots(tags, interval, prompt, phase, block):
        rows = slice(first, first + len(slots))
        if len(own := prompt[(prompt >= first) & (prompt < rows.stop)] - first) >= FEWEST_BLOCKS:
            time, turns = _times(tags[rows], slots, own, interval)
            step = float(time[-1] - time[0]) / float(slots[-1] - slots[0])
            late = (tags[rows] - time)[np.append(np.diff(tags[rows]) > interval, True)] / interval
            if (
                np.quantile(late, 0.75) < LATEST
                and np.quantile(late, 0.01) > -1.0
                and (np.diff(time) > 0.0).all()
            ):
                offset, sigma = _offset(tags[rows], time, interval)
                buffered = bool(np.mean(np.diff(tags[rows]) < BUNCHED * step) > 0.3)
                yield Stretch(rows, step, sigma, turns <= MOST_TURNS, buffered), time + offset


def _spread(tags: Array, mean: float) -> Array | None:
    """Bursts whose slots cannot be counted. Each is spread evenly back to the burst before it."""
    ends = np.flatnonzero(np.append(np.diff(tags) >= 2.0 * BUNCHED * mean, True))
    if len(ends) > 0.7 * len(tags) or (np.diff(tags[ends]) <= 0.0).any():
        return None
    count, span = np.diff(ends, prepend=-1), np.diff(tags[ends], prepend=-np.inf)
    step = np.where(span < (1.3 * count + 2.0) * mean, span / count, mean)
    return np.asarray(
        np.repeat(tags[ends], count)
        - np.repeat(step, count) * (np.repeat(ends, count) - np.arange(len(tags)))
    )


def _fit(tags: Array, time: Array, start: int, depth: int, mean: float) -> list[Stretch]:
    """The stretches among these rows, which begin at row `start`. Their times are written into `time`."""
    mean = _mean_step(tags) if len(tags) >= (4 * MOST_IN_A_BURST if depth else 2) else mean
    if len(tags) < 2 or mean <= 0.0:
        return []
    burst = round(1.0 / max(float(np.mean(np.diff(tags) >= BUNCHED * mean)), 1e-6))
    fitted, block = list[tuple[Stretch, Array]](), BLOCK * burst
    while not fitted and len(tags) >= FEWEST_BLOCKS * block:
        fitted, block = list(_fitted(tags, mean, block)), 4 * block
    if not fitted and burst > 1 and (spread := _spread(tags, mean)) is not None:
        offset, sigma = _offset(tags, spread, mean)
        fitted = [
            (Stretch(slice(0, len(tags)), mean, max(sigma, mean), len(tags) < FEWEST, True), spread + offset)
        ]
    found = []
    for own, times in fitted:
        found.append(own._replace(rows=slice(start + own.rows.start, start + own.rows.stop)))
        time[found[-1].rows] = times
    ends = [end for own, _ in fitted for end in (own.rows.start, own.rows.stop)] or [len(tags) // 2] * 2
    for low, high in list(pairwise([0, *ends, len(tags)]))[::2] if depth < DEEPEST else ():
        found += _fit(tags[low:high], time, start + low, depth + 1, mean)
    return found


def sampling_clock(tags: Array) -> SamplingClock:
    """The clock behind tags that are in the order of their samples. Each rate gets its own stretches."""
    time = tags.copy()
    found = _fit(tags, time, 0, 0, 0.0) if len(tags) >= FEWEST else []
    return SamplingClock(time, sorted(found, key=lambda own: own.rows.start))
