"""Faults in a series of time tags, as opposed to rows that are merely out of order."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scenarios.common.constants import Array, Indices, Mask

STEADY = 3  # even steps on each side of a reset
FEW_BLOCKS, APART = 20, 2.0  # and seconds
FEW = 0.02  # of the rows: bad tags that are more common than this are not single accidents
CLOSE = 4  # rows, or usual steps. A tag that is out of place by less may be only late
ALONE, ALONE_SECONDS = 20.0, 10.0  # times the longest other step: a tag this far from all others is corrupt
RUN = 16  # rising tags on each side of a reset, where they are not even


def _sorts_evenly(distinct: Array) -> bool:
    steps = np.diff(distinct)
    return bool(np.mean(np.abs(np.diff(steps)) <= 0.2 * steps[1:]) > 0.8) if len(steps) > 1 else True


def _steady_falls(time: Array) -> tuple[Indices, Array]:
    """The rows after which a running clock goes back, and its usual step there."""
    steps = np.diff(time)
    rows = np.flatnonzero(steps[STEADY:-STEADY] < 0.0) + STEADY
    around = steps[rows[:, None] + np.delete(np.arange(-STEADY, STEADY + 1), STEADY)]
    usual = steps[rows - 1]
    steady = (usual > 0.0) & (np.abs(around - usual[:, None]).max(axis=1) <= 0.2 * usual)
    if len(rows) <= max(FEW_BLOCKS, FEW * len(time)):
        wide = steps[np.clip(rows[:, None] + np.r_[-RUN:0, 1 : RUN + 1], 0, len(steps) - 1)]
        mean = wide.mean(axis=1)
        uneven = ~steady & (np.abs(wide).max(axis=1) < -0.25 * steps[rows]) & (mean > 0.0)
        overall = (
            np.maximum(mean, np.mean(np.clip(steps, 0.0, np.quantile(steps, 0.99)))) if len(rows) else mean
        )
        uneven &= -steps[rows] > RUN * overall
        usual, steady = np.where(uneven, overall, usual), steady | uneven
    return rows[steady], usual[steady]


def clock_reset(time: Array) -> int | None:
    """The row after which a running clock starts again from an earlier count, if it does.

    Rows that are out of order sort into one even series. After a reset the two stretches overlap, or they
    lie far apart. Two that overlap from end to end, and sort evenly, are one record written in two halves.
    """
    steps = np.diff(time)
    rows, usual = _steady_falls(time)
    if not len(rows):
        return None
    distinct, overlap = np.unique(time), -steps[rows]
    covered = np.searchsorted(distinct, time[rows]) - np.searchsorted(distinct, time[rows + 1])
    halves = (overlap > 0.95 * np.ptp(time)) & _sorts_evenly(distinct)
    twice = (covered > 1.5 * overlap / usual + 1.0) & ~halves
    if twice.any():
        return int(rows[twice][0])
    backward = np.flatnonzero(steps < 0.0)
    for row, step in zip(rows[:FEW_BLOCKS], usual, strict=False):
        last = time[np.append(backward[backward > row], -1)[0]]  # of the stretch that follows
        later = distinct[distinct > last]
        if len(later) and later[0] - last > max(APART, 10.0 * step) and np.isin(later[0], time[: row + 1]):
            return int(row)
    return None


def _differ(first: Array, second: Array) -> Mask:
    """A missing value differs from none."""
    return np.asarray(((first != second) & ~np.isnan(first) & ~np.isnan(second)).any(axis=1))


def clash(time: Array, values: Array, apart: int = 0) -> tuple[int, int] | None:
    """The first two rows, over `apart` rows from each other, that give different values for one time."""
    order = np.argsort(time, kind="stable")
    repeated = np.flatnonzero(np.diff(time[order]) == 0.0)
    repeated = repeated[order[repeated + 1] - order[repeated] > apart]
    differ = repeated[_differ(values[order[repeated]], values[order[repeated + 1]])]
    if not len(differ):
        return None
    earliest = differ[order[differ + 1].argmin()]
    return int(order[earliest]), int(order[earliest + 1])


def repeated_tags(time: Array, values: Array) -> Array:
    """Each tag that one more row has too, with different values."""
    order = np.argsort(time, kind="stable")
    repeated = np.flatnonzero(np.diff(time[order]) == 0.0)
    return np.asarray(time[order[repeated]][_differ(values[order[repeated]], values[order[repeated + 1]])])


class Strays(NamedTuple):
    """Single bad tags. One that leaves an empty place between its neighbours is moved there."""

    time: Array  # of every row
    moved: Indices
    dropped: Indices


def _duplicates(time: Array, values: Array) -> tuple[Indices, Array]:
    """Of two rows with one tag, the one that has an empty place beside it, and that place."""
    steps = np.diff(time)
    pairs = np.flatnonzero(steps == 0.0)
    if len(pairs) > max(2, FEW * len(time)):
        return pairs[:0], time[:0]
    pairs = pairs[_differ(values[pairs], values[pairs + 1])]
    padded = np.pad(steps, 2, constant_values=np.nan)
    earlier, before, after, later = (padded[pairs + 2 + offset] for offset in (-2, -1, 1, 2))
    usual = np.fmin(earlier, later)
    forward = (np.abs(after - 2.0 * usual) < 0.2 * usual) & ~(np.abs(before - usual) > 0.2 * usual)
    backward = (np.abs(before - 2.0 * usual) < 0.2 * usual) & ~(np.abs(after - usual) > 0.2 * usual)
    mended = forward ^ backward
    return (pairs + forward)[mended], (time[pairs] + 0.5 * np.where(forward, after, -before))[mended]


def _out_of_place(time: Array) -> Indices:
    """Rows whose tags are far from the median of seven, in a table that is otherwise in order."""
    backward = np.flatnonzero(np.diff(time) < 0.0)
    if not 0 < len(backward) <= max(2, 10.0 * FEW * len(time)) or len(time) < 8:
        return backward[:0]
    trend = np.median(sliding_window_view(time, 7), axis=1)
    steps = np.maximum(np.diff(trend), 0.0)
    usual = float(np.mean(np.minimum(steps, np.quantile(steps, 0.99))))
    rows = np.unique(np.clip(backward[:, None] + np.arange(-2, 4), 0, len(time) - 1))
    centre = np.clip(rows - 3, 0, len(trend) - 1)
    near = steps[np.clip(centre[:, None] + np.arange(-3, 3), 0, len(steps) - 1)]
    local = np.maximum(np.sort(near, axis=1)[:, -3], usual)
    off = np.abs(time[rows] - trend[centre]) > (CLOSE + np.abs(rows - 3 - centre)) * local
    rows = rows[off]
    # Those that only lie beside a gap are in order with the sound rows on both sides.
    sound = np.concatenate([[-np.inf], np.delete(time, rows), [np.inf]])
    place = rows - np.arange(len(rows))
    return np.asarray(rows[(time[rows] < sound[place]) | (time[rows] > sound[place + 1])])


def _alone(time: Array) -> Indices:
    """The earliest or the latest row, if it is far from all the others."""
    if len(time) < 20:
        return np.zeros(0, dtype=np.intp)
    order = np.argsort(time, kind="stable")
    steps = np.diff(time[order])
    return np.asarray(order[[0, -1]][steps[[0, -1]] > max(ALONE * steps[1:-1].max(), ALONE_SECONDS)])


def stray_tags(time: Array, values: Array) -> Strays:
    """Find duplicate and corrupt tags among rows in their file's order.

    A row that was only written out of order has a tag that fills an empty place elsewhere, and is left alone.
    """
    time, rows = time.copy(), _out_of_place(time)
    moved = rows[:0]
    if 0 < len(rows) <= max(2, FEW * len(time)):
        sound = np.delete(np.arange(len(time)), rows)
        ordered = np.sort(time[sound])
        steps, at = np.diff(ordered), np.searchsorted(ordered, time[rows])
        usual, here = (
            np.median(steps[np.clip(place[:, None] + np.arange(-4, 4), 0, len(steps) - 1)], axis=1)
            for place in (at, np.searchsorted(sound, rows))
        )
        nearest = np.abs(ordered[np.clip([at - 1, at], 0, len(steps))] - time[rows]).min(axis=0)
        belongs = np.abs(nearest - usual) < 0.1 * usual
        sides = time[sound[np.clip(np.searchsorted(sound, rows) + np.array([[-1], [0]]), 0, len(sound) - 1)]]
        room = sides[1] - sides[0]
        moved = rows[~belongs & (room >= 0.0) & (room < 2.0 * CLOSE * np.maximum(here, steps.mean()))]
        moved = moved[(moved > sound[0]) & (moved < sound[-1])]
        if _sorts_evenly(np.unique(ordered)):  # among uneven tags, an empty place does not show
            moved = np.intersect1d(moved, rows[room > 1.5 * here])
        time[moved] = np.interp(moved, sound, time[sound])
    second, place = _duplicates(time, values)
    time[second] = place
    return Strays(time, np.union1d(moved, second), _alone(time))
