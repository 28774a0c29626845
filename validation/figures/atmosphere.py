"""Density, pressure and temperature against altitude."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from recon import altitude_profile
from scenarios.common.constants import Array, Mask
from validation.figures.style import (
    ALTITUDE,
    ESTIMATE,
    EXTRAPOLATION,
    LOGARITHMIC,
    REFERENCE,
    bands,
    difference_unit,
    keeping_limits,
    label,
    reference_name,
    shown,
)
from validation.scoring.regions import Scored
from validation.scoring.summary import RELATIVE, error_and_sigma


def _by_altitude(estimate: xr.Dataset) -> xr.Dataset:
    return estimate if "altitude" in estimate.dims else altitude_profile(estimate)


def _curve(axis: Axes, value: Array, height: Array, extrapolated: Mask, name: str) -> None:
    axis.plot(np.where(extrapolated, np.nan, value), height, **ESTIMATE, label=name)
    if (extrapolated & np.isfinite(value)).any():
        axis.plot(np.where(extrapolated, value, np.nan), height, **EXTRAPOLATION, label="extrapolated")
    axis.set_ylabel(ALTITUDE)


def _half_width(size: Array, height: Array, top: float) -> float:
    """The half-width of a view that fits `size` below the `top`. Higher up, errors grow without bound."""
    known = np.isfinite(size)
    low = known & (height <= top / 1e3)
    return 1.3 * float(np.max(size[low if low.any() else known], initial=1e-6))


def profile(axis: Axes, name: str, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """Draw an atmospheric profile against altitude, in its 1 and 3 sigma bands.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "density", "pressure" or "temperature".
    estimate : xarray.Dataset
        From `recon.reconstruct` or `recon.altitude_profile`.
    reference : xarray.Dataset, optional
        A truth, or NASA's `scenarios.flight_profile`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.profile(Figure().add_subplot(), "density", estimate)
    """
    estimate = _by_altitude(estimate)
    height, value = estimate.altitude.values / 1e3, estimate[name].values
    if name in LOGARITHMIC:
        axis.set_xscale("log")
        axis.xaxis.set_major_locator(LogLocator(numticks=6))  # a label for every decade would touch the next
    _curve(axis, value, height, estimate.extrapolated.values != 0, "estimate")
    if reference is not None:
        site = float(estimate.radius[0] - estimate.altitude[0])
        true, own = reference[name].values, (reference.radius.values - site) / 1e3
        inside = own <= np.max(height, initial=0.0) + 2.0
        axis.plot(true[inside], own[inside], **REFERENCE, label=reference_name(reference))
    sigma = estimate[f"{name}_sigma"].values
    if name not in LOGARITHMIC:
        axis.update_datalim(np.column_stack([np.append(value - sigma, value + sigma), np.tile(height, 2)]))
    with keeping_limits(axis):
        bands(axis, height, value, sigma, upright=True)
    axis.set_xlabel(shown(name)[1])


def profile_error(axis: Axes, name: str, score: xr.Dataset) -> None:
    """Draw the error at equal times against the reference's altitude, in the estimate's sigma bands.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "density", "pressure" or "temperature".
    score : xarray.Dataset
        From `validation.score` or `validation.compare`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> score = validation.compare("pathfinder", estimate)
    >>> validation.figures.profile_error(Figure().add_subplot(), "density", score)
    """
    error, sigma, unit = error_and_sigma(score, name)
    height = score.altitude.values / 1e3
    _curve(axis, error, height, score.extrapolated.values != 0, "estimate")
    bands(axis, height, 0.0, np.where(np.isnan(error), np.nan, sigma), upright=True)
    axis.axvline(0.0, **REFERENCE, label=reference_name(score))
    if (theirs := score.get(f"{name}_reference_sigma")) is not None:
        width = 100.0 * theirs / score[name] if name in RELATIVE else theirs
        for side in (-width, width):
            axis.plot(side, height, color="0.3", linewidth=0.7, linestyle=":", label="NASA's 1 sigma")
    reach = _half_width(np.maximum(np.abs(error), sigma), height, Scored.of(score).top)
    axis.set(xlabel=label(f"{name} less {reference_name(score)}", unit), xlim=(-reach, reach))


def profile_sigma(axis: Axes, name: str, estimate: xr.Dataset) -> None:
    """Draw the profile's sigma at each stated altitude.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "density", "pressure" or "temperature".
    estimate : xarray.Dataset
        From `recon.reconstruct` or `recon.altitude_profile`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.profile_sigma(Figure().add_subplot(), "density", estimate)
    """
    estimate = _by_altitude(estimate)
    height, sigma = estimate.altitude.values / 1e3, estimate[f"{name}_sigma"].values
    if name in RELATIVE:
        sigma = 100.0 * sigma / estimate[name].values
    _curve(axis, sigma, height, estimate.extrapolated.values != 0, "estimate")
    axis.set(xlabel=label(f"sigma of {name}", difference_unit(name)), xlim=(0.0, None))
