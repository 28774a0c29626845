"""A sensor's own sampling clock, fitted to its time tags.

    tag_k = t_0 + T n_k + e_k

T is the sample interval. n_k is the row's *slot*: a whole number that rises by one, or by more where rows are
lost. e_k is the tag's error: jitter, a latency, or the wait for a buffer to be read, which may be many T.

A late row catches up with the clock, and the rows after a lost one never do. So the clock is found from the
*prompt* rows, the earliest against it in each block, and each row takes the last slot that is not after its
tag and that leaves room for the rows that follow. The thresholds are assumed.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from recon.conditioning.signals.samples import runs, usual_spacing
from scenarios.common.constants import Array, Indices

FEWEST = 24  # rows of one rate
BLOCK, FEWEST_BLOCKS = 4, 6  # rows or bursts in a block; blocks in a fit
BUNCHED = 0.25  # of the mean interval
COHERENT = 0.15  # of T: the most by which three in four prompt rows may miss the clock
DRIFT = 0.2  # of T: where the prompt rows stay further than this from a steady clock, it is bent to follow
SMOOTHED = 9  # prompt rows
SLOWER = 5  # successive steps that each skip a slot: those are another rate, and no losses
JUMPS = 3  # single odd steps that an otherwise exact clock may have
SKEWED = 0.5
DEEPEST = 4  # times that a stretch which fits no clock is divided


class Stretch(NamedTuple):
    """Rows at one rate."""

    rows: slice
    interval: float
    offset_sigma: float  # s: the part of the latency that all its rows may share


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


def is_steady(tags: Array, tolerance: float) -> bool:
    """Whether rising tags are even to within this part of a step, but for gaps and changes of rate."""
    steps = np.diff(tags)
    if len(steps) < 4 or steps.min() <= 0.0:
        return len(steps) < 4
    if steps.max() < (1.0 + tolerance) * steps.min():
        return True
    same = np.abs(np.diff(steps)) <= tolerance * steps[1:]
    before, after = np.append(steps[1], steps[:-1]), np.append(steps[1:], steps[-2])
    single = ~np.append(True, same) & ~np.append(same, True)
    shorter = np.minimum(before, after)
    odd = single & (steps < 1.6 * shorter) & ~(np.minimum(before, after) > 1.6 * steps)
    parts = steps / np.median(steps)  # a step between two gaps is short, but whole
    odd |= single & (shorter > 1.6 * steps) & (np.abs(parts - np.maximum(np.round(parts), 1.0)) > tolerance)
    late = odd & (np.append(False, single[:-1]) | np.append(single[1:], False))
    return bool(
        odd.sum() <= JUMPS and not late.any() and steps.min() > BUNCHED * _mean_step(tags) * _bursts(steps)
    )


def _mean_step(tags: Array) -> float:
    """Over enough rows to span several bursts, and at the rate that most of the rows have."""
    lag = max(min(len(tags) // 4, 1024), 1)
    return float(np.median(tags[lag:] - tags[:-lag])) / lag


def _bursts(steps: Array) -> bool:
    """Whether some long step is followed by steps so much shorter than those before it that they catch up."""
    rows = np.flatnonzero(steps[2:-1] > 4.0 * steps[3:]) + 2
    rows = rows[steps[rows] > 1.6 * steps[rows - 1]]
    return bool(
        np.any(steps[rows - 1] > 4.0 * steps[rows + 1]) or np.any(steps[rows] > 50.0 * steps[rows + 1])
    )


def _prompt_rows(tags: Array, interval: float, block: int) -> Indices:
    """The earliest row of each block. One that the next row follows too soon is surely late."""
    lateness = tags - interval * np.arange(len(tags))
    lateness[:-1][np.diff(tags) < 0.5 * interval] = np.inf
    blocks = np.append(lateness, np.full(-len(tags) % block, np.inf)).reshape(-1, block)
    rows = blocks.argmin(axis=1) + block * np.arange(len(blocks))
    return np.asarray(rows[np.isfinite(lateness[rows])])


def _phase(cycles: Array) -> Array:
    """The smooth part of the prompt rows' distance from whole numbers, unwrapped."""
    angle = 2.0 * np.pi * cycles
    sine, cosine = (uniform_filter1d(own(angle), SMOOTHED, mode="reflect") for own in (np.sin, np.cos))
    return np.asarray(np.unwrap(np.arctan2(sine, cosine)) / (2.0 * np.pi))


def _acquire(tags: Array, interval: float, block: int) -> tuple[float, Indices, Array] | None:
    """The interval, the prompt rows and their phase, if blocks of this size show a clock."""
    for first in (True, False):
        if len(prompt := _prompt_rows(tags, interval, block)) < FEWEST_BLOCKS:
            return None
        spans, rows = np.diff(tags[prompt]), np.diff(prompt)
        if (
            first
            and (interval := float(np.median((spans / rows)[2 * rows >= min(block, rows.max())]))) <= 0.0
        ):
            return None
        whole = np.abs(spans / interval - rows) < 0.5
        if whole.mean() < 0.3:
            return None
        interval = float(spans[whole].sum() / rows[whole].sum())
    cycles = (tags[prompt] - tags[prompt[0]]) / interval
    phase = _phase(cycles)
    miss = np.abs((cycles - phase + 0.5) % 1.0 - 0.5)
    return (interval, prompt, phase) if np.quantile(miss, 0.75) < COHERENT else None


