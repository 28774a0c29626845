"""A campaign's errors against what its estimates claimed. `envelopes` is `Campaign.envelopes`."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from scenarios import InputError
from scenarios.common.constants import Array
from validation.campaign.results import Campaign
from validation.common.words import title
from validation.figures.style import ALTITUDE, BLUE, REFERENCE, SERIES, TIME, VERMILION, label
from validation.scoring.consistency.navigation import ellipse
from validation.scoring.consistency.tally import HELD

PALE = "#a6cee8"
QUORUM = 0.5  # a point is drawn if it has at least this share of the largest count of runs
DECADES = 1e5  # the most that a logarithmic axis spans


def _drawn(envelopes: xr.Dataset, method: str, key: str, ending: str = "", **choice: Any) -> Array:
    """A row for the value, and one for each end of its interval."""
    own = envelopes.sel(estimator=method)
    count = own[f"{key}_runs"].values
    return np.where(count >= QUORUM * count.max(), own[key + ending].sel(choice).values, np.nan)


def _line(axis: Axes, envelopes: xr.Dataset, by: str, values: Array, **style: Any) -> None:
    axis.plot(*((values, 1e-3 * envelopes[by]) if by == "altitude" else (envelopes[by], values)), **style)


def _band(axis: Axes, envelopes: xr.Dataset, by: str, low: Array, high: Array, **style: Any) -> None:
    """Shade an interval without widening the view: one from few runs can span many decades."""
    fill, scale = (axis.fill_betweenx, 1e-3) if by == "altitude" else (axis.fill_between, 1.0)
    axis.set(xlim=axis.get_xlim(), ylim=axis.get_ylim())
    fill(scale * envelopes[by].values, low, high, linewidth=0.0, zorder=1, **style)


def logarithmic(axis: Axes, side: str) -> None:
    """Make the "x" or "y" side logarithmic, with plain numbers at its ticks however few decades it spans."""
    axis.set(**{f"{side}scale": "log"})
    low, high = getattr(axis, f"get_{side}lim")()
    low, high, ticks = max(low, high / DECADES) / 1.3, 1.3 * high, getattr(axis, f"{side}axis")
    if high < 9.0 * low:
        low, high = np.sqrt(low * high) * np.array([1.0 / 3.0, 3.0])
    axis.set(**{f"{side}lim": (low, high)})
    subs = (1.0, 2.0, 5.0) if high < 12.0 * low else (1.0, 3.0) if high < 150.0 * low else (1.0,)
    ticks.set_major_locator(LogLocator(subs=subs))
    ticks.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ticks.set_minor_formatter(NullFormatter())


def _finish(axis: Axes, by: str, text: str) -> None:
    side, other = ("x", "y") if by == "altitude" else ("y", "x")
    axis.set(**{f"{side}label": text, f"{other}label": ALTITUDE if by == "altitude" else TIME})
    if any(np.any(np.asarray(getattr(line, f"get_{side}data")()) > 0.0) for line in axis.lines):
        logarithmic(axis, side)


def _error_label(envelopes: xr.Dataset, name: str, key: str) -> str:
    return label(title(name) + ("\nerror" if " " in title(name) else " error"), envelopes[key].attrs["units"])


def envelope(axis: Axes, name: str, by: str, envelopes: xr.Dataset, method: str) -> None:
    """Draw one variable's rms error over a campaign, beside the sigma that the estimates claim.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A variable of the envelopes, such as "density" or "altitude".
    by : str
        "time" or "altitude".
    envelopes : xarray.Dataset
        `Campaign.envelopes`.
    method : str
        One of the campaign's methods.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="drag", workers=1, progress=False)
    >>> validation.figures.envelope(Figure().add_subplot(), "density", "time", campaign.envelopes, "drag")
    """
    key = f"{name}_by_{by}"
    (rms, low, high), (sigma, _, _) = (_drawn(envelopes, method, key, statistic=s) for s in ("rms", "sigma"))
    _line(axis, envelopes, by, rms, color=BLUE, linewidth=1.3, label="rms error")
    _line(axis, envelopes, by, sigma, **REFERENCE, label="claimed sigma")
    _finish(axis, by, _error_label(envelopes, name, key))
    _band(axis, envelopes, by, low, high, color=PALE, label="95 % confidence")


def methods_compared(axis: Axes, name: str, by: str, envelopes: xr.Dataset) -> None:
    """Draw one variable's rms error by each method of a campaign.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A variable of the envelopes, such as "density" or "altitude".
    by : str
        "time" or "altitude".
    envelopes : xarray.Dataset
        `Campaign.envelopes`.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> methods = ["drag", "ratios"]
    >>> campaign = validation.montecarlo("pathfinder", 2, methods=methods, workers=1, progress=False)
    >>> validation.figures.methods_compared(Figure().add_subplot(), "speed", "time", campaign.envelopes)
    """
    key = f"{name}_by_{by}"
    methods = envelopes["estimator"].values
    drawn = [_drawn(envelopes, method, key, statistic="rms") for method in methods]
    for method, (rms, _, _), (colour, dash) in zip(methods, drawn, cycle(SERIES)):
        _line(axis, envelopes, by, rms, color=colour, linestyle=dash, linewidth=1.3, label=method)
    _finish(axis, by, _error_label(envelopes, name, key))
    for (_, low, high), (colour, _) in zip(drawn, cycle(SERIES)):
        _band(axis, envelopes, by, low, high, color=colour, alpha=0.15)


def mean_square(axis: Axes, name: str, envelopes: xr.Dataset, method: str) -> None:
    """Draw the mean NEES or NIS against time, in the 95 % chi-square bounds of a consistent filter.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "nees" or "nis".
    envelopes : xarray.Dataset
        `Campaign.envelopes`.
    method : str
        One of the campaign's methods.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="ekf", workers=1, progress=False)
    >>> validation.figures.mean_square(Figure().add_subplot(), "nees", campaign.envelopes, "ekf")
    """
    (mean, _, _), (_, least, most) = (
        _drawn(envelopes, method, f"{name}_by_time", e) for e in ("", "_honest")
    )
    time = envelopes["time"].values
    axis.fill_between(time, least, most, color=PALE, linewidth=0.0, label="95 % for a consistent filter")
    axis.plot(time, mean, ".-", color=BLUE, linewidth=0.8, markersize=2.5, label="mean of the runs")
    _finish(axis, "time", f"{name.upper()} per degree of freedom")


def landing_ellipse(axis: Axes, campaign: Campaign, method: str) -> None:
    """Draw the landing errors, with their 95 % ellipse and the one that the estimates claim.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    campaign : Campaign
        From `validation.montecarlo` or `validation.load_campaign`.
    method : str
        One of the campaign's methods that reaches the ground.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="ekf", workers=1, progress=False)
    >>> validation.figures.landing_ellipse(Figure().add_subplot(), campaign, "ekf")
    """
    if method not in campaign.totals or not (totals := campaign.totals[method]).landings:
        raise InputError(
            f"method: the campaign has no landing by '{method}'. Name one that reaches the ground."
        )
    errors, (found, claimed) = np.array(totals.landings), totals.landing_covariances()
    axis.plot(errors[:, 1], errors[:, 0], ".", color=BLUE, markersize=4.0, mew=0.0, label="runs")
    for matrix, words, colour, dash in (
        (found, "of the errors", VERMILION, "-"),
        (claimed, "claimed", "k", "--"),
    ):
        if np.isfinite(matrix).all():
            major, minor, azimuth = ellipse(matrix, HELD)
            style: dict[str, Any] = {"edgecolor": colour, "linestyle": dash, "fill": False, "zorder": 3}
            outline = Ellipse((0, 0), 2.0 * major, 2.0 * minor, angle=90.0 - azimuth, **style)
            axis.add_patch(outline).set_label(f"{100.0 * HELD:g} % ellipse, {words}")
    axis.set(xlabel="East error [m]", ylabel="North error [m]", title=method)
    axis.set_aspect("equal", "datalim")
    axis.autoscale_view()
