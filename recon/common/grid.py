"""The time axis of an estimate. Each of its times is a node. Integration runs both ways from the entry."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.common.times import with_times

LATE = 600.0  # s from entry, from which `reconstruction.late_output_hz` holds


@dataclass(frozen=True, eq=False)
class Grid:
    """Step k leads from node `parent[k]` to node k. The entry's own step has no length."""

    time: Array

    @cached_property
    def origin(self) -> int:
        return int(np.searchsorted(self.time, 0.0))

    @cached_property
    def parent(self) -> Indices:
        index = np.arange(len(self.time))
        return np.asarray(index - np.sign(index - self.origin))

    @cached_property
    def order(self) -> Indices:
        """Every node but the entry, each after its parent."""
        return np.concatenate([np.arange(self.origin)[::-1], np.arange(self.origin + 1, len(self.time))])

    @cached_property
    def step(self) -> Array:
        return np.asarray(self.time - self.time[self.parent])

    def halfway(self, values: Array) -> Array:
        """The mean of the values at the two ends of each step."""
        return np.asarray(0.5 * (values + values[self.parent]))

    def means(self, integrals: Array) -> Array:
        """Over each step, from its vector integral. The entry's own step takes the mean of the next."""
        means = integrals / np.where(self.step == 0.0, 1.0, self.step)[:, None]
        means[self.origin] = means[min(self.origin + 1, len(means) - 1)]
        return np.asarray(means)


def make_grid(
    start: float, end: float, rate: float, marks: list[float], late_rate: float | None = None
) -> Grid:
    """Even times from `start` to `end`, with the entry, the end and the `marks` among them."""
    even = np.arange(math.ceil(min(start, 0.0) * rate), math.floor(end * rate) + 1) / rate
    if late_rate:
        even = np.append(even[even < LATE], np.arange(LATE, end, 1.0 / late_rate))
    return Grid(with_times(even, [time for time in (*marks, end) if start <= time <= end]))