def _slots(
    tags: Array, interval: float, prompt: Indices, phase: Array, block: int
) -> list[tuple[int, Array]]:
    """The first row and the slots of each run of rows that this clock can have made."""
    cycles = (tags - tags[prompt[0]]) / interval
    cycles -= np.interp(cycles, np.maximum.accumulate(cycles[prompt]), phase)
    early = float(np.max(np.round(cycles[prompt]) - cycles[prompt]))
    lost = np.floor(cycles + min(early + 0.05, 0.5)) - np.arange(len(tags))
    level, found = median_filter(lost[prompt], 5, mode="nearest"), []
    for group in np.split(np.arange(len(prompt)), np.flatnonzero(np.diff(level) < 0.0) + 1):
        if len(group) < FEWEST_BLOCKS:
            continue
        first, stop = int(prompt[group[0]]), int(prompt[group[-1]]) + 1
        first = 0 if group[0] == 0 and first < 2 * block else first
        stop = len(tags) if group[-1] == len(prompt) - 1 and len(tags) - stop < 2 * block else stop
        rows = np.arange(first, stop)
        before = np.searchsorted(prompt[group], rows, side="right") - 1
        least = np.where(before < 0, -np.inf, level[group][before])  # one early tag moves no other row
        slots = rows + np.minimum.accumulate(np.maximum(lost[rows], least)[::-1])[::-1]
        starts, stops = runs(np.diff(slots) > 1.0)
        slower = stops - starts >= SLOWER
        bounds = zip([0, *stops[slower].tolist()], [*(starts[slower] + 1).tolist(), len(slots)], strict=True)
        found += [(first + low, slots[low:high]) for low, high in bounds if high - low >= FEWEST]
    return found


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


def _times(tags: Array, slots: Array, prompt: Indices, interval: float) -> tuple[Array, float]:
    """Each slot's time, and the sigma of the offset that they share.

    A latency has a sharp earliest value, which is taken as none. Errors that are as often early as late are
    taken as jitter about the true time, and so are those of a coarse clock, which gives rows the same tag.
    """
    time = _line(slots[prompt], tags[prompt] - tags[0])(slots) + tags[0]
    wander = median_filter((tags - time)[prompt], SMOOTHED, mode="mirror")
    if np.abs(wander).max() > DRIFT * interval:
        knots = _knots(slots[prompt], wander, 0.5 * DRIFT * interval)
        time += np.interp(slots, slots[prompt][knots], wander[knots])
    error = tags - time
    earliest, low, middle, high = np.quantile(error, [0.01, 0.05, 0.5, 0.95])
    if high - low > interval and np.mean(np.diff(tags) == 0.0) < 0.25:  # a buffer's newest row has waited too
        return time + earliest, min(float(middle - earliest), interval / 3.0**0.5)
    if high - middle >= (1.0 + SKEWED) * (middle - low):
        return time + earliest, float(middle - earliest)
    return time + np.clip(error, low, high).mean(), float(middle - earliest)


def _fit(tags: Array, time: Array, start: int, depth: int) -> list[Stretch]:
    """The stretches among these rows, which begin at row `start`. Their times are written into `time`."""
    if len(tags) < FEWEST or (mean := _mean_step(tags)) <= 0.0:
        return []
    block = BLOCK * round(1.0 / max(float(np.mean(np.diff(tags) >= BUNCHED * mean)), 1e-6))
    found: list[Stretch] = []
    while not found and len(tags) >= FEWEST_BLOCKS * block:
        if clock := _acquire(tags, mean, block):
            interval, prompt, phase = clock
            for first, slots in _slots(tags, interval, prompt, phase, block):
                rows = slice(start + first, start + first + len(slots))
                own = prompt[(prompt >= first) & (prompt < first + len(slots))] - first
                if len(own) >= FEWEST_BLOCKS:
                    time[rows], sigma = _times(tags[first : first + len(slots)], slots, own, interval)
                    step = (time[rows][-1] - time[rows][0]) / (slots[-1] - slots[0])
                    found.append(Stretch(rows, float(step), sigma))
        block *= 4
    ends = [end - start for own in found for end in (own.rows.start, own.rows.stop)] or [len(tags) // 2] * 2
    for low, high in list(pairwise([0, *ends, len(tags)]))[::2] if depth < DEEPEST else ():
        found += _fit(tags[low:high], time, start + low, depth + 1)
    return found


def sampling_clock(tags: Array) -> SamplingClock:
    """The clock behind tags that are in the order of their samples. Each rate gets its own stretches."""
    time = tags.copy()
    return SamplingClock(time, sorted(_fit(tags, time, 0, 0), key=lambda own: own.rows.start))
