"""Causes that strike at one time: a step in a bias, or a jump in the IMU's running totals.

    L(v) = sum over k of w[k] exp(gain[k](v) / 2)        p[k] = w[k] exp(gain[k] / 2) / L
    Q[k] += v p[k]

gain[k] is that of a jump of variance v in step k, and w[k] is its prior probability. p[k] is its probability
given the record. Spreading the variance over the steps by p gives sigmas that cover every likely time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import logsumexp, rel_entr

from recon.common.likelihood import gains
from recon.estimation.diagnosis.causes.cause import (
    SIGNIFICANT,
    VARIANCES,
    Cause,
    Evidence,
    most_variance,
)
from recon.estimation.diagnosis.causes.priors import TRIADS, ImuNoise
from recon.estimation.solvers.extension import with_process
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.parameters import Source
from scenarios.common.constants import Array

TOTALS = {"accelerometers": (0.03, "m/s"), "gyros": (5e-4, "rad")}  # a typical jump of each; assumed
BRIDGED = 100.0  # a step with this many times the usual noise holds samples that were bridged
UNSCREENED = 0.01  # assumed: the prior probability that a jump lies where screening saw nothing


@dataclass(frozen=True, eq=False, kw_only=True)
class Jump(Cause):
    probability: Array  # p
    unit: float
    units: str

    @property
    def action(self) -> str:
        start, end = (f"{time:.1f}" for time in self.span)
        when = f"at {start} s" if start == end else f"between {start} and {end} s"
        return f"allowed for one of {self.unit * self.variance**0.5:.2g} {self.units} {when}"


@dataclass(frozen=True, eq=False, kw_only=True)
class BiasStep(Jump):
    column: int

    @property
    def is_constant(self) -> bool:
        return True

    def applied(self, model: StateSpaceModel) -> StateSpaceModel:
        return with_process(
            model, self.column, np.ones_like(self.probability), self.variance * self.probability
        )

    def moments(self, evidence: Evidence, before: StateSpaceModel) -> tuple[float, float]:
        block, scores = len(before.processes.first), evidence.scores
        return scores.process_square[block] / self.variance, scores.process_information[block] / self.variance

    def added_sigmas(self) -> dict[int, Array | float]:
        return {self.column: np.sqrt(self.variance * np.cumsum(self.probability))}


@dataclass(frozen=True, eq=False, kw_only=True)
class ImuJump(Jump, ImuNoise):
    """Noise on all three axes, in the steps where the jump may be."""


def _located(
    time: Array, prior: Array, square: Array, information: Array, unit: float, units: str
) -> dict[str, Any] | None:
    """A `Jump`'s fields, if there may be one. The arrays are `[step, axis]`, with independent axes."""
    information = np.where(information > 1e-14 * information.max(), information, 0.0)
    square = square * (information > 0.0)
    bound = np.sum(square / np.maximum(information, 1e-300), axis=1)
    if bound.max() < SIGNIFICANT + 3.0:  # no gain comes nearer to its bound than that
        return None
    near = np.flatnonzero((bound > 0.5 * bound.max() - 2.0 * SIGNIFICANT) & (prior > 0.0))
    if not len(near):
        return None
    variances = np.unique(np.minimum(VARIANCES[::2], most := most_variance(unit, units)))
    logs = 0.5 * gains(variances, square[near], information[near]).sum(axis=2) + np.log(prior[near])
    best = int(np.argmax(totals := logsumexp(logs, axis=1)))
    probability = np.zeros(len(time))
    probability[near] = np.exp(logs[best] - totals[best])
    search_cost = 2.0 * float(rel_entr(probability, prior).sum())
    return {
        "variance": float(variances[best]),
        "most": most,
        "unit": unit,
        "units": units,
        "gain": 2.0 * float(totals[best]) + search_cost,
        "search_cost": search_cost,
        "span": tuple(time[np.searchsorted(np.cumsum(probability), [0.025, 0.975])].tolist()),
        "probability": probability,
    }


def of_the_biases(evidence: Evidence) -> Iterator[Cause]:
    setup, scores = evidence.problem.setup, evidence.scores
    for parameter in setup.parameters.present:
        if parameter.source and parameter.source.steps and (column := parameter.column):
            # A jump in step k has the score of the epoch after it.
            score, information = (
                np.append(own[1:, column], 0.0) for own in (scores.adjoint, scores.information)
            )
            # Before a sensor's first measurement, a step in its bias is only a wider prior.
            prior = (
                setup.epochs.duration
                * (information > 0.0)
                * ~np.isclose(information, information[0], 1e-9, 0.0)
            )
            if found := _located(
                setup.epochs.time,
                prior / max(prior.sum(), 1e-300),
                score[:, None] ** 2,
                information[:, None],
                parameter.scale,
                parameter.units,
            ):
                source = Source(f"a step in the {parameter.name}", reach=parameter.source.reach)
                yield BiasStep(source=source, column=column, usual=parameter.usual_variance, **found)


def of_the_imu(evidence: Evidence) -> Iterator[Cause]:
    setup, scores = evidence.problem.setup, evidence.scores
    duration = setup.epochs.duration
    for name, (inputs, reach) in TRIADS.items() if setup.strapdown else ():
        density = evidence.problem.model.state_map.input_noise[:, inputs].sum(axis=1) / np.maximum(
            duration, 1e-9
        )
        bridged = duration * density * (density > BRIDGED * np.median(density))
        prior = UNSCREENED * duration / duration.sum() + (1.0 - UNSCREENED) * bridged / max(
            bridged.sum(), 1e-300
        )
        unit, units = TOTALS[name]
        square, information = (
            (unit * scores.input_score[:, inputs]) ** 2,
            unit**2 * scores.input_information[:, inputs],
        )
        if found := _located(setup.epochs.time, prior, square, information, unit, units):
            source = Source(f"a jump in the integral of the {name}", reach=reach)
            yield ImuJump(
                source=source, inputs=inputs, noise=unit**2 * found["probability"][:, None], **found
            )
