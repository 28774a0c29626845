"""Several methods' solutions together, the ports' residuals, and the coefficients as flown."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from scenarios.common.constants import Array, Mask
from validation.figures.style import (
    ALTITUDE,
    BLUE,
    LOGARITHMIC,
    ORANGE,
    REFERENCE,
    THIN,
    TIME,
    VERMILION,
    alongside,
    bands,
    difference_label,
    keeping_limits,
    measured,
    reference_name,
    shown,
    styled,
)
from validation.scoring.errors import error_of
from validation.scoring.summary import RELATIVE

COEFFICIENTS = {
    "axial": "Axial force $C_A$",
    "side": "Side force $C_Y$",
    "normal": "Normal force $C_N$",
    "roll": "Rolling moment $C_l$",
    "pitch": "Pitching moment $C_m$",
    "yaw": "Yawing moment $C_n$",
}
LOADED = 0.05  # share of the peak dynamic pressure above which a coefficient is worth showing


def _in_entry(estimate: xr.Dataset, name: str) -> Array:
    """A variable, with NaN wherever the atmosphere was not measured."""
    return np.where(np.isnan(measured(estimate, "density")), np.nan, estimate[name].values)


def overlay(
    axis: Axes,
    name: str,
    estimates: Mapping[str, xr.Dataset],
    reference: xr.Dataset | None = None,
    *,
    upright: bool = False,
) -> None:
    """Draw one variable from several estimates, where the atmosphere was measured.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A scalar variable, such as "altitude" or "speed".
    estimates : mapping of str to xarray.Dataset
        Estimates of one flight, by the label for the legend.
    reference : xarray.Dataset, optional
        A truth, or NASA's `scenarios.flight_profile`.
    upright : bool
        Draw against each estimate's own altitude, instead of time.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("pathfinder")
    >>> estimates = {name: recon.reconstruct("pathfinder", record, name) for name in ("drag", "ratios")}
    >>> validation.figures.overlay(Figure().add_subplot(), "density", estimates, truth)
    """
    curves = [(estimate, _in_entry(estimate, name), style) for estimate, style in styled(estimates)]
    if reference is not None and name in reference:
        times = np.concatenate([estimate.time.values[np.isfinite(value)] for estimate, value, _ in curves])
        part = alongside(reference, times)
        curves.append((part, part[name].values, REFERENCE | {"label": reference_name(reference)}))
    (factor, text), scale = shown(name), "log" if name in LOGARITHMIC else "linear"
    for source, value, style in curves:
        drawn = factor * value
        axis.plot(*((drawn, source.altitude / 1e3) if upright else (source.time, drawn)), **style)
    if upright:
        axis.set(xlabel=text, xscale=scale, ylabel=ALTITUDE)
    else:
        axis.set(xlabel=TIME, ylabel=text, yscale=scale)


def overlay_difference(axis: Axes, name: str, estimates: Mapping[str, xr.Dataset], base: xr.Dataset) -> None:
    """Draw several estimates less a base, in the first one's sigma bands.

    The view fits 95 % of each curve.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A scalar variable, such as "altitude" or "speed".
    estimates : mapping of str to xarray.Dataset
        Estimates of one flight, by the label for the legend.
    base : xarray.Dataset
        A truth, or another estimate.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("pathfinder")
    >>> estimates = {name: recon.reconstruct("pathfinder", record, name) for name in ("drag", "ratios")}
    >>> validation.figures.overlay_difference(Figure().add_subplot(), "density", estimates, truth)
    """
    sizes = []
    for place, (estimate, style) in enumerate(styled(estimates)):
        time = estimate.time.values
        level = np.interp(time, base.time.values, measured(base, name), left=np.nan, right=np.nan)
        factor = 100.0 / level if name in RELATIVE else 1.0
        difference = factor * error_of(name, level, _in_entry(estimate, name))
        axis.plot(time, difference, **style)
        sizes.append(np.abs(difference))
        if place == 0:
            sigma = np.where(np.isnan(difference), np.nan, factor * estimate[f"{name}_sigma"].values)
            bands(axis, time, 0.0, sigma)
            sizes.append(sigma)
    reach = max(
        [1e-6, *(1.5 * float(np.nanpercentile(size, 95.0)) for size in sizes if np.isfinite(size).any())]
    )
    axis.set(xlabel=TIME, ylabel=difference_label(name), ylim=(-reach, reach))


def port_residuals(axis: Axes, port: int, estimate: xr.Dataset) -> None:
    """Draw one port's measured less modelled pressure, before and after the ports are calibrated.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    port : int
        The port's number, from 1.
    estimate : xarray.Dataset
        By the method "pressure".

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("msl")
    >>> estimate = recon.reconstruct("msl", record, method="pressure")
    >>> validation.figures.port_residuals(Figure().add_subplot(), 1, estimate)
    """
    for name, colour in (("first", ORANGE), ("final", BLUE)):
        residual = estimate[f"port_residual_{name}"].sel(port=port)
        axis.plot(estimate.time, residual, color=colour, linewidth=0.7, label=f"{name} pass")
    axis.set(xlabel=TIME, ylabel=f"Port {port} residual [Pa]")


def loaded(estimate: xr.Dataset) -> Mask:
    """The times at which dynamic pressure is high enough for the coefficients to be meaningful."""
    pressure = np.nan_to_num(measured(estimate, "dynamic_pressure"))
    return np.asarray(pressure > LOADED * pressure.max())


def coefficient(axis: Axes, name: str, estimate: xr.Dataset) -> None:
    """Draw a reconstructed aerodynamic coefficient and its sigma, beside the table's value.

    The table is evaluated at the reconstructed flow conditions.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "axial", "side", "normal", "roll", "pitch" or "yaw".
    estimate : xarray.Dataset
        By the method "pressure".

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("msl")
    >>> estimate = recon.reconstruct("msl", record, method="pressure")
    >>> validation.figures.coefficient(Figure().add_subplot(), "axial", estimate)
    """
    time, key = estimate.time.values, f"{name}_coefficient"
    flown, sigma, table = (
        np.where(loaded(estimate), estimate[key + suffix].values, np.nan)
        for suffix in ("", "_sigma", "_table")
    )
    axis.plot(time, flown, **THIN, label="reconstructed")
    axis.plot(time, table, color=VERMILION, linewidth=0.9, linestyle=(0, (4, 1)), zorder=2.5, label="table")
    axis.update_datalim(np.column_stack([np.tile(time, 2), np.append(flown - sigma, flown + sigma)]))
    with keeping_limits(axis):
        bands(axis, time, flown, sigma)
    axis.set(xlabel=TIME, ylabel=f"{COEFFICIENTS[name]} [1]")


def canopy_drag(axis: Axes, estimate: xr.Dataset, expected: Mapping[str, float] | None = None) -> None:
    """Draw the parachute's drag coefficient C_D0 against time.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    estimate : xarray.Dataset
        From `recon.reconstruct` or `recon.parachute_drag`.
    expected : mapping of str to float, optional
        Values to mark with a line, by the label for the legend.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("phoenix")
    >>> estimate = recon.reconstruct("phoenix", record, method="inertial")
    >>> validation.figures.canopy_drag(Figure().add_subplot(), estimate, {"drop test": 0.615})
    """
    time, value, expected = estimate.time.values, estimate.parachute_drag.values, expected or {}
    marker = "o" if np.isfinite(value).sum() < 200 else ""
    axis.plot(time, value, **THIN, marker=marker, markersize=3.5, label="reconstructed")
    bands(axis, time, value, estimate.parachute_drag_sigma.values)
    styles: list[dict[str, Any]] = [{"color": VERMILION, "zorder": 4}, REFERENCE]
    for (name, level), style in zip(expected.items(), cycle(styles)):
        axis.axhline(level, **style, label=name)
    axis.set(
        xlabel=TIME,
        ylabel="Canopy's $C_{D0}$ [1]",
        ylim=(0.0, 2.0 * max([np.nanmedian(value), *expected.values()])),
    )
