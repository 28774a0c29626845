"""The heading at the start, where it is wholly unknown.

A filter holds only an attitude error of some tens of degrees. So one is run from each of several headings,
and the likeliest is kept (a Gaussian sum). Its smoother's heading then starts the next pass, until that stays
put. The prior that is left is so wide that it adds nothing to a heading which the flight shows.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.findings import Notes
from recon.common.planet import north_east_up
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.problem import assemble
from recon.estimation.solvers.fit import BreakdownError, estimating_all, filter_and_smooth
from recon.estimation.solvers.history import Request
from recon.estimation.state.layout import ATTITUDE, PRESSURE, three
from scenarios import InputError

HEADINGS = 8
SIGMA = math.tau / HEADINGS / 1.5  # so that neighbouring priors overlap
MOST_PASSES, SETTLED = 5, 0.3  # sigmas by which the heading may still move
UNSEEN = 0.5  # of that prior: a heading whose sigma is still above it has not been found


def _tried(conditioned: ConditionedRecord, heading: float) -> tuple[float, float, float]:
    """The log likelihood, and the smoother's heading with its sigma."""
    start = replace(conditioned.start.turned(heading), heading_sigma=SIGMA)
    problem = assemble(replace(conditioned, start=start, notes=Notes()), roughly=True)
    at_start = np.array([problem.setup.epochs.entry])
    with suppress(BreakdownError):
        request = Request(at_start, PRESSURE, at_start)
        fit = filter_and_smooth(estimating_all(problem.model), request, problem.setup.gate, "rts")
        found, up = fit.estimates, north_east_up(start.position)[2]
        attitude = Rotation.from_rotvec(found.physical[0, three(ATTITUDE)])
        attitude *= Rotation.from_quat(found.attitude[0], scalar_first=True)
        change = float((attitude * start.planet_from_body.inv()).as_rotvec() @ up)
        sigma = math.sqrt(max(up @ found.covariance[0, three(ATTITUDE), three(ATTITUDE)] @ up, 0.0))
        return fit.log_likelihood, heading + change, sigma
    return -math.inf, heading, SIGMA


def with_heading(conditioned: ConditionedRecord) -> ConditionedRecord:
    if not conditioned.scenario.entry.finds_heading:
        return conditioned
    if not conditioned.imu.has_six_axes:
        raise InputError(
            "entry.heading_known: a heading needs gyros, and the record has none. Remove that key."
        )
    best = max(_tried(conditioned, own) for own in np.arange(HEADINGS) * math.tau / HEADINGS)
    for _ in range(MOST_PASSES):
        before, best = best[1], _tried(conditioned, best[1])
        if abs(best[1] - before) < SETTLED * best[2]:
            break
    if best[2] > UNSEEN * SIGMA:
        conditioned.notes.suspect(
            "the heading",
            "Nothing in the record shows the heading at the start, so the direction of the ground track is "
            "arbitrary. Heights and speeds do not depend on it. Add GNSS, or give the whole attitude.",
        )
    return replace(conditioned, start=replace(conditioned.start.turned(best[1]), heading_sigma=SIGMA))
