"""What a filter made of its sensors, and whether its covariance holds its errors."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.special import chdtri

from validation.common.words import title
from validation.figures.style import (
    ALTITUDE,
    BLUE,
    ESTIMATE,
    GREEN,
    REFERENCE,
    THIN,
    TIME,
    VERMILION,
    bands,
    label,
    mark_events,
)
from validation.scoring.consistency.navigation import nees

VIEW = 6.0  # sigmas


def residual_name(estimate: xr.Dataset) -> str:
    return "innovation" if "innovation" in estimate else "residual"


def residuals(axis: Axes, sensor: str, estimate: xr.Dataset) -> None:
    """One sensor's innovations over their sigmas. A rejected one beyond the view is drawn at its edge."""
    name = residual_name(estimate)
    own = estimate.channel_sensor.values[estimate.reading_channel.values] == sensor
    time, ratio = estimate.reading_time.values[own], (estimate[name] / estimate[f"{name}_sigma"]).values[own]
    rejected = estimate.reading_rejected.values[own] == 1
    bands(axis, np.array([time.min(), time.max()]), 0.0, np.ones(2))
    size = float(np.clip(90.0 / len(time) ** 0.5, 1.5, 7.0))
    axis.plot(time[~rejected], ratio[~rejected], ".", color=BLUE, markersize=size, mew=0.0, label="used")
    if rejected.any():
        axis.plot(time[rejected], ratio[rejected].clip(-VIEW, VIEW), "x", color=VERMILION, label="rejected")
    axis.set(
        xlabel=TIME, ylabel=f"{name.capitalize()} over sigma", title=sensor, ylim=(-VIEW - 0.5, VIEW + 0.5)
    )


def nees_history(axis: Axes, block: str, score: xr.Dataset, estimate: xr.Dataset) -> None:
    """NEES per degree of freedom of "navigation", "position", "velocity" or "attitude"."""
    values, freedom = nees(score, estimate)[block]
    low, high = chdtri(freedom, [0.995, 0.005])
    axis.axhspan(low / freedom, high / freedom, color="#e1eef7", zorder=0.1, label="99 % of chi-square")
    axis.plot(score.time, values, **THIN, label="this flight")
    axis.set(xlabel=TIME, ylabel="NEES per degree\nof freedom", yscale="log", title=block)
    mark_events(axis, estimate)


def wind(axis: Axes, name: str, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """`wind_north` or `wind_east` against altitude, beside the forecast."""
    altitude = 1e-3 * estimate.altitude.values
    bands(axis, altitude, estimate[name].values, estimate[f"{name}_sigma"].values, upright=True)
    axis.plot(estimate[name], altitude, **ESTIMATE, label="estimate")
    axis.plot(estimate[f"prior_{name}"], altitude, color=GREEN, linestyle=":", zorder=3, label="forecast")
    if reference is not None and name in reference:
        flown = reference.sel(time=slice(estimate.time[0], estimate.time[-1]))
        axis.plot(flown[name], 1e-3 * flown.altitude, **REFERENCE, label="truth")
    axis.set(xlabel=label(title(name), "m/s"), ylabel=ALTITUDE)
