"""The trajectory against time, and over the ground."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from validation.common.words import title
from validation.figures.style import (
    ESTIMATE,
    REFERENCE,
    TIME,
    alongside,
    bands,
    difference_label,
    keeping_limits,
    label,
    mark_events,
    reference_name,
    shown,
)
from validation.scoring.summary import error_and_sigma


def history(axis: Axes, name: str, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """One variable against time, with its sigma."""
    factor, text = shown(name)
    time, value = estimate.time.values, factor * estimate[name].values
    axis.plot(time, value, **ESTIMATE, label="estimate")
    if reference is not None and name in reference:
        part = alongside(reference, time[np.isfinite(value)])
        axis.plot(part.time, factor * part[name], **REFERENCE, label=reference_name(reference))
    with keeping_limits(axis):
        bands(axis, time, value, factor * estimate[f"{name}_sigma"].values)
    axis.set(xlabel=TIME, ylabel=text)
    mark_events(axis, estimate)


def ground_track(axis: Axes, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """Latitude against longitude, which runs on past 0 or 360 degrees, so that the track has no jump."""
    start = float(estimate.longitude[0])
    beside = None if reference is None else alongside(reference, estimate.time.values)
    for track, style in ((estimate, ESTIMATE), (beside, REFERENCE)):
        if track is not None:
            east = np.unwrap(np.append(start, track.longitude.values), period=360.0)[1:]
            axis.plot(
                east,
                track.latitude,
                **style,
                label="estimate" if track is estimate else reference_name(track),
            )
    axis.plot(start, float(estimate.latitude[0]), "o", color=ESTIMATE["color"], markersize=5, label="start")
    axis.locator_params(axis="x", nbins=5)
    axis.set(xlabel="East longitude [deg]", ylabel="Latitude [deg]")


def error_history(axis: Axes, name: str, score: xr.Dataset) -> None:
    """The error against time, inside the estimate's own 1 and 3 sigma."""
    error, sigma, _ = error_and_sigma(score, name)
    bands(axis, score.time.values, 0.0, sigma)
    axis.plot(score.time, error, **ESTIMATE, label=f"estimate less {reference_name(score)}")
    axis.set(xlabel=TIME, ylabel=difference_label(name))


def sigma_history(axis: Axes, name: str, estimate: xr.Dataset) -> None:
    """One variable's sigma against time."""
    sigma = estimate[f"{name}_sigma"]
    axis.plot(estimate.time, sigma, **ESTIMATE)
    axis.set(xlabel=TIME, ylabel=label(f"sigma of {title(name)}", sigma.attrs["units"]), ylim=(0.0, None))
