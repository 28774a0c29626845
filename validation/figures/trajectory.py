"""The trajectory against time, and over the ground."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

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
from validation.scoring.consistency.navigation import ellipse
from validation.scoring.landing import HELD, Prediction
from validation.scoring.summary import error_and_sigma

MODELLED: dict[str, Any] = {"linestyle": (0, (1, 1)), "label": "modelled"}


def history(axis: Axes, name: str, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """Draw one variable against time, in its 1 and 3 sigma bands.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A scalar variable, such as "altitude" or "speed".
    estimate : xarray.Dataset
        From `recon.reconstruct`.
    reference : xarray.Dataset, optional
        A truth, or NASA's `scenarios.flight_profile`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.history(Figure().add_subplot(), "speed", estimate)
    """
    factor, text = shown(name, float(np.abs(estimate[name]).max()))
    time, value = estimate.time.values, factor * estimate[name].values
    modelled = estimate.modelled.values == 1 if "modelled" in estimate else np.zeros(len(time), dtype=bool)
    axis.plot(time[~modelled], value[~modelled], **ESTIMATE, label="estimate")
    if np.isfinite(value[modelled]).any():
        axis.plot(time[modelled], value[modelled], **ESTIMATE | MODELLED)
    if reference is not None and name in reference:
        part = alongside(reference, time[np.isfinite(value)])
        axis.plot(part.time, factor * part[name], **REFERENCE, label=reference_name(reference))
    with keeping_limits(axis):
        bands(axis, time, value, factor * estimate[f"{name}_sigma"].values)
    axis.set(xlabel=TIME, ylabel=text)
    mark_events(axis, estimate)


def ground_track(axis: Axes, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """Draw latitude against longitude.

    Longitude is unwrapped past 0 or 360 degrees, so that the track has no jump.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    estimate : xarray.Dataset
        From `recon.reconstruct`.
    reference : xarray.Dataset, optional
        A truth, or NASA's `scenarios.flight_profile`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.ground_track(Figure().add_subplot(), estimate)
    """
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


def predicted_landing(axis: Axes, prediction: Prediction) -> None:
    """The ellipse of a modelled descent without the fix, and the fix."""
    major, minor, azimuth = ellipse(1e-6 * prediction.covariance, HELD)
    outline = Ellipse(
        (0, 0), 2.0 * major, 2.0 * minor, angle=90.0 - azimuth, edgecolor=ESTIMATE["color"], fill=False
    )
    axis.add_patch(outline).set_label(f"{100.0 * HELD:g} % ellipse")
    axis.plot(0.0, 0.0, "+", color=ESTIMATE["color"], label="predicted")
    if prediction.fix:
        axis.plot(
            *1e-3 * prediction.fix.error[::-1],
            "*",
            color=REFERENCE["color"],
            markersize=9,
            label="landing site",
        )
    axis.set(xlabel="East [km]", ylabel="North [km]")
    axis.set_aspect("equal", "datalim")
    axis.autoscale_view()


def error_history(axis: Axes, name: str, score: xr.Dataset) -> None:
    """Draw one variable's error against time, in the estimate's 1 and 3 sigma bands.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A scalar variable, such as "altitude" or "speed".
    score : xarray.Dataset
        From `validation.score` or `validation.compare`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> score = validation.compare("pathfinder", estimate)
    >>> validation.figures.error_history(Figure().add_subplot(), "radius", score)
    """
    error, sigma, _ = error_and_sigma(score, name)
    bands(axis, score.time.values, 0.0, sigma)
    axis.plot(score.time, error, **ESTIMATE, label=f"estimate less {reference_name(score)}")
    axis.set(xlabel=TIME, ylabel=difference_label(name))


def sigma_history(axis: Axes, name: str, estimate: xr.Dataset) -> None:
    """Draw one variable's sigma against time.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A scalar variable, such as "altitude" or "speed".
    estimate : xarray.Dataset
        From `recon.reconstruct`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.sigma_history(Figure().add_subplot(), "speed", estimate)
    """
    sigma = estimate[f"{name}_sigma"]
    axis.plot(estimate.time, sigma, **ESTIMATE)
    axis.set(xlabel=TIME, ylabel=label(f"sigma of {title(name)}", sigma.attrs["units"]), ylim=(0.0, None))
