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
    """NaN but where the air was measured."""
    return np.where(np.isnan(measured(estimate, "density")), np.nan, estimate[name].values)


def overlay(
    axis: Axes,
    name: str,
    estimates: Mapping[str, xr.Dataset],
    reference: xr.Dataset | None = None,
    *,
    upright: bool = False,
) -> None:
    """Each method's measured values, against time or, if `upright`, against its own altitude."""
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
    """Each method less `base`, in the first one's sigma bands. The view fits 95 % of each curve."""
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
    """One port's measured pressure less the model's, before and after the ports' errors are estimated."""
    for name, colour in (("first", ORANGE), ("final", BLUE)):
        residual = estimate[f"port_residual_{name}"].sel(port=port)
        axis.plot(estimate.time, residual, color=colour, linewidth=0.7, label=f"{name} pass")
    axis.set(xlabel=TIME, ylabel=f"Port {port} residual [Pa]")


def loaded(estimate: xr.Dataset) -> Mask:
    pressure = np.nan_to_num(measured(estimate, "dynamic_pressure"))
    return np.asarray(pressure > LOADED * pressure.max())


def coefficient(axis: Axes, name: str, estimate: xr.Dataset) -> None:
    """One of `COEFFICIENTS` as flown, with its sigma, beside the table's value at the same flow."""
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
    """C_D0 from an estimate or from `recon.parachute_drag`, with a line at each of the `expected` values."""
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
