"""Faults in a series of time tags, as opposed to rows that are merely out of order."""

import numpy as np

from scenarios.common.constants import Array

STEADY = 3  # even steps on each side of a reset
FEW_BLOCKS, APART = 20, 2.0  # and seconds


def clock_reset(time: Array) -> int | None:
    """The row after which a steady clock starts again from an earlier count, if it does.

    Rows that are out of order sort into one even series. After a reset the two stretches overlap, or they
    lie far apart. Two that overlap from end to end are one record, written in two halves.
    """
    steps = np.diff(time)
    rows = np.flatnonzero(steps[STEADY:-STEADY] < 0.0) + STEADY
    around = steps[rows[:, None] + np.delete(np.arange(-STEADY, STEADY + 1), STEADY)]
    usual = steps[rows - 1]
    steady = (usual > 0.0) & (np.abs(around - usual[:, None]).max(axis=1) <= 0.2 * usual)
    rows, usual = rows[steady], usual[steady]
    if not len(rows):
        return None
    distinct, overlap = np.unique(time), -steps[rows]
    covered = np.searchsorted(distinct, time[rows]) - np.searchsorted(distinct, time[rows + 1])
    twice = (covered > 1.5 * overlap / usual + 1.0) & (overlap <= 0.95 * np.ptp(time))
    if twice.any():
        return int(rows[twice][0])
    backward = np.flatnonzero(steps < 0.0)
    for row, step in zip(rows[:FEW_BLOCKS], usual, strict=False):
        last = time[np.append(backward[backward > row], -1)[0]]  # of the stretch that follows
        later = distinct[distinct > last]
        if len(later) and later[0] - last > max(APART, 10.0 * step) and np.isin(later[0], time[: row + 1]):
            return int(row)
    return None


def clash(time: Array, values: Array) -> tuple[int, int] | None:
    """The first two rows that give different values for one time. A missing value differs from none."""
    order = np.argsort(time, kind="stable")
    repeated = np.flatnonzero(np.diff(time[order]) == 0.0)
    first, second = values[order[repeated]], values[order[repeated + 1]]
    differ = repeated[((first != second) & ~np.isnan(first) & ~np.isnan(second)).any(axis=1)]
    if not len(differ):
        return None
    earliest = differ[order[differ + 1].argmin()]
    return int(order[earliest]), int(order[earliest + 1])
