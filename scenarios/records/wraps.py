"""Time tags from a counter that wraps.

    tag = t mod M

M is the counter's range: a power of two times a tick, or a decimal or calendar count such as a day. A reset
also sends the tags back. A wrap is told from it by the step across the jump, tag[k + 1] + M - tag[k], which
must be like the table's other steps.
"""

from typing import NamedTuple

import numpy as np

from scenarios.common.constants import Array, Indices

TICKS = (1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9)  # s
BITS = np.arange(8, 65)
CALENDAR = (60.0, 3600.0, 86400.0, 604800.0, *(10.0**power for power in range(8)))  # s
NEAR = 20  # steps on each side of a jump, among which the usual one is found
CORRUPT = 0.01  # of the tags
LONG = 0.05  # of the range
FEWEST = 6  # rows
DOUBTFUL = 0.03  # of a range: a longer step across a single wrap could as well be a reset


class Wraps(NamedTuple):
    period: float  # s: the counter's range
    rows: Indices  # the first of each new cycle
    time: Array  # unwrapped. The first row keeps its tag
    unsure: Indices  # the rows after a long jump, which may hide whole cycles or be a reset


def _middle(time: Array, first: Indices) -> Array:
    """The median of three tags from each `first`, which one corrupt tag does not move."""
    return np.asarray(np.median(time[np.clip(first[:, None] + np.arange(3), 0, len(time) - 1)], axis=1))


def extent(time: Array) -> tuple[float, float]:
    """The lowest and the highest tag, but for a few that may be corrupt."""
    few = max(int(CORRUPT * len(time)), len(time) >= 2 * FEWEST)
    low, high = np.partition(time, [few, -1 - few])[[few, -1 - few]].tolist()
    return low, high


def _falls(time: Array, least: float) -> Indices:
    """The rows after which the tags go back by over `least`, and stay there."""
    rows = np.flatnonzero(np.diff(time) < -least)
    return rows[_middle(time, rows - 2) - _middle(time, rows + 1) > least]


def unwrapped(time: Array, period: float) -> Wraps:
    """For a known range. Assumes that no gap is as long as half of that."""
    lowest = 0.0 if np.mean(time < 0.0) < CORRUPT else -0.5 * period
    sound = (time >= lowest) & (time < lowest + period)
    sound |= sound.mean() < 0.5  # it counts from elsewhere. If not, a tag beyond its range is left corrupt
    turns = np.diff(time) / period
    far = np.abs(turns - np.round(turns)) > 0.125
    sound[1:-1] &= ~(far[1:] & far[:-1] & (far.mean() < 0.1))  # so is one that is far from both neighbours
    held = time[np.maximum(np.maximum.accumulate(np.arange(len(time)) * sound), sound.argmax())]
    cycles = np.append(0.0, np.cumsum(np.round(-np.diff(held) / period)))
    settled = _middle(cycles, np.arange(len(time)) - 1)
    rows = np.flatnonzero(np.diff(np.maximum.accumulate(settled)) > 0.0) + 1
    steps = np.diff(held + period * cycles)
    long = np.flatnonzero(np.abs(steps) > max(LONG * period, 5.0 * float(np.quantile(steps, 0.98))))
    beside = np.abs(steps[np.clip(long[:, None] + np.array([-2, -1, 1, 2]), 0, len(steps) - 1)]).max(axis=1)
    return Wraps(period, rows, time + period * cycles, long[np.abs(steps[long]) > 5.0 * beside] + 1)


def find_wraps(time: Array, tick: float = 1.0) -> Wraps | None:
    """The wraps in tags that are in their file's order, if it has any. `tick` is the column's unit, in s."""
    steps = np.diff(time)
    if len(time) < FEWEST or np.mean(steps < 0.0) > 0.4 or steps.min() >= 0.0:
        return None
    low, high = extent(time)
    if not len(falls := _falls(time, 0.5 * (high - low))):
        return None
    if np.ptp(time[np.append(0, falls + 1)]) == 0.0 and np.ptp(time[np.append(falls, -1)]) == 0.0:
        return None  # one stretch of time, written more than once
    forward = np.where((steps >= 0.0) & (steps < 0.25 * (high - low)), steps, 0.0)
    if len(falls) == 1 and 0.0 < time[0] - time[-1] <= 1.5 * forward.max():
        return None  # its second half was written first, as from a ring buffer
    falls = falls[:: len(falls) // 100 + 1]
    around = forward[np.clip(falls[:, None] + np.arange(-NEAR, NEAR + 1), 0, len(steps) - 1)]
    usual, longest = float(around.mean()), float(around.max())
    ranges = np.append(np.outer((tick, *TICKS), 2.0**BITS), (*CALENDAR, *(tick * 10.0 ** np.arange(3, 13))))
    across = ranges + float(np.median(steps[falls]))
    inside = ((low >= 0.0) & (high < ranges)) | ((low >= -0.5 * ranges) & (high < 0.5 * ranges))
    most = np.clip(min(4.0 * longest, 1.5 * forward.max()), 1.5 * longest, None)
    if len(falls) == 1:
        most = np.minimum(most, np.maximum(DOUBTFUL * ranges, 1.5 * usual))
    if not (fits := inside & (across >= 0.0) & (across <= most)).any():
        return None
    found = unwrapped(time, float(ranges[fits][np.abs(across[fits] - usual).argmin()]))
    return found if len(found.rows) else None


def range_in_words(period: float, tick: float = 1.0) -> str:
    """As in "2^32 us", or "86400 s"."""
    for own, unit in ((1e-3, "ms"), (1e-6, "us"), (1e-9, "ns"), (1.0, "s"), (tick, "ticks")):
        if (bits := np.log2(period / own)) >= BITS[0] and abs(bits - round(bits)) < 1e-9:
            return f"2^{round(bits)} {unit}"
    return f"{period:.13g} s"
