"""The first look at a flight: a gated filter and its smoother, whose scores show whether to look further."""

import math

import numpy as np

from recon.conditioning.signals.samples import runs
from recon.estimation.assembly.problem import Assembled
from recon.estimation.diagnosis.causes.catalogue import candidates
from recon.estimation.diagnosis.causes.cause import Evidence
from recon.estimation.diagnosis.causes.sensor_errors import FEW
from recon.estimation.solvers.fit import Fit, estimating_all, filter_and_smooth
from recon.estimation.solvers.history import Request
from recon.estimation.state.layout import DELTA_ANGLE, DELTA_V, PRESSURE, three
from scenarios.common.constants import Array, Mask

LONGEST_SPIKE = 2  # measurements
GROSS = 5.0  # sigmas, if the gate is narrower than that
LINEAR_ANGLE = math.radians(1.0)  # assumed: the attitude error up to which one linearisation serves


def first_pass(problem: Assembled, *, unscented: bool = False) -> Fit:
    last = np.array([len(problem.setup.epochs.time) - 1])
    gate = problem.setup.gate
    model, request = estimating_all(problem.model), Request(last, PRESSURE, last)
    return filter_and_smooth(model, request, gate, "rts", unscented=unscented, scored=True)


def evidence_of(problem: Assembled, fit: Fit) -> Evidence:
    assert fit.scores is not None
    return Evidence(problem, fit.scores, fit.residual, fit.variance, fit.used)


def isolated(problem: Assembled, flagged: Mask) -> Mask:
    """Those of the flagged measurements that have others, not flagged, close by in their channel."""
    alone = np.zeros_like(flagged)
    channel = problem.model.measurements.rows["channel"]
    for number in np.unique(channel[flagged]):
        if len(rows := np.flatnonzero(channel == number)) > FEW:
            for start, stop in zip(*runs(flagged[rows]), strict=True):
                alone[rows[start:stop]] = stop - start <= LONGEST_SPIKE
    return alone


def sigmas_off(evidence: Evidence) -> Array:
    """Each measurement's residual in sigmas: against all the others if it was used, and else as it stands."""
    scores, unused = evidence.scores, evidence.innovation if evidence.residual is None else evidence.residual
    own = scores.measurement_score / np.sqrt(np.maximum(scores.measurement_information, 1e-300))
    return np.asarray(np.abs(np.where(evidence.used, own, unused / np.sqrt(evidence.variance))))


def is_nonlinear(problem: Assembled) -> bool:
    """Whether a filter's linearisation about its own estimate fails, through the attitude or a sensor."""
    if any(channel.is_nonlinear for channel in problem.channels):
        return True
    noise = problem.model.state_map.input_noise[:, three(DELTA_ANGLE - DELTA_V)].sum(axis=0).max()
    start = problem.setup.conditioned.start
    return problem.setup.strapdown and bool(
        start.attitude_sigma**2 + start.heading_sigma**2 + noise > LINEAR_ANGLE**2
    )


def is_locked_out(evidence: Evidence) -> bool:
    """Whether the gate rejected more than spikes. The scores know nothing of what it rejected."""
    withheld = evidence.problem.model.measurements.rows["withheld"]
    rejected = ~evidence.used & ~withheld & (sigmas_off(evidence) > GROSS)
    return bool((rejected & ~isolated(evidence.problem, rejected)).any())


def is_contradicted(evidence: Evidence) -> bool:
    return is_locked_out(evidence) or bool(candidates(evidence))
