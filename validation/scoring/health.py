"""An estimate's health in words, and the test of it against the truth.

An estimate is *far off* if its rms error over sigma exceeds `FAR_OFF` in position or speed over a flight
segment, or in density or temperature over an altitude band. One that is far off ought to be suspect.
"""

import math

import numpy as np
import xarray as xr

from recon.common.findings import GOOD, REPAIRED, SUSPECT
from validation.common.words import listed
from validation.scoring.consistency.tally import phases
from validation.scoring.regions import Scored, bands

FAR_OFF = 4.0
MEANINGS = {
    GOOD: "Nothing in the record contradicts the scenario.",
    REPAIRED: "A fault was found and dealt with, and the sigmas stand.",
    SUSPECT: "Do not rely on the sigmas. The warnings say why, and what to try.",
    "": "This estimate is of a release that did not test it.",
}


def health_of(estimate: xr.Dataset) -> str:
    return str(estimate.attrs.get("health", ""))


def findings_of(estimate: xr.Dataset) -> list[dict[str, str | float]]:
    columns = {
        str(name).removeprefix("finding_"): column.values.tolist()
        for name, column in estimate.variables.items()
        if column.dims == ("finding",)
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def causes_of(estimate: xr.Dataset) -> list[str]:
    return list(dict.fromkeys(str(own["cause"]) for own in findings_of(estimate)))


def health_sentence(estimate: xr.Dataset) -> str:
    health, causes = health_of(estimate), causes_of(estimate)
    named = f" In doubt: {listed(causes)}." if causes else ""
    return f"Health: {health or 'unknown'}. {MEANINGS.get(health, '')}{named}"


def worst_over_sigma(scored: xr.Dataset) -> float:
    """The largest of the ratios by which an estimate may be far off. The axes of the position are pooled."""
    values = scored.variables
    if "event" not in values:  # NASA's profiles have no segments
        return math.nan
    extrapolated = values["extrapolated"].values != 0
    above = ~extrapolated & (values["altitude"].values >= Scored.of(scored).top)
    layers = [*bands(scored).values(), above, extrapolated]
    segments, worst = [*phases(scored).values()], 0.0
    for name, spans in (
        ("position", segments),
        ("speed", segments),
        ("density", layers),
        ("temperature", layers),
    ):
        square = np.mean(
            values[f"{name}_error_over_sigma"].values.reshape(len(extrapolated), -1) ** 2, axis=1
        )
        for rows in (span & ~np.isnan(square) for span in spans):
            worst = max(worst, float(square[rows].mean()) if rows.any() else 0.0)
    return math.sqrt(worst)
