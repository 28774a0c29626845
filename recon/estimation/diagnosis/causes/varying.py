"""A sensor's lasting error whose size changes during the flight, as its robust residuals show it.

    w^2 = max(mean of r^2 over the channel's nearest measurements - R, 0)        time = -interval / ln(rho)

r is the residual against the robust trajectory (`solvers/robust.py`), and rho its lag-one correlation. A real
barometer is quiet in a coast and buffeted under a canopy, and a receiver is poor while it accelerates. This
cause has a free variance in every window and pays for each, so a plainer one wins wherever that is enough.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_closing, uniform_filter1d

from recon.conditioning.signals.samples import runs
from recon.estimation.diagnosis.causes.cause import Evidence
from recon.estimation.diagnosis.causes.sensor_errors import LastingError, alike_channels, channel_groups
from recon.estimation.state.parameters import Source
from scenarios.common.constants import Array, Indices

WINDOW = 11  # measurements
WINDOW_COST = 4.0  # -2 ln of the share of a prior over four decades to which a window confines its variance
UPSET = 1.0 / 3.0  # of the greatest weight, above which a stretch is named
LISTED = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class VaryingError(LastingError):
    upsets: list[tuple[float, float]]  # the times between which it is greatest

    @property
    def dominated(self) -> Indices:
        return self.rows[self.variance * self.weight**2 > self.sigma**2]

    @property
    def action(self) -> str:
        rms, peak = (float(f"{self.variance**0.5 * size:.2g}") for size in (self.sigma, self.weight.max()))
        spans = ", and ".join(f"from {first:.1f} to {last:.1f} s" for first, last in self.upsets)
        return (
            f"allowed for one of {rms:g} {self.units} rms, which lasts for {self.correlation_time:.2g} s. "
            f"It reaches {peak:g} {self.units} where the sensor is upset: {spans}"
        )


def _unbroken(time: Array) -> list[Indices]:
    """The stretches between the gaps."""
    gaps = np.flatnonzero(np.diff(time) > WINDOW * np.median(np.diff(time)))
    return np.split(np.arange(len(time)), gaps + 1)


def _upsets(time: Array, weight: Array) -> list[tuple[float, float]]:
    times, index = np.unique(time, return_inverse=True)
    np.maximum.at(greatest := np.zeros(len(times)), index, weight)
    found = []
    for own in _unbroken(times):
        high = greatest[own] > UPSET * weight.max()
        for start, stop in zip(*runs(high | binary_closing(high, np.ones(WINDOW))), strict=True):
            found.append((greatest[own[start:stop]].max(), *times[own[[start, stop - 1]]].tolist()))
    return sorted((first, last) for _, first, last in sorted(found)[-LISTED:])


def _local_squares(time: Array, residual: Array) -> Array:
    return np.concatenate([uniform_filter1d(residual[own] ** 2, WINDOW) for own in _unbroken(time)])


def _of_channels(evidence: Evidence, numbers: tuple[int, ...], label: str) -> VaryingError | None:
    assert evidence.prefit is not None
    problem = evidence.problem
    table, epochs = problem.model.measurements.rows, problem.setup.epochs
    time, square = epochs.time[table["epoch"]], np.zeros(len(table))
    correlation, intervals = np.zeros(2), []
    for number in numbers:
        own = table["channel"] == number
        if len(used := np.flatnonzero(own & evidence.used)) < 3 * WINDOW:
            return None
        local = _local_squares(time[used], evidence.prefit[used])
        square[own] = np.maximum(np.interp(time[own], time[used], local), table["variance"][own])
        # Each residual counts by the share of its variance that is beyond the noise.
        beyond = evidence.prefit[used] * np.sqrt(square[used] - table["variance"][used]) / square[used]
        correlation += beyond[1:] @ beyond[:-1], beyond @ beyond
        intervals.append(np.median(np.diff(time[used])))
    rows = np.flatnonzero(np.isin(table["channel"], numbers))
    ratio, counted = square[rows] / table["variance"][rows], evidence.used[rows]
    if not correlation[1]:
        return None
    weight, sigma = np.sqrt(square[rows] - table["variance"][rows]), table["variance"][rows].mean() ** 0.5
    variance = float(np.mean(weight**2)) / sigma**2
    return VaryingError(
        source=Source(f"a varying error of {label}"),
        variance=variance,
        gain=float(np.sum(ratio - 1.0 - np.log(ratio), where=counted)),
        search_cost=WINDOW_COST * counted.sum() / WINDOW,
        rows=rows,
        weight=weight / variance**0.5,
        sigma=sigma,
        units=problem.channels[numbers[0]].units,
        correlation_time=-min(intervals) / math.log(max(correlation[0] / correlation[1], 0.01)),
        duration=epochs.duration,
        upsets=_upsets(time[rows], weight),
    )


def varying_errors(evidence: Evidence) -> Iterator[VaryingError]:
    """One for each set of a sensor's channels that measure alike, if its gain pays for its windows."""
    problem = evidence.problem
    labels = channel_groups(problem)
    for numbers in dict.fromkeys(alike_channels(problem, channel) for channel in problem.channels):
        cause = _of_channels(evidence, numbers, labels[numbers])
        if cause and cause.gain - cause.search_cost > cause.significant:
            yield cause
