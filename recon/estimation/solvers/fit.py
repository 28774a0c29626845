"""What every solver hands on, and a filter followed by its smoother."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recon.estimation.solvers.curvature import all_to_cartesian
from recon.estimation.solvers.history import Estimates, FilterHistory, Request, empty_history
from recon.estimation.solvers.kalman import COMPLETED, run_filter
from recon.estimation.solvers.linearisation import workspace
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothing.consider import add_considered, without_considered
from recon.estimation.solvers.smoothing.linearised import (
    Misfits,
    Reference,
    run_linearised_filter,
    smoothed_deviations,
)
from recon.estimation.solvers.smoothing.scores import Scores, empty_scores
from recon.estimation.solvers.smoothing.smoothers import fraser_potter, rauch_tung_striebel
from recon.estimation.solvers.unscented import sigma_points
from recon.estimation.state.epochs import Records
from recon.estimation.state.layout import ATTITUDE, SCALES
from scenarios.common.constants import Array, Indices, Mask

SMOOTHERS = ("rts", "fraser-potter", "none")
# Ratios of filtered to smoothed variance, up to which the two smoothers' sigmas agree to about 0.3 %:
# for each axis of position and velocity, and for the radius.
GREATEST_REDUCTION = np.array([3e4] * 6 + [3e5])


@dataclass(frozen=True)
class Fit:
    estimates: Estimates
    kept: Indices  # the epochs at which they hold the whole state
    measurements: Records
    residual: Array  # of each measurement: a filter's innovation, or a batch solution's post-fit residual
    variance: Array  # of that
    used: Mask  # False where the gate rejected the measurement
    gate: float
    causal: bool  # each estimate knows only the measurements up to its time, so it jumps at each
    scores: Scores | None = None  # if they were asked of the Rauch-Tung-Striebel smoother

    @property
    def log_likelihood(self) -> float:
        """Of a filter's innovations, less a constant. A rejected one counts as if it had been on the gate."""
        return float(
            -0.5 * np.sum(np.minimum(self.residual**2 / self.variance, self.gate**2) + np.log(self.variance))
        )


class BreakdownError(ArithmeticError):
    """An innovation or its variance is not a finite, positive number."""

    def __init__(self, measurement: int) -> None:
        super().__init__(f"The filter broke down at measurement {measurement}.")
        self.measurement = measurement


def filtered(
    model: StateSpaceModel,
    request: Request,
    gate: float,
    *,
    unscented: bool = False,
    reference: Reference | None = None,
) -> FilterHistory:
    """About a `reference` there is no gate, and there are no sigma points."""
    if reference is not None:
        return filtered_about(model, request, reference)[0]
    history = empty_history(model, request)
    stopped = run_filter(model, gate, sigma_points() if unscented else None, workspace(model), history)
    if stopped != COMPLETED:
        raise BreakdownError(stopped)
    return history


def filtered_about(
    model: StateSpaceModel, request: Request, reference: Reference
) -> tuple[FilterHistory, Misfits]:
    history, reference = empty_history(model, request), reference.of_size(len(model.state))
    misfits = Misfits(np.zeros_like(reference.state), np.zeros(len(model.measurements.rows)))
    stopped = run_linearised_filter(model, reference, workspace(model), history, misfits)
    if stopped != COMPLETED:
        raise BreakdownError(stopped)
    return history, misfits


def smoothed(
    model: StateSpaceModel, history: FilterHistory, smoother: str, *, scored: bool = False
) -> tuple[Estimates, Scores | None]:
    """The estimates overwrite the filter's in the history. Their position is still about its anchor."""
    out = history.estimates._replace(whole_covariance=history.estimates.whole_covariance.copy())
    parts = model.state_map, model.processes, model.measurements.rows["epoch"].copy(), history, out
    if smoother == "rts":
        rauch_tung_striebel(*parts, scores := empty_scores(model) if scored else None)
        return out, scores
    if smoother == "fraser-potter":
        fraser_potter(*parts)
    return out, None


