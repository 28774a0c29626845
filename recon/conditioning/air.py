"""A barometer's or a thermometer's samples: screened, averaged in short blocks, and corrected for their lag.

    x = y + lag dy/dt        var x = sigma^2 (1 + lag^2 / 2 h^2)

y is the output and x the input. dy/dt is the central difference over h to each side, which is half the lag,
or one interval if that is longer.
"""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.aiding import Series
from recon.conditioning.signals.screening import far_from_neighbours
from scenarios.common.constants import Array, Mask
from scenarios.config.schema.sensors import AirSensor

Kind = TypeVar("Kind", bound=AirSensor)

BLOCK = 0.1  # s: faster samples are averaged
GAP = 3.5  # intervals without a sample, across which nothing is interpolated
STEADY = 1.0  # s, assumed: the half-width of a rate whose noise does not matter
FEWEST = 21  # samples
RESOLUTION = 1e-7  # assumed: the least relative noise


@dataclass(frozen=True)
class AirSeries(Generic[Kind]):
    sensor: str
    sheet: Kind
    time: Array
    value: Array
    sigma: Array  # of the white noise
    rate: Array  # of the value, smoothed

    @property
    def interval(self) -> float:
        return float(np.median(np.diff(self.time)))

    def covers(self, time: Array) -> Mask:
        after = np.clip(np.searchsorted(self.time, time), 1, len(self.time) - 1)
        close = np.diff(self.time)[after - 1] < GAP * max(self.interval, BLOCK)
        return np.asarray(close & (time >= self.time[0]) & (time <= self.time[-1]))

    def where(self, kept: Mask) -> "AirSeries[Kind]":
        return replace(
            self, time=self.time[kept], value=self.value[kept], sigma=self.sigma[kept], rate=self.rate[kept]
        )

    def at(self, time: Array) -> "AirSeries[Kind]":
        """Interpolated, which averages the noise of two samples."""
        value, sigma, rate, index = (
            np.interp(time, self.time, own)
            for own in (self.value, self.sigma, self.rate, np.arange(len(self.time)))
        )
        return replace(
            self, time=time, value=value, sigma=sigma * np.hypot(index % 1.0, 1.0 - index % 1.0), rate=rate
        )


def _rate(time: Array, value: Array, half_width: float, interval: float) -> Array:
    """By a difference that does not reach across a gap."""
    starts = np.flatnonzero(np.diff(time, prepend=-np.inf) > GAP * interval)
    stretch = np.searchsorted(starts, np.arange(len(time)), side="right") - 1
    first, last = time[starts][stretch], time[np.append(starts[1:], len(time)) - 1][stretch]
    early, late = np.maximum(time - half_width, first), np.minimum(time + half_width, last)
    return np.asarray(
        (np.interp(late, time, value) - np.interp(early, time, value)) / np.maximum(late - early, 1e-9)
    )


def air_series(name: str, sheet: Kind, series: Series, noise: float, notes: Notes) -> AirSeries[Kind] | None:
    """`noise` is that of one sample. None if there are too few."""
    time, value = series.time[series.value > 0.0], series.value[series.value > 0.0]
    if np.unique(time // BLOCK).size < FEWEST or not np.ptp(value):
        notes.warn(
            f"'{name}' is not used: it has fewer than {FEWEST} values above zero, or they never change."
        )
        return None
    noise = max(noise, RESOLUTION * float(value.max()))
    wild = far_from_neighbours(value, np.full(len(time), noise))
    if count := int(wild.sum() + len(series.time) - len(time)):
        text = f"{count} of the values of '{name}' are spikes, or are not above zero, and are left out."
        notes.repaired(f"outliers of '{name}'", f"left out {count} values", text)
    time, value, samples = time[~wild], value[~wild], np.ones(np.count_nonzero(~wild), dtype=np.intp)
    if np.median(np.diff(time)) < 0.9 * BLOCK:
        _, block, samples = np.unique(
            np.floor(time / BLOCK + 0.5 + 1e-6), return_inverse=True, return_counts=True
        )
        time, value = (np.bincount(block, own) / samples for own in (time, value))
    interval = float(np.median(np.diff(time)))
    half_width = max(0.5 * sheet.lag_s, interval)
    sigma = noise * np.sqrt((1.0 + 0.5 * (sheet.lag_s / half_width) ** 2) / samples)
    corrected = value + sheet.lag_s * _rate(time, value, half_width, interval)
    return AirSeries(
        name, sheet, time, corrected, sigma, _rate(time, value, max(half_width, STEADY), interval)
    )
