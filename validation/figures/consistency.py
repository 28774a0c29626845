"""A filter's innovations, its NEES and its estimate of the wind."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.special import chdtri

from scenarios import InputError
from scenarios.common.constants import Mask
from scenarios.common.errors import suggest
from validation.common.words import title
from validation.figures.style import (
    ALTITUDE,
    BANDS,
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
from validation.scoring.errors import over_sigma

VIEW = 6.0  # sigmas


def residual_name(estimate: xr.Dataset) -> str:
    return "innovation" if "innovation" in estimate else "residual"


def offered(estimate: xr.Dataset) -> Mask:
    """The measurements that were not withheld."""
    withheld = estimate.variables.get("reading_withheld")
    return np.ones(estimate.sizes["reading"], dtype=bool) if withheld is None else withheld.values == 0


def residuals(axis: Axes, sensor: str, estimate: xr.Dataset) -> None:
    """Draw one sensor's innovations, or a batch solution's residuals, over their sigmas.

    Rejected measurements are crosses. A value beyond 6 sigma is drawn at the edge.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    sensor : str
        One of the names in the estimate's `channel_sensor`.
    estimate : xarray.Dataset
        By "ekf", "ukf" or "batch".

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("pathfinder")
    >>> estimate = recon.reconstruct("pathfinder", record, method="ekf")
    >>> validation.figures.residuals(Figure().add_subplot(), "radar", estimate)
    """
    name, sensors = residual_name(estimate), estimate.channel_sensor.values
    if sensor not in sensors:
        choices = dict.fromkeys(map(str, sensors))
        raise InputError(f"sensor: the estimate has no '{sensor}'. {suggest(sensor, choices)}")
    own = (sensors[estimate.reading_channel.values] == sensor) & offered(estimate)
    time, rejected = estimate.reading_time.values[own], estimate.reading_rejected.values[own] == 1
    ratio = over_sigma(estimate[name].values[own], estimate[f"{name}_sigma"].values[own]).clip(-VIEW, VIEW)
    for width, style in BANDS.items():
        axis.axhspan(-width, width, **style)
    if not rejected.all():
        size = float(np.clip(90.0 / len(time) ** 0.5, 1.5, 9.0))
        axis.plot(time[~rejected], ratio[~rejected], ".", color=BLUE, markersize=size, mew=0.0, label="used")
    if rejected.any():
        axis.plot(time[rejected], ratio[rejected], "x", color=VERMILION, label="rejected")
    axis.set(xlabel=TIME, ylabel=f"{name.capitalize()} over sigma", ylim=(-VIEW - 0.5, VIEW + 0.5))
    axis.set_title(sensor, parse_math=False, usetex=False)  # a user may have chosen the name


def nees_history(axis: Axes, block: str, score: xr.Dataset, estimate: xr.Dataset) -> None:
    """Draw one flight's NEES per degree of freedom, in the 99 % chi-square bounds.

        NEES = e' P^-1 e        e is the error of the block, and P its covariance

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    block : str
        "navigation", "position", "velocity" or "attitude".
    score : xarray.Dataset
        From `validation.score`.
    estimate : xarray.Dataset
        By "ekf", "ukf" or "batch".

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("pathfinder")
    >>> estimate = recon.reconstruct("pathfinder", record, method="ekf")
    >>> score = validation.score(truth, estimate)
    >>> validation.figures.nees_history(Figure().add_subplot(), "position", score, estimate)
    """
    values, freedom = nees(score, estimate)[block]
    low, high = chdtri(freedom, [0.995, 0.005])
    axis.axhspan(low / freedom, high / freedom, color="#e1eef7", zorder=0.1, label="99 % of chi-square")
    axis.plot(score.time, values, **THIN, label="this flight")
    axis.set(xlabel=TIME, ylabel="NEES per degree\nof freedom", yscale="log", title=block)
    mark_events(axis, estimate)


def wind(axis: Axes, name: str, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """Draw the estimated wind against altitude, beside the forecast.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "wind_north" or "wind_east".
    estimate : xarray.Dataset
        By "ekf", "ukf" or "batch".
    reference : xarray.Dataset, optional
        A truth.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("pathfinder")
    >>> estimate = recon.reconstruct("pathfinder", record, method="ekf")
    >>> validation.figures.wind(Figure().add_subplot(), "wind_east", estimate, truth)
    """
    altitude = 1e-3 * estimate.altitude.values
    bands(axis, altitude, estimate[name].values, estimate[f"{name}_sigma"].values, upright=True)
    axis.plot(estimate[name], altitude, **ESTIMATE, label="estimate")
    axis.plot(estimate[f"prior_{name}"], altitude, color=GREEN, linestyle=":", zorder=3, label="forecast")
    if reference is not None and name in reference:
        flown = reference.sel(time=slice(estimate.time[0], estimate.time[-1]))
        axis.plot(flown[name], 1e-3 * flown.altitude, **REFERENCE, label="truth")
    axis.set(xlabel=label(title(name), "m/s"), ylabel=ALTITUDE)
