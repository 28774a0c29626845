"""Causes that lie in an aiding sensor and have no parameter: more noise, or an error that lasts for a while.

    z = h + sqrt(v) w e

e is white noise, or a first-order Gauss-Markov process, of unit variance. The weight w is the sigma of the
channel's own noise, or is in proportion to the measured value, with the same mean square.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from recon.estimation.assembly.problem import Assembled
from recon.estimation.diagnosis.causes.cause import Cause, Evidence, from_moments, from_spectrum, widening
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.solvers.extension import with_bias_state, with_process, with_rows
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.parameters import Source
from scenarios.common.constants import Array, Indices

FEW = 12  # measurements, up to which an error's shape in time cannot be told
CORRELATION_TIMES = (0.1, 0.01)  # that are tried, as fractions of the time that the sensor covers


@dataclass(frozen=True, eq=False, kw_only=True)
class SensorError(Cause):
    rows: Indices
    weight: Array  # w
    sigma: float  # the rms of the channels' own noise
    units: str

    @property
    def has_many_values(self) -> bool:
        return len(self.rows) > FEW


@dataclass(frozen=True, eq=False, kw_only=True)
class Noise(SensorError):
    def applied(self, model: StateSpaceModel) -> StateSpaceModel:
        variance = model.measurements.rows["variance"].copy()
        variance[self.rows] += self.variance * self.weight**2
        return with_rows(model, "variance", variance)

    def moments(self, evidence: Evidence, before: StateSpaceModel) -> tuple[float, float]:
        square, information = _of_each(evidence, self.rows, self.weight)
        return float(square.sum()), float(information.sum())

    @property
    def action(self) -> str:
        return f"widened its sigma {widening(self.variance, self.sigma, self.sigma, self.units)}"


@dataclass(frozen=True, eq=False, kw_only=True)
class LastingError(SensorError):
    correlation_time: float
    duration: Array  # of each step

    def applied(self, model: StateSpaceModel) -> StateSpaceModel:
        """Each channel gets a state of its own."""
        channel, decay = (
            model.measurements.rows["channel"][self.rows],
            np.exp(-self.duration / self.correlation_time),
        )
        for number in np.unique(channel):
            own = channel == number
            model = with_bias_state(model, self.rows[own], self.variance**0.5 * self.weight[own])
            model = with_process(model, len(model.state) - 1, decay, 1.0 - decay**2)
        return model

    def moments(self, evidence: Evidence, before: StateSpaceModel) -> tuple[float, float]:
        count, scores = len(np.unique(before.measurements.rows["channel"][self.rows])), evidence.scores
        columns, blocks = (np.arange(count) + len(own) for own in (before.state, before.processes.first))
        square = np.sum(scores.adjoint[0, columns] ** 2 + scores.process_square[blocks])
        information = np.sum(scores.information[0, columns] + scores.process_information[blocks])
        return square / self.variance, information / self.variance

    @property
    def action(self) -> str:
        size = f"{self.sigma * self.variance**0.5:.3g} {self.units}"
        return f"allowed for one of {size}, which lasts for {self.correlation_time:.2g} s"


def _of_each(evidence: Evidence, rows: Indices, weight: Array) -> tuple[Array, Array]:
    scores = evidence.scores
    return (weight * scores.measurement_score[rows]) ** 2, weight**2 * scores.measurement_information[rows]


def alike_channels(problem: Assembled, channel: Channel) -> tuple[int, ...]:
    """The channels of its sensor that measure the same kind of quantity."""
    return tuple(
        n
        for n, other in enumerate(problem.channels)
        if other.sensor == channel.sensor and other.function is channel.function
    )


def channel_groups(problem: Assembled) -> dict[tuple[int, ...], str]:
    """Words for each channel, for those of a sensor that measure alike, and for each sensor as a whole."""
    channels, groups = problem.channels, {}
    for number, channel in enumerate(channels):
        whole = tuple(n for n, other in enumerate(channels) if other.sensor == channel.sensor)
        alike = alike_channels(problem, channel)
        between = f"{channels[alike[0]].name} {'to' if len(alike) > 2 else 'and'} {channels[alike[-1]].name}"
        groups[alike] = replace(channel, name=between).label
        if len(channel.time) > FEW:
            groups[whole] = f"'{channel.sensor}'"
        groups[(number,)] = channel.label
    return groups


def _weights(problem: Assembled, rows: Indices) -> dict[str, Array]:
    table = problem.model.measurements.rows[rows]
    channel, sigma, size = table["channel"], np.sqrt(table["variance"]), np.abs(table["value"])
    if len(rows) <= FEW or not problem.channels[channel[0]].has_scale or size.min() >= 0.5 * size.max():
        return {"": sigma}
    factor = np.sqrt(np.bincount(channel, sigma**2) / np.maximum(np.bincount(channel, size**2), 1e-300))
    return {"": sigma, "relative ": size * factor[channel]}


def _white(square: Array, information: Array) -> tuple[float, float]:
    """The gain and the variance. Uneven weights are scaled so that none counts as many measurements."""
    if len(square) <= FEW:
        return from_spectrum(square, information)
    most = max(float(information.max()), 1.0)
    gain, variance = from_moments(float(square.sum()) / most, float(information.sum()) / most)
    return gain, variance / most


def _lasting(evidence: Evidence, rows: Indices, weight: Array) -> tuple[float, float, float]:
    """The gain, the variance and the correlation time, from the innovations' sums over blocks that long."""
    table = evidence.problem.model.measurements.rows
    time, found = evidence.problem.setup.epochs.time[table["epoch"][rows]], [(0.0, 0.0, 0.0)]
    share, channel = weight * evidence.used[rows] / evidence.variance[rows], table["channel"][rows]
    for fraction in CORRELATION_TIMES:
        if (length := fraction * float(np.ptp(time))) and len(rows) * fraction >= 2.0 * len(
            np.unique(channel)
        ):
            block = (
                ((time - time[0]) // length).astype(np.intp) * (np.ptp(channel) + 1) + channel - channel.min()
            )
            score, information = (
                np.bincount(block, share * own).astype(float) for own in (evidence.innovation[rows], weight)
            )
            found.append((*from_spectrum(score**2, information), length))
    return max(found)


def of_the_sensors(evidence: Evidence) -> Iterator[Cause]:
    problem = evidence.problem
    table = problem.model.measurements.rows
    for numbers, label in channel_groups(problem).items():
        rows = np.flatnonzero(np.isin(table["channel"], numbers))
        units = {problem.channels[number].units for number in numbers}
        for kind, weight in _weights(problem, rows).items():
            size = (
                (float(np.sqrt(np.mean(weight**2))), min(units))
                if len(units) == 1
                else (1.0, "times its noise")
            )
            gain, variance = _white(*_of_each(evidence, rows, weight))
            source = Source(f"the {kind}noise of {label}")
            yield Noise(
                source=source,
                variance=variance,
                gain=gain,
                rows=rows,
                weight=weight,
                sigma=size[0],
                units=size[1],
            )
            gain, variance, length = _lasting(evidence, rows, weight)
            yield LastingError(
                source=Source(f"a lasting {kind}error of {label}"),
                variance=variance,
                gain=gain,
                rows=rows,
                weight=weight,
                sigma=size[0],
                units=size[1],
                correlation_time=length,
                duration=problem.setup.epochs.duration,
            )
