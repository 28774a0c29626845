"""The heading at the start, where it is wholly unknown.

A filter holds only an attitude error of some tens of degrees. So one is run from each of several headings,
and the likeliest is kept (a Gaussian sum). Its smoother's heading then starts the next pass, until that stays
put. The prior that is left is so wide that it adds nothing to a heading which the flight shows.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.findings import Notes
from recon.common.planet import north_east_up
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.problem import Assembled, assemble
from recon.estimation.solvers.fit import BreakdownError, estimating_all, filter_and_smooth
from recon.estimation.solvers.history import Request
from recon.estimation.solvers.robust import reweighted, widened
from recon.estimation.state.layout import ATTITUDE, PRESSURE, three
from scenarios import InputError

HEADINGS = 8
SIGMA = math.tau / HEADINGS / 1.5  # so that neighbouring priors overlap
MOST_PASSES, SETTLED = 5, 0.2  # of that prior, by which the heading may still move
UNSEEN = 0.5  # of that prior: a heading whose sigma is still above it has not been found


def _facing(conditioned: ConditionedRecord, heading: float) -> ConditionedRecord:
    return replace(conditioned, start=replace(conditioned.start.turned(heading), heading_sigma=SIGMA))


def _problem(conditioned: ConditionedRecord, heading: float) -> Assembled:
    problem = assemble(replace(_facing(conditioned, heading), notes=Notes()), roughly=True)
    return problem._replace(model=estimating_all(problem.model))


def _misfit(conditioned: ConditionedRecord, heading: float) -> float:
    with suppress(BreakdownError):
        return widened(_problem(conditioned, heading).model)[0]
    return math.inf


def _smoothed(conditioned: ConditionedRecord, heading: float) -> tuple[float, float]:
    """The smoother's heading, and its sigma."""
    problem = _problem(conditioned, heading)
    start, at_start = problem.setup.conditioned.start, np.array([problem.setup.epochs.entry])
    with suppress(BreakdownError):
        model, reference = reweighted(problem.model)
        request, up = Request(at_start, PRESSURE, at_start), north_east_up(start.position)[2]
        found = filter_and_smooth(model, request, math.inf, "rts", reference=reference).estimates
        attitude = Rotation.from_rotvec(found.physical[0, three(ATTITUDE)])
        attitude *= Rotation.from_quat(found.attitude[0], scalar_first=True)
        change = float((attitude * start.planet_from_body.inv()).as_rotvec() @ up)
        variance = float(up @ found.covariance[0, three(ATTITUDE), three(ATTITUDE)] @ up)
        return heading + change, math.sqrt(max(variance, 0.0))
    return heading, SIGMA


def with_heading(conditioned: ConditionedRecord) -> ConditionedRecord:
    if not conditioned.scenario.entry.finds_heading:
        return conditioned
    if not conditioned.imu.has_six_axes:
        raise InputError(
            "entry.heading_known: a heading needs gyros, and the record has none. Remove that key."
        )
    heading = min((n * math.tau / HEADINGS for n in range(HEADINGS)), key=partial(_misfit, conditioned))
    for _ in range(MOST_PASSES):
        before, (heading, sigma) = heading, _smoothed(conditioned, heading)
        if abs(heading - before) < SETTLED * SIGMA:
            break
    if sigma > UNSEEN * SIGMA:
        conditioned.notes.suspect(
            "the heading",
            "Nothing in the record shows the heading at the start, so the direction of the ground track is "
            "arbitrary. Heights and speeds do not depend on it. Add GNSS, or give the whole attitude.",
        )
    return _facing(conditioned, heading)
