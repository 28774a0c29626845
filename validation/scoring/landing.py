"""The landing that a modelled descent predicts without the fix, beside the fix."""

import math
from dataclasses import dataclass

import xarray as xr

from scenarios.common.constants import Array
from validation.common.words import amount, plus_minus
from validation.scoring.consistency.navigation import Landing, ellipse

HELD = 0.99  # the share of landings that the ellipse should hold


@dataclass(frozen=True)
class Prediction:
    latitude: float
    longitude: float
    covariance: Array  # north and east, in m2
    time: tuple[float, float]  # and its sigma
    fix: Landing | None  # its offset from the predicted point

    def figures(self) -> dict[str, float | bool]:
        major, minor, azimuth = ellipse(self.covariance, HELD)
        found: dict[str, float | bool] = {"latitude": self.latitude, "longitude": self.longitude}
        found |= {"time": self.time[0], "time_sigma": self.time[1], "probability": HELD}
        found |= {"semi_major_axis": major, "semi_minor_axis": minor, "azimuth": azimuth}
        if self.fix:
            found |= {"fix_distance": math.hypot(*self.fix.error), "fix_inside": self.fix.inside(HELD)}
        return found

    def sentence(self) -> str:
        major, minor, _ = ellipse(self.covariance, HELD)
        text = (
            f"Without the landing, the model reaches the ground at {plus_minus(*self.time)} s, in a "
            f"{100.0 * HELD:g} % ellipse with semi-axes of {amount(major, 'm')} and {amount(minor, 'm')}."
        )
        if self.fix is None:
            return text
        return (
            f"{text} The landing site lies {'inside' if self.fix.inside(HELD) else 'outside'} it, "
            f"{amount(math.hypot(*self.fix.error), 'm')} "
            f"or {self.fix.normalised_square**0.5:.1f} sigma from its centre."
        )


def prediction_of(estimate: xr.Dataset) -> Prediction | None:
    if "predicted_landing_time" not in estimate:
        return None
    latitude, longitude, time, sigma = (
        float(estimate[f"predicted_landing_{name}"])
        for name in ("latitude", "longitude", "time", "time_sigma")
    )
    covariance = estimate.predicted_landing_covariance.values
    fix = (
        Landing(estimate.landing_fix_offset.values, covariance) if "landing_fix_offset" in estimate else None
    )
    return Prediction(latitude, longitude, covariance, (time, sigma), fix)


def modelled_sentence(estimate: xr.Dataset) -> str:
    """Empty if all of the trajectory is measured."""
    if (prediction := prediction_of(estimate)) is None:
        return ""
    end = estimate.time.values[estimate.modelled.values == 0][-1]
    return f"After {end:.1f} s the descent is modelled, not measured. {prediction.sentence()}"
