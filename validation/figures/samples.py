"""The record's samples, and what conditioning did to them."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from scenarios.common.constants import STANDARD_GRAVITY, Mask
from validation.common.words import title
from validation.figures.style import GREEN, ORANGE, PURPLE, THIN, TIME, VERMILION, mark_events

FAINTEST = 1e-7  # g


def edits(estimate: xr.Dataset, sensor: str) -> Iterator[tuple[str, Mask]]:
    """Each kind of edit, and the samples and channels that got it. An absent channel has none."""
    flags = estimate[f"{sensor}_edit"]
    present = np.isfinite(estimate[f"{sensor}_raw"].values).any(axis=0)
    for mask, meaning in zip(flags.attrs["flag_masks"], flags.attrs["flag_meanings"].split(), strict=True):
        yield title(meaning), ((flags.values & mask) != 0) & present


def deceleration(axis: Axes, estimate: xr.Dataset, *, logarithmic: bool = False) -> None:
    """Draw the axial accelerometer's samples under the conditioned curve.

    An edited sample that has no value, or is off the scale, is marked at the edge.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    estimate : xarray.Dataset
        From `recon.reconstruct`.
    logarithmic : bool
        Use a logarithmic scale.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.deceleration(Figure().add_subplot(), estimate, logarithmic=True)
    """
    time, raw = estimate.accel_time.values, -estimate.accel_raw.values[:, 0].astype(float) / STANDARD_GRAVITY
    smooth = estimate.deceleration.values / STANDARD_GRAVITY
    peak = max(FAINTEST, np.nanmax(np.append(smooth, raw[estimate.accel_edit.values[:, 0] == 0])))
    low, high = 1.08 * min(np.nanmin(smooth), 0.0) - 0.04 * peak, 1.08 * peak
    if logarithmic:
        axis.set_yscale("log", nonpositive="mask")
        low, high = max(0.5 * np.min(smooth[smooth > 0.0], initial=peak), FAINTEST), 2.0 * peak
    size = float(np.clip(60.0 / len(time) ** 0.4, 1.5, 6.0))
    axis.plot(
        time, raw, ".", color="0.6", markersize=size, markeredgewidth=0.0, rasterized=True, label="samples"
    )
    axis.plot(estimate.time, smooth, **THIN, label="conditioned")
    marks = zip(cycle("osD^vPX<>*"), cycle((GREEN, PURPLE, ORANGE, "black", VERMILION)))
    for (name, edited), (marker, colour) in zip(edits(estimate, "accel"), marks, strict=False):
        if (rows := edited[:, 0]).any():
            where = np.clip(np.nan_to_num(raw[rows], nan=low), low, high)
            axis.plot(
                time[rows],
                where,
                marker,
                color=colour,
                markersize=5,
                fillstyle="none",
                clip_on=False,
                zorder=5,
                label=name,
            )
    axis.set(xlabel=TIME, ylabel="Axial deceleration [g]", ylim=(low, high))
    mark_events(axis, estimate)
