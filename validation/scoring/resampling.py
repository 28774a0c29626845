"""The truth at other times than its own, by Lagrange interpolation on the four nearest samples.

x(t) = sum_i w_i x(t_i)        w_i = product over j != i of (t - t_j) / (t_i - t_j)
"""

from dataclasses import dataclass

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.common.times import SAME_TIME, nearest_index

POINTS = 4


@dataclass(frozen=True)
class Resampler:
    """Interpolation weights. A time that the source has takes that sample, and any other its neighbours."""

    nearest: Indices
    between: Indices  # the wanted times that the source lacks
    rows: Indices  # for each of those, its neighbours
    weights: Array

    def __call__(self, values: Array, period: float | None = None) -> Array:
        """With a `period`, the values are angles that wrap."""
        found = values[self.nearest]
        steps = values[self.rows] - found[self.between, None]
        found[self.between] += self._weighted(steps if period is None else wrapped(steps, period))
        return found

    def attitude(self, quaternion: Array) -> Array:
        """q and -q are one attitude, so each neighbour takes the sign of the nearest."""
        found, neighbours = quaternion[self.nearest], quaternion[self.rows]
        side = np.sign(np.einsum("nkp,np->nk", neighbours, found[self.between]))
        mixed = self._weighted(neighbours * side[..., None])
        found[self.between] = mixed / np.linalg.norm(mixed, axis=1, keepdims=True)
        return found

    def _weighted(self, neighbours: Array) -> Array:
        return np.asarray(np.einsum("nk,nk...->n...", self.weights, neighbours))


def wrapped(angle: Array, period: float = 360.0) -> Array:
    return np.asarray(angle - period * np.round(angle / period))


def resampler(time: Array, wanted: Array, events: Array) -> Resampler:
    """Cubic interpolation that never reaches across an event, since a force may jump there.

    Next to an event the cubic runs on from that side alone. The sample at the event itself belongs to
    neither side, and is used only where two events leave no sample between them.
    """
    nearest = nearest_index(time, wanted)
    between = np.flatnonzero(np.abs(time[nearest] - wanted) > SAME_TIME)
    when = wanted[between]
    edges = np.concatenate([[-np.inf], np.sort(events), [np.inf]])
    piece = np.searchsorted(edges, when)
    first = np.searchsorted(time, edges[piece - 1] + SAME_TIME)
    stop = np.searchsorted(time, edges[piece] - SAME_TIME)
    empty = stop <= first
    first, stop = np.where(empty, nearest[between], first), np.where(empty, nearest[between] + 1, stop)

    start = np.maximum(np.minimum(np.searchsorted(time, when) - POINTS // 2, stop - POINTS), first)
    rows = start[:, None] + np.arange(POINTS)
    used = rows < stop[:, None]
    rows = np.where(used, rows, start[:, None])
    nodes = time[rows]
    pairs = used[:, :, None] & used[:, None, :] & ~np.eye(POINTS, dtype=bool)
    apart = np.where(pairs, nodes[:, :, None] - nodes[:, None, :], 1.0)
    lagrange = np.where(pairs, (when[:, None] - nodes)[:, None, :] / apart, 1.0).prod(axis=2)
    return Resampler(nearest, between, rows, lagrange * used)
