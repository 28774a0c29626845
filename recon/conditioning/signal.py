"""Three channels as continuous functions of time, whatever the sensor's rate or kind of output."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.constants import Array, Indices
from scenarios.kernels import kernel


@kernel
def _integral(edges: Array, values: Array, start: Array, end: Array) -> Array:
    total = np.zeros((len(edges), values.shape[1]))
    for n in range(len(values)):
        for column in range(values.shape[1]):
            total[n + 1, column] = total[n, column] + values[n, column] * (edges[n + 1] - edges[n])
    out = np.zeros((len(start), values.shape[1]))
    for sign, times in ((1.0, end), (-1.0, start)):
        for k in range(len(times)):
            time = min(max(times[k], edges[0]), edges[-1])
            n = min(np.searchsorted(edges, time, side="right"), len(values)) - 1
            for column in range(values.shape[1]):
                out[k, column] += sign * (total[n, column] + values[n, column] * (time - edges[n]))
    return out


@dataclass(frozen=True, eq=False)
class Signal:
    """Means over short intervals, with a slope inside each. It is zero outside `edges`.

    The noise of one value is `noise / memory`, and of a mean over a time T above `memory` it is `noise / T`.
    """

    edges: Array
    mean: Array
    noise: Array  # power spectral density
    memory: Array  # s for which one error lasts
    guessed: Array  # sigma of single values where samples were bridged over, and else zero
    span: Array  # a row for each channel: its first and last measured time, or NaN if it has none
    jitter: Array  # spectral density of the noise on the running integral, which does not accumulate
    pulse: float = 0.0  # step of that integral
    stepwise: bool = False  # no slope inside an interval
    removed: tuple[float, ...] = (0.0, 0.0, 0.0)  # the zero that was taken out, which also made pulses

    @cached_property
    def centre(self) -> Array:
        return 0.5 * (self.edges[1:] + self.edges[:-1])

    @cached_property
    def width(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def slope(self) -> Array:
        slope = np.zeros_like(self.mean)
        if not self.stepwise:
            slope[1:-1] = (self.mean[2:] - self.mean[:-2]) / (self.centre[2:] - self.centre[:-2])[:, None]
        return slope

    def row(self, time: Array) -> Indices:
        """The interval that holds each time, or the nearest."""
        return np.clip(np.searchsorted(self.edges, time, side="right") - 1, 0, len(self.mean) - 1)

    def at(self, time: Array) -> tuple[Array, Array]:
        """Values and slopes."""
        row = self.row(time)
        inside = ((time >= self.edges[0]) & (time <= self.edges[-1]))[:, None]
        slope = self.slope[row] * inside
        return self.mean[row] * inside + slope * (time - self.centre[row])[:, None], slope

    def between(self, values: Array, start: Array, end: Array) -> Array:
        """The integral of `values`, which has a row for each interval, from each start to its end."""
        start, end = np.array(np.broadcast_arrays(start, end), dtype=float).reshape(2, -1)
        return _integral(self.edges, np.ascontiguousarray(values), start, end)

    def at_edges(self) -> Array:
        """Values at the edges, to fourth order on even intervals."""
        inner = 0.5 * (self.mean[1:] + self.mean[:-1])
        inner -= np.diff(self.slope, axis=0) * np.diff(self.centre)[:, None] / 6.0
        return np.vstack([2.0 * self.mean[0] - inner[0], inner, 2.0 * self.mean[-1] - inner[-1]])

    def covers(self, channels: slice, start: float, end: float) -> bool:
        return bool(np.all(self.span[channels, 0] <= start) and np.all(self.span[channels, 1] >= end))
