"""What every solver hands on, and a filter followed by its smoother."""

from dataclasses import dataclass

import numpy as np

from recon.estimation.solvers.curvature import all_to_cartesian
from recon.estimation.solvers.history import Estimates, FilterHistory, Request, empty_history
from recon.estimation.solvers.kalman import COMPLETED, run_filter
from recon.estimation.solvers.linearisation import workspace
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothers import fraser_potter, rauch_tung_striebel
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
    model: StateSpaceModel, request: Request, gate: float, *, unscented: bool = False
) -> FilterHistory:
    history = empty_history(model, request)
    stopped = run_filter(model, gate, sigma_points() if unscented else None, workspace(model), history)
    if stopped != COMPLETED:
        raise BreakdownError(stopped)
    return history


def smoothed(model: StateSpaceModel, history: FilterHistory, smoother: str) -> Estimates:
    """The finished estimates, in Cartesian axes. They overwrite the filter's in the history."""
    out = history.estimates._replace(whole_covariance=history.estimates.whole_covariance.copy())
    if smoother != "none":
        backward = rauch_tung_striebel if smoother == "rts" else fraser_potter
        backward(model.state_map, model.processes, model.measurements.rows["epoch"].copy(), history, out)
    all_to_cartesian(history.anchor, out.physical, out.covariance)
    anchors = history.anchor[history.reported[history.kept >= 0]] / SCALES[0]
    all_to_cartesian(anchors, out.whole_state, out.whole_covariance)
    return out


def _variances(estimates: Estimates) -> Array:
    """Of position and velocity along each axis, and of the radius."""
    up = estimates.physical[:, :3] / np.linalg.norm(estimates.physical[:, :3], axis=1, keepdims=True)
    radial = np.einsum("ki,kij,kj->k", up, estimates.covariance[:, :3, :3], up)
    return np.column_stack([np.einsum("kii->ki", estimates.covariance)[:, :ATTITUDE], radial])


def _lost_digits(before: Array, after: Array) -> bool:
    """`rauch_tung_striebel` subtracts from the filter's covariance, and the information form does not."""
    return bool(np.any(before > GREATEST_REDUCTION * after + 1e-20))


def filter_and_smooth(
    model: StateSpaceModel, request: Request, gate: float, smoother: str, *, unscented: bool = False
) -> Fit:
    """A considered parameter gets no gain in a filter, as in Schmidt's.

    A smoother takes all the measurements as one. Schmidt's update then gives every other state just what the
    full update gives it, so the full one is run, and the considered parameter's own estimate is left unused.
    """
    kept = request.reported if smoother == "fraser-potter" else request.kept
    forward = model._replace(estimated=model.estimated | (smoother != "none"))
    history = filtered(forward, request._replace(kept=kept), gate, unscented=unscented)
    before = _variances(history.estimates)
    estimates, rows = smoothed(model, history, smoother), np.searchsorted(kept, request.kept)
    if smoother == "rts" and _lost_digits(before, _variances(estimates)):
        return filter_and_smooth(model, request, gate, "fraser-potter", unscented=unscented)
    estimates = estimates._replace(
        whole_state=estimates.whole_state[rows], whole_covariance=estimates.whole_covariance[rows]
    )
    residuals = history.innovation, history.variance, history.used
    return Fit(estimates, request.kept, model.measurements.rows, *residuals, gate, causal=smoother == "none")
