"""Conditioning of the heat-shield pressures (Karlgaard IV.A.2).

    p_i(t) = y_i(t + lag - i skew) - z_i

y_i is the output of port i, counted from 0, after editing and smoothing. z_i is its zero offset: its mean
output in the coast before the atmosphere. The skew is the delay between the samples of successive ports.
Assumes that the tube's lag acts as a pure delay, which holds to first order.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from recon.conditioning.signals import screening
from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.limits import find_plateaus
from recon.conditioning.signals.resampling import to_signal
from recon.conditioning.signals.samples import Samples, tidy
from recon.conditioning.signals.signal import Signal
from recon.conditioning.signals.smoothing import local_fit
from scenarios import InputError, Record, Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import PressurePorts

SPIKE_SIGMAS = 5.0
SHOCKED_PORTS = 2  # noise alone does not spike on this many at once
FEWEST_ZERO_SAMPLES = 16
NOISE_FLOOR = 0.01  # Pa, assumed: added to each port's noise, so that no weight is infinite


@dataclass(frozen=True)
class ConditionedPorts:
    name: str
    sheet: PressurePorts
    samples: Samples
    signal: Signal
    noise: float  # of one sample
    zero: Array  # each port's zero offset, or 0 if the record starts too late
    zero_sigma: Array

    def at(self, time: Array, end: float, half_width: Array) -> tuple[Array, Array]:
        """Pressures at the ports, a row for each time, and their variances.

        The window is symmetric, so it shifts no phase. Each port is evaluated at its own time, which undoes
        the skew between ports and, to first order, the tube's lag.
        """
        values, variances = np.zeros((2, len(time), len(self.zero)))
        for port in np.flatnonzero(np.isfinite(self.signal.span[:, 0])).tolist():
            tagged = time + self.sheet.lag_s - port * self.sheet.skew_s
            value, variance, _ = local_fit(self.signal, port, tagged, np.full(len(time), end), half_width)
            values[:, port] = value - self.zero[port]
            variances[:, port] = variance + self.signal.guessed[self.signal.row(tagged), port] ** 2
        return values, variances

    def rate_at(self, port: int, time: Array, end: float, half_width: Array) -> Array:
        """The rate of change of one port's smoothed pressure, by a central difference within the window."""
        tagged, step = time + self.sheet.lag_s - port * self.sheet.skew_s, 0.25 * half_width
        sides = [np.clip(tagged + side * step, *self.signal.span[port]) for side in (-1.0, 1.0)]
        before, after = (
            local_fit(self.signal, port, side, np.full(len(time), end), half_width)[0] for side in sides
        )
        return np.asarray((after - before) / np.maximum(sides[1] - sides[0], 1e-9))


def _flag_spikes(samples: Samples, noise: float) -> None:
    """Pressure is smooth, so a spike stands out from the cubic through its neighbours.

    A shock reaches every port, and on some its spike is too small to stand out. So where several ports spike
    at once, the samples of all are edited out.
    """
    for port in range(samples.values.shape[1]):
        rows = np.flatnonzero(samples.good[:, port])
        if len(rows) > 25:
            residual = np.abs(np.diff(samples.values[rows, port], 4)) / 6.0
            # White noise gives it sqrt(70) / 6 = 1.4 sigma, and a sigma is 1.5 median magnitudes.
            sigma = np.maximum(1.4 * noise, 1.5 * median_filter(residual, size=21, mode="mirror"))
            spikes = (residual > SPIKE_SIGMAS * sigma) & (residual == maximum_filter1d(residual, 5))
            samples.flag(Edit.OUTLIER, rows[2:-2][spikes], port)
    shocked = np.count_nonzero(samples.edits & Edit.OUTLIER, axis=1) >= SHOCKED_PORTS
    samples.flag(Edit.OUTLIER, shocked)


def condition_ports(
    scenario: Scenario, record: Record, coast_end: float, entry_end: float
) -> ConditionedPorts:
    name, stream = next(iter(record.holding("port_pressure").items()))
    sheets = scenario.sheets(PressurePorts)
    sheet = sheets.get(name, next(iter(sheets.values())))
    samples = tidy(
        stream, "port_pressure", scenario.entry.time_s, name, scenario.reconstruction.longest_flight_s
    )
    count = samples.values.shape[1]
    if count != len(sheet.ports_m):
        raise InputError(
            f"The record's '{name}' has {count} ports, and the scenario's ports_m places "
            f"{len(sheet.ports_m)}. Give one position for each column."
        )
    step = sheet.range_pa / 2.0**sheet.bits if sheet.range_pa and sheet.bits else 0.0
    noise = math.hypot(sheet.noise_pa, step / 12.0**0.5, NOISE_FLOOR)
    sigma = np.full(samples.values.shape, noise)
    screening.flag_saturated(samples, sheet.range_pa or math.inf)
    screening.flag_stuck(samples, range(count), np.full(sigma.shape, step))
    entry = samples.good & (samples.time <= entry_end)[:, None]
    for port in range(count):  # an entry's peak of pressure is never flat
        for plateau in find_plateaus(np.where(entry[:, port], samples.values[:, port], np.nan), noise):
            samples.flag(Edit.SATURATED, plateau.rows & (plateau.level > 0.0), port)
    screening.flag_outliers(samples, sigma)
    _flag_spikes(samples, noise)

    coast = samples.good & (samples.time <= coast_end)[:, None]
    taken = coast.sum(axis=0)
    zeroed = taken >= FEWEST_ZERO_SAMPLES
    zero = zeroed * np.where(coast, samples.values, 0.0).sum(axis=0) / np.maximum(taken, 1)
    zero_sigma = np.where(zeroed, noise / np.sqrt(np.maximum(taken, 1)), sheet.bias_pa)
    return ConditionedPorts(
        name, sheet, samples, to_signal(samples, sigma, entry_end, None), noise, zero, zero_sigma
    )
