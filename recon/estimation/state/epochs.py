"""The epochs at which a filter has a state: the estimate's times, and those of the measurements."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon.common.grid import Grid
from scenarios.common.constants import Array, Indices
from scenarios.common.times import nearest_index, with_times

Records = NDArray[Any]  # a structured array, whose fields a kernel reads by name

LONGEST_STEP = 0.1  # s
WIDEST_TURN = 0.5  # rad in a step, whose errors are taken to act at its middle


@dataclass(frozen=True, eq=False)
class Epochs(Grid):
    """A grid that runs forward. Step k goes from epoch k to k + 1. The last has no length."""

    @cached_property
    def origin(self) -> int:
        return 0

    @cached_property
    def duration(self) -> Array:
        return np.diff(self.time, append=self.time[-1])

    @cached_property
    def entry(self) -> int:
        return int(self.index(np.zeros(1))[0])

    def index(self, time: Array) -> Indices:
        return nearest_index(self.time, time)

    def change(self, values: Array) -> Array:
        """The difference of `values` over each step."""
        return np.diff(values, axis=0, append=values[-1:])

    def derivative(self, values: Array, time: Array) -> Array:
        """The rate of change at each `time` of `values`, which has one for each epoch."""
        start, end = (np.clip(time + side * LONGEST_STEP, *self.time[[0, -1]]) for side in (-0.5, 0.5))
        change = np.interp(end, self.time, values) - np.interp(start, self.time, values)
        return np.asarray(change / np.maximum(end - start, 1e-9))


def epochs_for(
    reported: Array, measured: list[Array], turned: Array | float = 0.0, late: float = np.inf
) -> Epochs:
    """`turned` is the angle that the body rotates through between each two reported times.

    From the time `late` on, only that angle shortens a step.
    """
    needed = np.maximum(np.diff(reported) * (reported[:-1] < late) / LONGEST_STEP, turned / WIDEST_TURN)
    parts = np.ceil(needed - 1e-6).astype(np.intp).clip(1)
    rows = np.append(0, np.cumsum(parts))
    even = np.interp(np.arange(rows[-1] + 1), rows, reported)
    return Epochs(with_times(even, np.concatenate([np.empty(0), *measured])))
