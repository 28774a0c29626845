"""A problem with users' own measurements, relinearised about the smoothed estimate until it settles.

The first estimate is made without them. Each pass then linearises every function about the last estimate, and
filters and smooths again. The method that the user asked for solves the last of these linear models.

A nonlinear function may fit in two places, as ranges to one beacon do on either side of it. So the passes
start from several sides of the first estimate. The solutions that they reach are weighted by their
likelihoods, and the last linearisation is about their mean and covariance, which covers all that are likely.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.problem import Assembled, assemble, naming_the_sensor
from recon.estimation.sensors.catalogue import FUNCTIONS
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.sensors.common.linear import NAVIGATION
from recon.estimation.sensors.common.table import measurement_table
from recon.estimation.sensors.user.channels import by_column, inert_channels, linearised_channels
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.sensors.user.reference import linearise_about, time_from_entry, usable
from recon.estimation.sensors.user.regression import Linearisation
from recon.estimation.solvers.fit import Fit, filter_and_smooth
from recon.estimation.solvers.history import Estimates, Request
from recon.estimation.solvers.mixture import distance, mixture, sides
from scenarios.common.constants import Indices

MOST_PASSES = 40
UNDAMPED = 6  # passes, after which each step is halved, so that the iteration cannot swing for ever
SETTLED = 0.05  # a pass changes no prediction, and no sigma, by more than this fraction of the sigma
LINEAR = 0.5  # with a linearisation error below this fraction of the noise, one start is enough
LIKELY = 0.05  # the weight of other solutions, above which the user is told of them


class Solution(NamedTuple):
    estimates: Estimates
    log_likelihood: float
    settled: bool


@dataclass(frozen=True)
class Passes:
    problem: Assembled  # with inert channels for the `measurements`
    measurements: list[Measurement]
    epochs: Indices  # theirs
    unscented: bool

    def linearised(self, about: Estimates) -> list[Linearisation]:
        return [linearise_about(self.problem.setup, each, about, self.epochs) for each in self.measurements]

    def assembled(self, linear: list[Linearisation]) -> Assembled:
        setup, names = self.problem.setup, {each.name for each in self.measurements}
        channels: list[Channel] = [
            channel for channel in self.problem.channels if channel.sensor not in names
        ]
        for each, own in zip(self.measurements, linear, strict=True):
            channels += linearised_channels(setup, each, own, usable(setup, each))
        table = measurement_table(setup, channels, FUNCTIONS)
        return self.problem._replace(channels=channels, model=self.problem.model._replace(measurements=table))

    def solved(self, problem: Assembled) -> Fit:
        request = Request(self.epochs, NAVIGATION, self.epochs[-1:])
        gate = problem.setup.gate
        with naming_the_sensor(problem):
            return filter_and_smooth(problem.model, request, gate, "rts", unscented=self.unscented)

    def _settled(self, before: list[Linearisation], after: list[Linearisation]) -> bool:
        for each, old, new in zip(self.measurements, before, after, strict=True):
            was, sigma = (np.hypot(by_column(each.sigma), own.error_sigma) for own in (old, new))
            if np.any(np.maximum(np.abs(new.value - old.value), np.abs(sigma - was)) > SETTLED * sigma):
                return False
        return True

    def iterate(self, about: Estimates, known: list[Solution]) -> Solution | None:
        """The solution that the passes reach from `about`, or None if they approach one that is `known`."""
        linear = self.linearised(about)
        for count in range(MOST_PASSES):
            fit = self.solved(self.assembled(linear))
            if any(distance(other.estimates, fit.estimates) < 1.0 for other in known):
                return None
            about = fit.estimates if count < UNDAMPED else mixture([fit.estimates, about], np.full(2, 0.5))
            if settled := self._settled(linear, linear := self.linearised(about)):
                break
        return Solution(about, fit.log_likelihood, settled)

    def starts(self) -> Iterator[Estimates]:
        linear = self.linearised(unaided := self.solved(self.problem).estimates)
        pairs = zip(self.measurements, linear, strict=True)
        if any(np.any(own.error_sigma > LINEAR * by_column(each.sigma)) for each, own in pairs):
            yield from sides(self.solved(self.assembled(linear)).estimates)
        else:
            yield unaided


def passes_for(
    problem: Assembled, measurements: Sequence[Measurement], *, unscented: bool = False
) -> Passes | None:
    """None if no measurement is usable."""
    if not (used := [each for each in measurements if usable(problem.setup, each).any()]):
        return None
    times = np.concatenate([time_from_entry(problem.setup.conditioned, each) for each in used])
    return Passes(problem, used, np.unique(problem.setup.epochs.index(times)), unscented)


def _check_names(conditioned: ConditionedRecord, measurements: Sequence[Measurement]) -> None:
    taken = set(conditioned.series)
    for measurement in measurements:
        if measurement.name in taken:
            raise measurement.error("a sensor in the record, or another measurement, has that name already.")
        taken.add(measurement.name)


def assemble_with(
    conditioned: ConditionedRecord, measurements: Sequence[Measurement], *, unscented: bool = False
) -> Assembled:
    _check_names(conditioned, measurements)
    inert = [c for each in measurements for c in inert_channels(each, time_from_entry(conditioned, each))]
    problem = assemble(conditioned, inert, unscented=unscented)
    if not (passes := passes_for(problem, measurements, unscented=unscented)):
        return problem
    solutions: list[Solution] = []
    for start in passes.starts():
        solutions += filter(None, [passes.iterate(start, solutions)])

    weights = softmax([solution.log_likelihood for solution in solutions])
    best, names = (
        solutions[int(np.argmax(weights))],
        ", ".join(f"'{each.name}'" for each in passes.measurements),
    )
    if not best.settled:
        conditioned.notes.suspect(
            f"the linearisation of {names}",
            f"The linearisation of {names} had not settled after {MOST_PASSES} passes. "
            "Do not trust the sigmas. Check that each function is smooth, and its values and units.",
        )
    if weights[[distance(best.estimates, other.estimates) > 3.0 for other in solutions]].sum() > LIKELY:
        conditioned.notes.warn(
            f"More than one trajectory fits {names}, as on both sides of one beacon. "
            "The sigmas are widened to span them. Add a measurement that tells them apart."
        )
    return passes.assembled(
        passes.linearised(mixture([solution.estimates for solution in solutions], weights))
    )
