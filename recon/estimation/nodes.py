"""The times at which a filter stops: those of the estimate, and those of the measurements."""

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


@dataclass(frozen=True, eq=False)
class Nodes(Grid):
    """A grid that runs forward from its start. Step k *leaves* node k, and the last step has no length."""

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
        """Over each step."""
        return np.diff(values, axis=0, append=values[-1:])


def nodes_for(reported: Array, measured: list[Array]) -> Nodes:
    parts = np.ceil(np.diff(reported) / LONGEST_STEP - 1e-6).astype(np.intp).clip(1)
    rows = np.append(0, np.cumsum(parts))
    even = np.interp(np.arange(rows[-1] + 1), rows, reported)
    return Nodes(with_times(even, np.concatenate([np.empty(0), *measured])))
