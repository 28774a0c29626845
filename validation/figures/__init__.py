"""The reports' figures. Each function draws one panel on the matplotlib axis that it is given."""

from validation.figures.airdata import canopy_drag, coefficient, overlay, overlay_difference, port_residuals
from validation.figures.atmosphere import profile, profile_error, profile_sigma
from validation.figures.campaign import envelope, landing_ellipse, mean_square, methods_compared
from validation.figures.consistency import nees_history, residuals, wind
from validation.figures.samples import deceleration
from validation.figures.studies import budget_errors, budget_shares, experiment, swept_error, swept_profile
from validation.figures.trajectory import error_history, ground_track, history, sigma_history

__all__ = [
    "budget_errors",
    "budget_shares",
    "canopy_drag",
    "coefficient",
    "deceleration",
    "envelope",
    "error_history",
    "experiment",
    "ground_track",
    "history",
    "landing_ellipse",
    "mean_square",
    "methods_compared",
    "nees_history",
    "overlay",
    "overlay_difference",
    "port_residuals",
    "profile",
    "profile_error",
    "profile_sigma",
    "residuals",
    "sigma_history",
    "swept_error",
    "swept_profile",
    "wind",
]
