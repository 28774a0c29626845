"""The reports' figures. Each function draws one panel on the matplotlib axis that it is given."""

from typing import TYPE_CHECKING

from validation.common.lazy import on_first_use

if TYPE_CHECKING:
    from validation.figures.airdata import (
        canopy_drag,
        coefficient,
        overlay,
        overlay_difference,
        port_residuals,
    )
    from validation.figures.atmosphere import profile, profile_error, profile_sigma
    from validation.figures.campaign import envelope, landing_ellipse, mean_square, methods_compared
    from validation.figures.comparison import difference, ratios, side_by_side
    from validation.figures.consistency import nees_history, residuals, wind
    from validation.figures.flight_test import local_track, tilt, withheld
    from validation.figures.overview import flight_overview
    from validation.figures.prediction import footprint, histogram
    from validation.figures.samples import deceleration
    from validation.figures.stress import stressed
    from validation.figures.studies import (
        budget_errors,
        budget_shares,
        experiment,
        swept_error,
        swept_profile,
    )
    from validation.figures.trajectory import error_history, ground_track, history, sigma_history

__all__ = [
    "budget_errors",
    "budget_shares",
    "canopy_drag",
    "coefficient",
    "deceleration",
    "difference",
    "envelope",
    "error_history",
    "experiment",
    "flight_overview",
    "footprint",
    "ground_track",
    "histogram",
    "history",
    "landing_ellipse",
    "local_track",
    "mean_square",
    "methods_compared",
    "nees_history",
    "overlay",
    "overlay_difference",
    "port_residuals",
    "profile",
    "profile_error",
    "profile_sigma",
    "ratios",
    "residuals",
    "side_by_side",
    "sigma_history",
    "stressed",
    "swept_error",
    "swept_profile",
    "tilt",
    "wind",
    "withheld",
]

# Imported on first use, because the report of one flight needs no simulator and no workers.
_NAMES = {
    "airdata": ("canopy_drag", "coefficient", "overlay", "overlay_difference", "port_residuals"),
    "atmosphere": ("profile", "profile_error", "profile_sigma"),
    "campaign": ("envelope", "landing_ellipse", "mean_square", "methods_compared"),
    "comparison": ("difference", "ratios", "side_by_side"),
    "consistency": ("nees_history", "residuals", "wind"),
    "flight_test": ("local_track", "tilt", "withheld"),
    "overview": ("flight_overview",),
    "prediction": ("footprint", "histogram"),
    "samples": ("deceleration",),
    "stress": ("stressed",),
    "studies": ("budget_errors", "budget_shares", "experiment", "swept_error", "swept_profile"),
    "trajectory": ("error_history", "ground_track", "history", "sigma_history"),
}
__getattr__ = on_first_use(__name__, {name: module for module, names in _NAMES.items() for name in names})


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