def misfit_of(history: FilterHistory) -> float:
    """-2 ln(likelihood) of the innovations that were used, but for a constant."""
    terms = np.log(history.variance) + history.innovation**2 / history.variance
    return float(np.sum(terms, where=history.used))


class Step(NamedTuple):
    """One Gauss-Newton step about a reference."""

    history: FilterHistory
    scores: Scores
    deviations: Array  # of the smoothed state from the reference, at each epoch
    prefit: Array  # each measurement's residual against the reference
    residual: Array  # and against the smoothed trajectory


def gauss_newton_step(model: StateSpaceModel, reference: Reference) -> Step:
    last = np.array([len(reference.state) - 1])
    history, misfits = filtered_about(model, Request(last, 1, last[:0]), reference)
    scores = smoothed(model, history, "rts", scored=True)[1]
    assert scores is not None
    deviations = smoothed_deviations(model, history, misfits, scores)
    if not np.isfinite(deviations).all():
        raise BreakdownError(0)
    at_rows = deviations[model.measurements.rows["epoch"]]
    explained = np.einsum("mi,mi->m", history.measurement_jacobian, at_rows)
    return Step(history, scores, deviations, misfits.residual, misfits.residual - explained)


def _to_cartesian(history: FilterHistory, out: Estimates) -> None:
    all_to_cartesian(history.anchor, out.physical, out.covariance)
    anchors = history.anchor[history.reported[history.kept >= 0]] / SCALES[0]
    all_to_cartesian(anchors, out.whole_state, out.whole_covariance)


def _variances(history: FilterHistory) -> Array:
    """Of position and velocity along each axis, and of the radius."""
    up, covariance = (
        history.anchor / np.linalg.norm(history.anchor, axis=1, keepdims=True),
        history.estimates.covariance,
    )
    radial = np.einsum("ki,kij,kj->k", up, covariance[:, :3, :3], up)
    return np.column_stack([np.einsum("kii->ki", covariance)[:, :ATTITUDE], radial])


def _lost_digits(before: Array, after: Array) -> bool:
    """`rauch_tung_striebel` subtracts from the filter's covariance, and the information form does not."""
    return bool(np.any(before > GREATEST_REDUCTION * after + 1e-20))


def filter_and_smooth(
    model: StateSpaceModel,
    request: Request,
    gate: float,
    smoother: str,
    *,
    unscented: bool = False,
    reference: Reference | None = None,
    scored: bool = False,
) -> Fit:
    """A considered parameter gets no gain in a filter, as in Schmidt's. A smoother has `consider.py`."""
    kept = request.reported if smoother == "fraser-potter" else request.kept
    considers = smoother != "none" and not model.estimated.all()
    solved = without_considered(model) if considers else model
    history = filtered(solved, request._replace(kept=kept), gate, unscented=unscented, reference=reference)
    before = _variances(history)
    estimates, scores = smoothed(solved, history, smoother, scored=scored)
    if smoother == "rts" and _lost_digits(before, _variances(history)):
        again = filter_and_smooth(
            model, request, gate, "fraser-potter", unscented=unscented, reference=reference
        )
        return replace(again, scores=scores)
    if considers:
        add_considered(model, history, estimates)
    _to_cartesian(history, estimates)
    rows = np.searchsorted(kept, request.kept)
    estimates = estimates._replace(
        whole_state=estimates.whole_state[rows], whole_covariance=estimates.whole_covariance[rows]
    )
    residuals = history.innovation, history.variance, history.used
    return Fit(estimates, request.kept, model.measurements.rows, *residuals, gate, smoother == "none", scores)


def estimating_all(model: StateSpaceModel) -> StateSpaceModel:
    """With the considered parameters estimated: the most that the measurements can tell."""
    return model._replace(estimated=np.ones_like(model.estimated))
