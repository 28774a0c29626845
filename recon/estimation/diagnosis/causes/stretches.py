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


def of_the_measurements(evidence: Evidence) -> Iterator[Cause]:
    if evidence.prefit is None:
        return
    problem = evidence.problem
    table, gate = problem.model.measurements.rows, problem.setup.gate
    epoch, sensor = table["epoch"], np.array([own.sensor for own in problem.channels])[table["channel"]]
    for number, channel in enumerate(problem.channels):
        own = table["channel"] == number
        if len(rows := np.flatnonzero(own & evidence.used)) <= FEW:
            continue
        residual, sigma, per_end = (
            evidence.prefit[rows],
            np.sqrt(table["variance"][rows]),
            2.0 * math.log(len(rows)),
        )
        abrupt = _standing_out(np.diff(residual), np.hypot(sigma[1:], sigma[:-1]))
        ends = np.sort([n + 1 for n in np.argsort(-abrupt)[:MOST_ENDS] if abrupt[n] > ABRUPT])
        for start, stop in combinations([-1, *epoch[rows[ends.astype(np.intp)]], epoch[-1] + 1], 2):
            during, cost = (
                (epoch >= start) & (epoch < stop),
                per_end * (int(start >= 0) + int(stop <= epoch[-1])),
            )
            yield from _left_out(
                evidence, f"a stretch of {channel.label}{channel.mishap}", own & during, cost
            )
            if len(ends) and (others := (sensor == channel.sensor) & during)[~own].any():
                yield from _left_out(
                    evidence, f"a stretch of '{channel.sensor}'{channel.mishap}", others, cost
                )
        wild = np.zeros(len(table), dtype=bool)
        wild[rows] = _standing_out(residual, sigma) > max(gate, ABRUPT)
        cost = 2.0 * wild.sum() * math.log(len(rows) / max(wild.sum(), 1))
        yield from _left_out(evidence, f"outliers of {channel.label}", wild, cost)
