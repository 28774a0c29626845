"""Increments that cover more than one interval.

A sensor that is read late may go on accumulating, so the increment after a gap of m intervals holds all m. If
instead the rows were lost on their way, it holds one. Its size against its neighbours' tells which:

    m = x / mean of the neighbours

on the channel where that mean stands clearest of their scatter. Where none does, as in a coast, the record's
other gaps decide. A summed increment is shared among its intervals along the neighbours' trend, so that the
total is kept.
"""

from typing import NamedTuple

import numpy as np

from recon.conditioning.signals.samples import SPARSE, usual_spacing
from scenarios.common.constants import Array, Indices

NEIGHBOURS = 4  # on each side
CLEAR = 5.0  # assumed: times their scatter


class Shared(NamedTuple):
    """The stream's new rows."""

    source: Indices  # the old row that each comes from
    time: Array
    increments: Array
    summed: Indices  # those that share one increment
    how_many: int  # such increments there are


def _noise(values: Array) -> Array:
    """Each channel's change from row to row, which is no less than its pulse if it has one."""
    rows = np.arange(1, len(values), len(values) // 20_000 + 1)
    changes = np.nan_to_num(np.abs(values[rows] - values[rows - 1]))
    moving = [own[own > 0.0] for own in changes.T]
    return np.array([np.quantile(own, 0.7) if len(own) > 0.02 * len(rows) else 0.0 for own in moving])


def _sizes(values: Array, rows: Indices, sound: Indices, noise: Array) -> tuple[Array, Array]:
    """How many of its `sound` neighbours each row is worth, or NaN; and their change from row to row."""
    sides = np.r_[-NEIGHBOURS:0, 0:NEIGHBOURS]
    at = np.searchsorted(sound, rows)[:, None]
    at = at + sides + (sides >= 0) * (sound[np.minimum(at, len(sound) - 1)] == rows[:, None])
    near = np.nan_to_num(values[sound[np.clip(at, 0, len(sound) - 1)]])
    middle = np.median(near, axis=1)
    scatter = 2.0 * np.sort(np.abs(near - middle[:, None]), axis=1)[:, -3]  # two may be summed themselves
    clarity = np.abs(middle) / np.maximum(np.maximum(scatter, noise), 1e-3 * np.abs(middle) + 1e-300)
    clarity *= np.isfinite(values[rows])
    best = np.arange(len(rows)), clarity.argmax(axis=1)
    size = values[rows][best] / np.where(clarity[best] > CLEAR, middle[best], np.nan)
    return size, np.median(near[:, NEIGHBOURS:] - near[:, :NEIGHBOURS], axis=1) / (NEIGHBOURS + 1)


def _move_gaps(time: Array, parts: Indices, values: Array, noise: Array, reach: int) -> None:
    """Give each increment that is worth several the nearest gap that no other covers, in place."""
    large = np.zeros(len(values), dtype=bool)
    for channel, least in zip(values.T, noise, strict=True):
        smaller = np.minimum(np.abs(channel[:-2]), np.abs(channel[2:]))
        large[1:-1] |= (np.abs(channel[1:-1]) > 1.6 * smaller) & (smaller > CLEAR * least)
    rows = np.flatnonzero(large | (parts > 1))
    size = np.nan_to_num(_sizes(values, rows, np.flatnonzero(parts == 1), noise)[0], nan=1.0)
    spare = np.zeros(len(parts), dtype=np.intp)
    spare[rows] = parts[rows] - np.where(
        np.abs(size - np.round(size)) < 0.25, np.maximum(np.round(size), 1), 1
    )
    for row in np.flatnonzero(spare < 0).tolist():
        gaps = (first := max(row - reach, 0)) + np.flatnonzero(spare[first : row + reach] > 0)
        if spare[gaps].sum() < -spare[row]:
            continue
        for gap in gaps[np.argsort(np.abs(gaps - row))].tolist():
            moved = min(spare[gap], -spare[row])
            shift = moved * (time[gap] - time[gap - 1]) / parts[gap]
            time[min(gap, row) : max(gap, row)] -= np.sign(row - gap) * shift
            for own in (parts, spare):
                own[[gap, row]] += [-moved, moved]


def share_summed(time: Array, values: Array, reach: int = 0) -> Shared | None:
    """`time` rises. Late tags may have put a gap up to `reach` rows from the increment that covers it."""
    steps = np.diff(time)
    if len(steps) < 4 * NEIGHBOURS or steps.max() < 1.6 * steps.min():
        return None
    parts = np.append(1, np.maximum(np.floor(steps / usual_spacing(steps) + 0.4), 1.0)).astype(np.intp)
    if parts.max() == 1:
        return None
    time, noise = time.copy(), _noise(values)
    if reach:
        _move_gaps(time, parts, values, noise, reach)
    rows = np.flatnonzero(parts > 1)
    size, slope = _sizes(values, rows, np.flatnonzero(parts == 1), noise)
    decided, most = np.isfinite(size), parts[rows]
    if not (summed := size > 1.5).any():
        return None
    covered = np.where(size > 0.75 * most, most, np.clip(np.round(size), 1, most))
    covered[~decided] = most[~decided] if 2 * summed.sum() > decided.sum() else 1
    count, interval = np.ones(len(time), dtype=np.intp), np.append(0.0, np.diff(time)) / parts
    count[rows] = covered
    trend = np.zeros_like(values)
    trend[rows] = slope
    source = np.repeat(np.arange(len(time)), count)
    before = np.cumsum(count)[source] - 1 - np.arange(len(source))  # intervals to the old row's end
    shared = (values / count[:, None])[source] + (0.5 * (count[source] - 1) - before)[:, None] * trend[source]
    # Over a longer time, the order of the rotations matters. Such a stretch is bridged like any gap.
    shared[((count > 2) & (count * interval > SPARSE))[source]] = np.nan
    new_time = time[source] - before * interval[source]
    return Shared(source, new_time, shared, np.flatnonzero(count[source] > 1), int(np.sum(count > 1)))
