"""Which tick of its sampling clock each row belongs to: lost rows, told from late ones.

A late row catches up with the clock, and the rows after a lost one never do. So the clock is found from the
*prompt* rows, the earliest against it in each block, and each row takes the last slot that is not after its
tag and that leaves room for the rows that follow. The thresholds are assumed.
"""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from recon.conditioning.signals.samples import runs
from scenarios.common.constants import Array, Indices

FEWEST_BLOCKS = 6
FEWEST = 24  # rows of one rate
COHERENT = 0.15  # of an interval: the most by which three in four prompt rows may miss the clock
SMOOTHED = 9  # prompt rows
SLOWER = 5  # successive steps that each skip a slot: those are another rate, and no losses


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


def acquire(tags: Array, interval: float, block: int) -> tuple[float, Indices, Array] | None:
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


def count_slots(
    tags: Array, interval: float, prompt: Indices, phase: Array, block: int
) -> list[tuple[int, Array]]:
    """The first row and the slots of each run of rows that this clock can have made."""
    cycles = (tags - tags[prompt[0]]) / interval
    cycles -= np.interp(cycles, np.maximum.accumulate(cycles[prompt]), phase)
    early = float(np.max(np.round(cycles[prompt]) - cycles[prompt]))
    lost = np.floor(cycles + min(early + 0.05, 0.5)) - np.arange(len(tags))
    if np.mean(np.diff(tags[-block:]) < 0.5 * interval) > 0.4:  # the last burst may be only a part of one
        lost[prompt[-2] :] = np.minimum(lost[prompt[-2] :], lost[prompt[-2]])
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
        slots = rows.astype(float) + np.minimum.accumulate(np.maximum(lost[rows], least)[::-1])[::-1]
        starts, stops = runs(np.diff(slots) > 1.0)
        slower = stops - starts >= SLOWER
        bounds = zip([0, *stops[slower].tolist()], [*(starts[slower] + 1).tolist(), len(slots)], strict=True)
        found += [(first + low, slots[low:high]) for low, high in bounds if high - low >= FEWEST]
    return found
