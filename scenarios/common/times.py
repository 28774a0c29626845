"""The one rule for when two times are the same, and the time axes that follow from it."""

import numpy as np
from numpy.typing import ArrayLike

from scenarios.common.constants import Array, Indices, Mask

SAME_TIME = 1e-6  # s: two times no further apart than this are one time


def is_after(time: ArrayLike, other: ArrayLike) -> Mask:
    """Whether `time` is later than `other`, and not the same time."""
    return np.asarray(np.subtract(time, other) > SAME_TIME)


def count_until(axis: Array, end: float) -> int:
    """How many times of a rising axis are not after `end`."""
    return int(np.searchsorted(axis, end + SAME_TIME, side="right"))


def nearest_index(axis: Array, time: ArrayLike) -> Indices:
    """The place of each time on a rising axis."""
    return np.asarray(np.searchsorted(0.5 * (axis[1:] + axis[:-1]), np.asarray(time)))


def with_times(axis: Array, more: ArrayLike) -> Array:
    """A rising axis of distinct times, extended so that each of `more` is the same as one of its times.

    The axis keeps all its own times, and no two times of the result are the same.
    """
    new = np.unique(np.asarray(more, dtype=float))
    if len(axis):
        new = new[np.abs(axis[nearest_index(axis, new)] - new) > SAME_TIME]
    kept, last = np.ones(len(new), dtype=bool), -np.inf
    for n in (
        np.flatnonzero(np.diff(new) <= SAME_TIME) + 1
    ):  # each of a close run is held to the last one kept
        last = new[n - 1] if kept[n - 1] else last
        kept[n] = new[n] - last > SAME_TIME
    return np.union1d(axis, new[kept])
