"""Three channels as continuous functions of time, whatever the sensor's rate or kind of output."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel


@kernel
def _running_total(width: Array, values: Array) -> Array:
    total = np.empty((len(width) + 1, values.shape[1]))
    total[0] = 0.0
    for n in range(len(width)):
        for column in range(values.shape[1]):
            total[n + 1, column] = total[n, column] + values[n, column] * width[n]
    return total


@kernel
def _derivatives(edges: Array, mean: Array) -> Array:
    slope = np.zeros_like(mean)
    for n in range(1, len(mean) - 1):
        per_second = 2.0 / (edges[n + 2] + edges[n + 1] - edges[n] - edges[n - 1])
        for column in range(mean.shape[1]):
            slope[n, column] = (mean[n + 1, column] - mean[n - 1, column]) * per_second
    return slope


@kernel
def _evaluate(edges: Array, mean: Array, slope: Array, row: Indices, time: Array) -> tuple[Array, Array]:
    values, derivatives = np.zeros((len(time), mean.shape[1])), np.zeros((len(time), mean.shape[1]))
    for k, n in enumerate(row):
        if edges[0] <= time[k] <= edges[-1]:
            for column in range(mean.shape[1]):
                derivatives[k, column] = slope[n, column]
                values[k, column] = mean[n, column] + slope[n, column] * (
                    time[k] - 0.5 * (edges[n] + edges[n + 1])
                )
    return values, derivatives


@kernel
def _integrals(edges: Array, values: Array, total: Array, row: Indices, time: Array) -> Array:
    """`row` and `time` have a row for the starts, and one for the ends."""
    out = np.empty((time.shape[1], values.shape[1]))
    for k in range(len(out)):
        first, last = row[0, k], row[1, k]
        for column in range(values.shape[1]):
            before = total[first, column] + values[first, column] * (time[0, k] - edges[first])
            out[k, column] = total[last, column] + values[last, column] * (time[1, k] - edges[last]) - before
    return out


@dataclass(frozen=True, eq=False)
class Signal:
    """A piecewise linear signal: a mean and a time derivative in each short interval. Zero outside `edges`.

    The noise variance of one value is `noise / memory`. That of a mean over a time T, longer than `memory`,
    is `noise / T`.
    """

    edges: Array
    mean: Array
    noise: Array  # power spectral density
    memory: Array  # s: the noise's correlation time
    guessed: Array  # sigma of single values where samples were bridged over, and else zero
    span: Array  # a row for each channel: its first and last measured time, or NaN if it has none
    jitter: Array  # spectral density of the noise on the running integral, which does not accumulate
    pulse: float = 0.0  # quantisation step of that integral
    stepwise: bool = False  # constant inside each interval
    removed: tuple[float, ...] = (0.0, 0.0, 0.0)  # the subtracted zero offset; it adds to the pulse rate

    @cached_property
    def centre(self) -> Array:
        return 0.5 * (self.edges[1:] + self.edges[:-1])

    @cached_property
    def width(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def interval(self) -> float:
        """The usual time between samples."""
        return float(np.median(self.memory[:: len(self.memory) // 1000 + 1]))

    @cached_property
    def slope(self) -> Array:
        """The time derivative in each interval, by central differences."""
        return np.zeros_like(self.mean) if self.stepwise else _derivatives(self.edges, self.mean)

    @cached_property
    def _total(self) -> Array:
        return _running_total(self.width, self.mean)

    def row(self, time: Array) -> Indices:
        """The interval that holds each time, or the nearest."""
        return np.clip(np.searchsorted(self.edges, time, side="right") - 1, 0, len(self.mean) - 1)

    def at(self, time: Array) -> tuple[Array, Array]:
        """Values and time derivatives."""
        return _evaluate(self.edges, self.mean, self.slope, self.row(time), np.ascontiguousarray(time))

    def between(self, values: Array, start: Array, end: Array) -> Array:
        """The integral of `values`, which has a row for each interval, from each start to its end."""
        values = np.ascontiguousarray(values)
        total = self._total if values is self.mean else _running_total(self.width, values)
        time = np.clip(np.reshape(np.broadcast_arrays(start, end), (2, -1)), self.edges[0], self.edges[-1])
        return _integrals(self.edges, values, total, self.row(time), time)

    def at_edges(self) -> Array:
        """Values at the edges, to fourth order on even intervals."""
        inner = 0.5 * (self.mean[1:] + self.mean[:-1])
        inner -= np.diff(self.slope, axis=0) * np.diff(self.centre)[:, None] / 6.0
        return np.vstack([2.0 * self.mean[0] - inner[0], inner, 2.0 * self.mean[-1] - inner[-1]])

    def covers(self, channels: slice, start: float, end: float) -> bool:
        return bool(np.all(self.span[channels, 0] <= start) and np.all(self.span[channels, 1] >= end))
