"""Causes that make some of a sensor's measurements worthless: a stretch of them, or scattered outliers.

    -2 ln(likelihood) of n measurements that are left out = n ln(s^2) + sum of r^2 / s^2

r is their residual against the trajectory that the others give, and s^2 is its mean square in each channel.
A stretch begins or ends where the residuals jump, or with the channel itself. So the first measurements are
judged by all the later ones, and cannot lock them out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.ndimage import median_filter

from recon.conditioning.signals.samples import runs
from recon.estimation.diagnosis.causes.cause import Cause, Evidence
from recon.estimation.diagnosis.causes.sensor_errors import FEW
from recon.estimation.solvers.extension import with_rows
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.parameters import Source
from scenarios.common.constants import Array, Indices, Mask

WORTHLESS = 10.0  # assumed: the least s, in sigmas of the noise, so that good measurements are not left out
ABRUPT = 6.0  # sigmas by which a residual must differ from the one before, at the end of a stretch
MOST_ENDS = 4  # that are tried in one channel
NEIGHBOURS = 9


@dataclass(frozen=True, eq=False, kw_only=True)
class LeftOut(Cause):
    rows: Indices

    def applied(self, model: StateSpaceModel) -> StateSpaceModel:
        left_out = model.measurements.rows["left_out"].copy()
        left_out[self.rows] = True
        return with_rows(model, "left_out", left_out)

    def moments(self, evidence: Evidence, before: StateSpaceModel) -> tuple[float, float]:
        return 0.0, 0.0

    def misfit_outside(self, evidence: Evidence) -> float:
        assert evidence.residual is not None
        table, square, total = (
            evidence.problem.model.measurements.rows[self.rows],
            evidence.residual[self.rows] ** 2,
            0.0,
        )
        for number in np.unique(table["channel"]):
            own = table["channel"] == number
            variance = np.maximum(square[own].mean(), WORTHLESS**2 * table["variance"][own])
            total += float(np.sum(np.log(variance) + square[own] / variance))
        return total

    @property
    def has_many_values(self) -> bool:
        return len(self.rows) > FEW

    @property
    def promise(self) -> float:
        return self.gain / len(self.rows)

    @property
    def action(self) -> str:
        count, (first, last) = len(self.rows), self.span
        when = f"at {first:.1f} s" if first == last else f"from {first:.1f} to {last:.1f} s"
        return f"left out {count} measurement{'s' * (count > 1)} {when}, which `reading_left_out` marks"

    @property
    def name(self) -> str:
        return f"{self.source.words} {self.span}"


def _standing_out(values: Array, least_sigma: Array) -> Array:
    """Each value's distance from its neighbours' median, over their scatter."""
    distance = np.abs(values - median_filter(values, NEIGHBOURS, mode="mirror"))
    return np.asarray(
        distance / np.maximum(least_sigma, 1.5 * median_filter(distance, 3 * NEIGHBOURS, mode="mirror"))
    )


def _left_out(evidence: Evidence, words: str, chosen: Mask, search_cost: float) -> Iterator[Cause]:
    """The gain is only a guide to the order of trial: the chi-square of these against all the others."""
    table, scores = evidence.problem.model.measurements.rows, evidence.scores
    if len(rows := np.flatnonzero(chosen & evidence.used)):
        first, last = evidence.problem.setup.epochs.time[table["epoch"][rows[[0, -1]]]].tolist()
        squares = scores.measurement_score[rows] ** 2 / np.maximum(
            scores.measurement_information[rows], 1e-300
        )
        gain = float(np.sum(squares - math.log(WORTHLESS**2)))
        source = Source(words)
        yield LeftOut(
            source=source, variance=0.0, gain=gain, search_cost=search_cost, span=(first, last), rows=rows
        )


def _series(evidence: Evidence) -> Iterator[tuple[int, Indices, Array, Array]]:
    """For each channel of many measurements: its number, its rows, their residuals and their noise."""
    table = evidence.problem.model.measurements.rows
    for number in range(len(evidence.problem.channels)):
        rows = np.flatnonzero((table["channel"] == number) & evidence.used)
        if evidence.prefit is not None and len(rows) > FEW:
            yield number, rows, evidence.prefit[rows], np.sqrt(table["variance"][rows])


def _stretch(evidence: Evidence, number: int, rows: Indices, start: int, stop: int) -> Iterator[Cause]:
    """`rows[start:stop]` of one channel, and the same time in all of its sensor's channels."""
    channels, table = evidence.problem.channels, evidence.problem.model.measurements.rows
    channel, epoch, ends = channels[number], table["epoch"], int(start > 0) + int(stop < len(rows))
    during = (epoch >= epoch[rows[start]]) & (epoch < (epoch[rows[stop]] if stop < len(rows) else math.inf))
    own, cost = table["channel"] == number, 2.0 * ends * math.log(len(rows))
    yield from _left_out(evidence, f"a stretch of {channel.label}{channel.mishap}", own & during, cost)
    sensor = np.array([other.sensor == channel.sensor for other in channels])[table["channel"]]
    if ends and (sensor & during & ~own).any():
        yield from _left_out(
            evidence, f"a stretch of '{channel.sensor}'{channel.mishap}", sensor & during, cost
        )


def between_jumps(evidence: Evidence) -> Iterator[Cause]:
    for number, rows, residual, sigma in _series(evidence):
        abrupt = _standing_out(np.diff(residual), np.hypot(sigma[1:], sigma[:-1]))
        ends = sorted(int(n) + 1 for n in np.argsort(-abrupt)[:MOST_ENDS] if abrupt[n] > ABRUPT)
        for start, stop in combinations([0, *ends, len(rows)], 2):
            yield from _stretch(evidence, number, rows, start, stop)


def far_from_the_reference(evidence: Evidence) -> Iterator[Cause]:
    """The longest run that the gate would reject. A sensor that sticks leaves the truth with no jump."""
    for number, rows, residual, sigma in _series(evidence):
        start, stop = runs(np.abs(residual) > ABRUPT * sigma)
        for longest in np.argsort(start - stop)[:1]:
            if stop[longest] - start[longest] < 0.5 * len(rows):
                yield from _stretch(evidence, number, rows, start[longest], stop[longest])


def scattered(evidence: Evidence) -> Iterator[Cause]:
    for number, rows, residual, sigma in _series(evidence):
        wild = np.zeros_like(evidence.used)
        wild[rows] = _standing_out(residual, sigma) > max(evidence.problem.setup.gate, ABRUPT)
        cost = 2.0 * wild.sum() * math.log(len(rows) / max(wild.sum(), 1))
        yield from _left_out(evidence, f"outliers of {evidence.problem.channels[number].label}", wild, cost)
