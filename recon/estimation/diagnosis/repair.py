"""From a problem and its first pass to the repaired model, if the flight needs one.

The search runs twice. The first brings the trajectory near to the truth. The problem is then assembled again
about that trajectory, so that the second weighs every cause in a model that is nearly linear.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recon.estimation.assembly.problem import Assembled
from recon.estimation.assembly.relinearisation import dead_reckoned, reassembled
from recon.estimation.diagnosis.causes.cause import Cause, Evidence
from recon.estimation.diagnosis.screen import is_contradicted, is_nonlinear, isolated, sigmas_off
from recon.estimation.diagnosis.search import Explanation, explain, grown
from recon.estimation.diagnosis.trial import Trial, about, models_with, settled
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.solvers.extension import with_rows
from recon.estimation.solvers.fit import estimating_all
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothing.linearised import Reference
from scenarios.common.constants import Mask


@dataclass(frozen=True, eq=False)
class Repair:
    problem: Assembled  # whose model has the causes in it
    reference: Reference  # about which to solve it
    causes: list[Cause]  # at the sizes that the model has
    explanation: Explanation


def _leaving_out(problem: Assembled, rows: Mask) -> Assembled:
    return problem._replace(model=with_rows(problem.model, "left_out", rows))


def _spikes(evidence: Evidence) -> Mask:
    gate = evidence.problem.setup.gate
    return isolated(evidence.problem, sigmas_off(evidence) > gate)


def _with(model: StateSpaceModel, causes: Sequence[Cause]) -> StateSpaceModel:
    return models_with(model, causes)[-1]


def _roughly(problem: Assembled, first: Evidence | None) -> Trial:
    """The first search. It starts from the trajectory of the measurements that the gate let through."""
    reference = dead_reckoned(problem.model)
    if first:
        gated = settled(_leaving_out(problem, ~first.used), [], reference)
        reference = gated.reference if gated else reference
        problem = _leaving_out(problem, isolated(problem, ~first.used))
    return grown(about(problem, reference), rivals=False)[0]


def _same_rows(new: Assembled, old: Assembled, rows: Mask) -> Mask:
    """The rows of the new problem that have the channel and the epoch of these of the old."""
    keys = [own.model.measurements.rows[["epoch", "channel"]] for own in (new, old)]
    chosen = set(keys[1][rows].tolist())
    return np.array([key in chosen for key in keys[0].tolist()], dtype=bool)


def repair_of(
    problem: Assembled, measurements: Sequence[Measurement], first: Evidence | None
) -> Repair | None:
    """None if the `first` pass stands as it is. There is no first pass if it broke down."""
    if first and not (is_contradicted(first) or is_nonlinear(problem)):
        return None
    rough = _roughly(problem, first)
    model = _with(estimating_all(rough.evidence.problem.model), rough.causes)
    new, reference = reassembled(problem, measurements, model, rough.reference)
    new = _leaving_out(new, _same_rows(new, problem, _spikes(rough.evidence)))
    start = about(new, reference)
    explanation = explain(start if rough.causes else settled(new, [], reference) or start)
    if (
        first
        and not explanation.found
        and not is_nonlinear(problem)
        and isolated(problem, ~first.used).sum() == (~first.used).sum()
    ):
        return None
    causes, trial = [own.in_the_repair for own in explanation.found], explanation.trial
    new = _leaving_out(new, _spikes(trial.evidence))
    new = new._replace(model=_with(new.model, causes))
    last = settled(new, [], trial.reference) or trial
    return Repair(new, last.reference, causes, explanation)
