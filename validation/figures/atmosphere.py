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
from validation.scoring.summary import RELATIVE, TOP, error_and_sigma


def _by_altitude(estimate: xr.Dataset) -> xr.Dataset:
    return estimate if "altitude" in estimate.dims else altitude_profile(estimate)


def _curve(axis: Axes, value: Array, height: Array, extrapolated: Mask, name: str) -> None:
    axis.plot(np.where(extrapolated, np.nan, value), height, **ESTIMATE, label=name)
    if (extrapolated & np.isfinite(value)).any():
        axis.plot(np.where(extrapolated, value, np.nan), height, **EXTRAPOLATION, label="extrapolated")
    axis.set_ylabel(ALTITUDE)


def _reach(size: Array, height: Array) -> float:
    """How wide a view shows all of `size` below 100 km. Higher up it grows without bound."""
    known = np.isfinite(size)
    low = known & (height <= TOP / 1e3)
    return 1.3 * float(np.max(size[low if low.any() else known], initial=1e-6))


def profile(axis: Axes, name: str, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """Density, pressure or temperature, over a truth or a `scenarios.flight_profile`."""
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
    """The error at equal times, against the reference's altitude, inside the estimate's own 1 and 3 sigma."""
    error, sigma, unit = error_and_sigma(score, name)
    height = score.altitude.values / 1e3
    _curve(axis, error, height, score.extrapolated.values != 0, "estimate")
    bands(axis, height, 0.0, np.where(np.isnan(error), np.nan, sigma), upright=True)
    axis.axvline(0.0, **REFERENCE, label=reference_name(score))
    if (theirs := score.get(f"{name}_reference_sigma")) is not None:
        width = 100.0 * theirs / score[name] if name in RELATIVE else theirs
        for side in (-width, width):
            axis.plot(side, height, color="0.3", linewidth=0.7, linestyle=":", label="NASA's 1 sigma")
    reach = _reach(np.maximum(np.abs(error), sigma), height)
    axis.set(xlabel=label(f"{name} less {reference_name(score)}", unit), xlim=(-reach, reach))


def profile_sigma(axis: Axes, name: str, estimate: xr.Dataset) -> None:
    """The sigma of density, pressure or temperature at each stated altitude."""
    estimate = _by_altitude(estimate)
    height, sigma = estimate.altitude.values / 1e3, estimate[f"{name}_sigma"].values
    if name in RELATIVE:
        sigma = 100.0 * sigma / estimate[name].values
    _curve(axis, sigma, height, estimate.extrapolated.values != 0, "estimate")
    axis.set(xlabel=label(f"sigma of {name}", difference_unit(name)), xlim=(0.0, None))
