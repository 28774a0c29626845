"""From a problem and its first pass to the repaired model, if the flight needs one.

The first search only brings the trajectory near to the truth. If that moves it far, the problem is assembled
again about it, so that the last search weighs every cause in a model that is nearly linear.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recon.estimation.assembly.problem import Assembled, dead_reckoning_holds
from recon.estimation.assembly.relinearisation import dead_reckoned, reassembled
from recon.estimation.diagnosis.causes.cause import Cause, Evidence
from recon.estimation.diagnosis.causes.varying import varying_errors
from recon.estimation.diagnosis.screen import (
    is_contradicted,
    is_locked_out,
    is_nonlinear,
    isolated,
    sigmas_off,
)
from recon.estimation.diagnosis.search import Explanation, explain, grown
from recon.estimation.diagnosis.trial import Trial, about, models_with, one_pass, settled
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.solvers.extension import with_rows
from recon.estimation.solvers.fit import BreakdownError, estimating_all
from recon.estimation.solvers.robust import reweighted
from recon.estimation.solvers.smoothing.linearised import Reference
from recon.estimation.state.layout import ATTITUDE, SCALES
from scenarios import InputError
from scenarios.common.constants import Mask

HOPELESS = 30.0  # assumed: the chi-square of each measurement, after the first search, at which to give up
NEAR = (300.0, 3.0)  # m and m/s, assumed: how far from its track an assembly's models still hold


class UnexplainedError(ArithmeticError):
    """No known cause brings the trajectory near to the measurements."""


@dataclass(frozen=True, eq=False)
class Repair:
    problem: Assembled  # whose model has the causes in it
    reference: Reference  # about which to solve it
    causes: list[Cause]  # at the sizes that the model has
    explanation: Explanation


def _leaving_out(problem: Assembled, rows: Mask) -> Assembled:
    withheld = problem.model.measurements.rows["withheld"]
    return problem._replace(model=with_rows(problem.model, "left_out", rows | withheld))


def _spikes(evidence: Evidence) -> Mask:
    gate = evidence.problem.setup.gate
    return isolated(evidence.problem, sigmas_off(evidence) > gate)


def _same_rows(new: Assembled, old: Assembled, rows: Mask) -> Mask:
    """The rows of the new problem that have the channel and the epoch of these of the old."""
    keys = [own.model.measurements.rows[["epoch", "channel"]] for own in (new, old)]
    chosen = set(keys[1][rows].tolist())
    return np.array([key in chosen for key in keys[0].tolist()], dtype=bool)


def _start_about(trial: Trial, measurements: Sequence[Measurement], spikes: Mask) -> Trial:
    """With no cause, in the problem as it is assembled about the trial's trajectory."""
    problem = trial.evidence.problem
    model = models_with(estimating_all(problem.model), trial.causes)[-1]
    new, reference = reassembled(problem, measurements, model, trial.reference)
    return about(_leaving_out(new, _same_rows(new, problem, spikes)), reference)


def _has_moved(before: Reference, after: Reference) -> bool:
    change = np.abs(after.state[:, :ATTITUDE] - before.state[:, :ATTITUDE]) * SCALES[:ATTITUDE]
    return bool(np.any(change > np.repeat(NEAR, 3)))


def _without_the_user_s(gated: Trial, measurements: Sequence[Measurement], spikes: Mask) -> Trial:
    """The trajectory that the record's own sensors repair, about which a user's function is then linear."""
    problem, names = gated.evidence.problem, {each.name for each in measurements}
    theirs = np.array([channel.sensor in names for channel in problem.channels], dtype=bool)
    theirs = theirs[problem.model.measurements.rows["channel"]]
    if theirs.all() or not theirs.any():
        return gated
    trial = grown(_start_about(gated, measurements, spikes | theirs), rivals=False)[0]
    return trial if trial.causes else gated


def _explained(
    problem: Assembled, measurements: Sequence[Measurement], first: Evidence | None
) -> Explanation:
    """It starts from the trajectory of what the gate let through, or else from a robust one.

    Against a robust one, several sensors may be at fault at once, and no single cause then leads towards the
    truth. So a varying error in each of them competes with the causes that are added one at a time.
    """
    rejected = ~first.used if first else np.ones(len(problem.model.measurements.rows), dtype=bool)
    if robust := not dead_reckoning_holds(problem):
        gated = about(problem, reweighted(estimating_all(problem.model)).reference)
    else:
        gated = one_pass(_leaving_out(problem, rejected), [], dead_reckoned(problem.model))
    best = _without_the_user_s(gated, measurements, spikes := isolated(problem, rejected))
    start = _start_about(best, measurements, _same_rows(best.evidence.problem, problem, spikes))
    trial = grown(start, rivals=False)[0]
    trial = trial if trial.causes else settled(trial.evidence.problem, [], trial.reference) or trial
    if robust and (varying := [*varying_errors(start.evidence)]):
        other = settled(start.evidence.problem, varying, start.reference)
        if other and other.cost < trial.cost:
            return explain(other)
    if trial.excess > HOPELESS * len(trial.evidence.used):
        raise UnexplainedError
    if _has_moved(start.reference, trial.reference):
        trial = _start_about(trial, measurements, _spikes(trial.evidence))
    return explain(trial)


def repair_of(
    problem: Assembled, measurements: Sequence[Measurement], first: Evidence | None
) -> Repair | None:
    """None if the `first` pass stands as it is. There is no first pass if it broke down."""
    if first and not (is_contradicted(first) or is_nonlinear(problem)):
        return None
    try:
        with np.errstate(all="ignore"):  # a wrong cause may lead anywhere
            explanation = _explained(problem, measurements, first)
    except (BreakdownError, InputError, np.linalg.LinAlgError) as error:
        raise UnexplainedError from error
    if first and not (explanation.found or is_nonlinear(problem) or is_locked_out(first)):
        return None
    causes, trial = [own.in_the_repair for own in explanation.found], explanation.trial
    new = _leaving_out(trial.evidence.problem, _spikes(trial.evidence))
    new = new._replace(model=models_with(new.model, causes)[-1])
    last = settled(new, [], trial.reference) if len(causes) > len(trial.causes) else None
    return Repair(new, (last or trial).reference, causes, explanation)
