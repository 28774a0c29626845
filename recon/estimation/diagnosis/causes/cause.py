"""A cause: an error that the model lacks, as a covariance v C that is added to it.

C is the cause's signature, scaled to the size that the scenario gives that error, or else to a typical one.
With the smoother's lambda and Lambda (`solvers/smoothing/scores.py`), the likelihood is greatest where

    lambda' C lambda = trace(Lambda C)

These are the cause's two *moments*. Multiplying v by their ratio converges on that point (MacKay 1992).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import chdtri

from recon.common.likelihood import most_likely
from recon.estimation.assembly.problem import Assembled
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothing.scores import Scores
from recon.estimation.state.parameters import Source
from scenarios.common.constants import Array, Mask

SIGNIFICANT = 10.0  # the gain at which a cause is believed. One right prior reaches it once in 9,000 flights
FAINT = 5.0  # the same for a source that is `faint`: once in 200 flights
NONLINEAR, APPROXIMATE = 0.03, 0.7  # assumed: see `gain_error`
NEGLIGIBLE = 0.5  # assumed: an error that adds less than this share of the usual variance is no departure
VARIANCES = np.geomspace(0.1, 1e12, 66)
# The largest sigma in each unit, beyond which a parameter's model no longer holds. Assumed.
LARGEST = {
    "1": 0.3,
    "rad": 0.5,
    "degrees": 30.0,
    "rad/s": 0.1,
    "s": 10.0,
    "m/s2": 3.0,
    "m/s": 300.0,
    "m": 3e4,
    "K": 30.0,
}


class Evidence(NamedTuple):
    """What one pass of the filter and the smoother found. The arrays have a row for each measurement."""

    problem: Assembled
    scores: Scores
    innovation: Array
    variance: Array  # of the innovation
    used: Mask
    # A gated filter gives neither of these:
    prefit: Array | None = None  # the residual against the reference
    residual: Array | None = None  # against the smoothed trajectory


@dataclass(frozen=True, eq=False, kw_only=True)
class Cause(ABC):
    source: Source
    variance: float  # v
    gain: float  # the fall in -2 ln(likelihood), as far as the scores predict it
    search_cost: float = 0.0  # -2 ln(prior probability) of its place in the record
    usual: float = 1.0  # the v of an error of the usual size
    most: float = float(VARIANCES[-1])  # that v may be
    freedom: float = 1.0  # how many independent values of the error the record shows
    span: tuple[float, float] = (math.nan, math.nan)  # s from entry

    @abstractmethod
    def applied(self, model: StateSpaceModel) -> StateSpaceModel:
        """The model with this cause in it. Any new states and processes come last."""

    @abstractmethod
    def moments(self, evidence: Evidence, before: StateSpaceModel) -> tuple[float, float]:
        """Of a pass with this cause in it. `before` is the model to which it was applied."""

    @property
    @abstractmethod
    def action(self) -> str:
        """What it changes, in words that follow "The estimate"."""

    @property
    def name(self) -> str:
        """Which tells it from every other cause."""
        return self.source.words

    @property
    def significant(self) -> float:
        """The gain, less the search cost, at which it is believed."""
        return FAINT if self.source.faint else SIGNIFICANT

    @property
    def is_constant(self) -> bool:
        """Whether it is a few unknown constants, so that its predicted gain is exact in the linear model."""
        return False

    @property
    def has_many_values(self) -> bool:
        return False

    @property
    def gain_error(self) -> float:
        """The share of the true gain by which `gain` may fall short of it."""
        return NONLINEAR if self.is_constant else APPROXIMATE

    @property
    def promise(self) -> float:
        """By which the causes of one kind are ranked for trial."""
        return self.gain - self.search_cost - self.size_cost

    @property
    def is_negligible(self) -> bool:
        """Whether it has been sized down to less than a departure. One that has no size never is."""
        return 0.0 < self.variance < NEGLIGIBLE * self.usual

    @property
    def size_cost(self) -> float:
        """-2 ln(prior probability) of so large a departure, which falls as 1 / size, as Cauchy's does."""
        return math.log1p(self.variance / self.usual)

    def misfit_outside(self, evidence: Evidence) -> float:
        """-2 ln(likelihood) of any measurements that it takes from the filter."""
        return 0.0

    def added_sigmas(self) -> dict[int, Array | float]:
        """What it adds to the parameters in the state, by column: one sigma, or one for each epoch."""
        return {}

    def resized(self, evidence: Evidence, before: StateSpaceModel) -> Self:
        square, information = self.moments(evidence, before)
        if not (square > 0.0 and information > 0.0):
            return self
        variance = float(np.clip(self.variance * square / information, 1e-3, self.most))
        return replace(self, variance=variance, freedom=max(self.variance * information, 1.0))

    def at_median(self, weight: float) -> Self:
        """Few values tell little of a variance, and its median is then well above its likeliest value."""
        return replace(
            self, variance=weight * self.variance * self.freedom / float(chdtri(self.freedom, 0.5))
        )


def most_variance(unit: float, units: str) -> float:
    return float(np.clip((LARGEST.get(units, math.inf) / unit) ** 2, 1.0, VARIANCES[-1]))


def from_spectrum(square: Array, information: Array, most: float = math.inf) -> tuple[float, float]:
    """The gain and the variance, from the scores' squares and the information in independent directions."""
    if np.sum(square / np.maximum(information, 1e-300), where=information > 0.0) < FAINT:
        return 0.0, 0.0
    return most_likely(np.minimum(VARIANCES, most), square, information)


def from_moments(square: float, information: float, most: float = math.inf) -> tuple[float, float]:
    """The same for an error of many values that the model holds already, with C as it has it.

    The eigenvalues n_j are then at most 1, so there are at least trace(Lambda C) of them. They are taken to
    be that few, and equal, which understates the gain.
    """
    if not square > information > 1e-12:
        return 0.0, 0.0
    count = max(information, 1.0)
    gain, variance = most_likely(np.minimum(VARIANCES, most), *np.array([[square], [information]]) / count)
    return count * gain, variance


def widening(variance: float, sigma: float, unit: float, units: str) -> str:
    """Words for a `sigma` to which `variance` is added, in the square of `unit`."""
    units = "" if units in ("", "1") else f" {units}"
    return f"from {sigma:.2g} to {math.hypot(sigma, unit * variance**0.5):.2g}{units}"
