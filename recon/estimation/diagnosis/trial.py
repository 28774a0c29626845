"""One set of causes put to the test: the model with them in it, solved about its own smoothed trajectory.

    misfit = sum of (ln S + innovation^2 / S) + the causes' search costs

That is -2 ln(likelihood), but for a constant. Each pass moves the reference to the smoothed trajectory, which
is a Gauss-Newton step, and sizes each cause anew. No measurement is gated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from recon.estimation.assembly.problem import Assembled
from recon.estimation.diagnosis.causes.cause import Cause, Evidence
from recon.estimation.solvers.fit import BreakdownError, estimating_all, gauss_newton_step, misfit_of
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothing.linearised import Reference

MOST_PASSES = 15
UNDAMPED = 5  # passes, after which each step is halved, so that the iteration cannot swing for ever
SETTLED = 0.5  # the change of the misfit at which the passes end
ROUGHLY = 0.02  # they end sooner by this share of the misfit that is left to explain
HOPELESS = 3.0  # a trial is given up if it needs more than this many of its last improvement


@dataclass(frozen=True, eq=False)
class Trial:
    causes: tuple[Cause, ...]  # sized by this pass
    evidence: Evidence
    reference: Reference  # the smoothed trajectory
    misfit: float
    change: float = math.inf  # of the misfit, in the last pass

    @property
    def cost(self) -> float:
        """-2 ln(posterior probability), but for a constant."""
        return self.misfit + sum(cause.size_cost for cause in self.causes)

    @property
    def excess(self) -> float:
        """The chi-square of the innovations, less what chance gives at 3 sigma, or else zero."""
        own, count = self.evidence, np.count_nonzero(self.evidence.used)
        chi_square = float(np.sum(own.innovation**2 / own.variance, where=own.used))
        return max(chi_square - count - 3.0 * math.sqrt(2.0 * count), 0.0)


def models_with(model: StateSpaceModel, causes: Sequence[Cause]) -> list[StateSpaceModel]:
    """The model before each cause is applied, and after the last."""
    return list(accumulate(causes, lambda own, cause: cause.applied(own), initial=model))


def one_pass(problem: Assembled, causes: Sequence[Cause], reference: Reference, step: float = 1.0) -> Trial:
    *before, model = models_with(estimating_all(problem.model), causes)
    reference = reference.of_size(len(model.state))
    history, scores, deviations, prefit, residual = gauss_newton_step(model, reference)
    evidence = Evidence(problem, scores, history.innovation, history.variance, history.used, prefit, residual)
    return Trial(
        tuple(cause.resized(evidence, own) for cause, own in zip(causes, before, strict=True)),
        evidence,
        reference.moved(step * deviations, has_attitude=model.has_attitude),
        misfit_of(history) + sum(cause.search_cost + cause.misfit_outside(evidence) for cause in causes),
    )


def about(problem: Assembled, reference: Reference) -> Trial:
    """With no cause. The reference stays, since a fault that is not repaired would lead it astray."""
    return one_pass(problem, [], reference, step=0.0)


def settled(
    problem: Assembled, causes: Sequence[Cause], reference: Reference, to_beat: float = math.inf
) -> Trial | None:
    """The last pass, or None if the arithmetic broke down. It ends early if it cannot reach `to_beat`."""
    try:
        trial = one_pass(problem, causes, reference)
        for count in range(1, MOST_PASSES):
            kept = [cause for cause in trial.causes[:-1] if not cause.is_negligible]
            again = one_pass(
                problem, [*kept, *trial.causes[-1:]], trial.reference, 1.0 if count < UNDAMPED else 0.5
            )
            change = abs(again.misfit - trial.misfit)
            trial = Trial(again.causes, again.evidence, again.reference, again.misfit, change)
            if change < SETTLED + ROUGHLY * trial.excess or trial.cost - to_beat > HOPELESS * change:
                break
    except BreakdownError:
        return None
    return trial
