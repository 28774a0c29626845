"""The sections of the filters and the batch solution. Their rows and panels follow from the estimate.

For the n measurements of a channel that were used, with z = innovation / sigma:

    NIS = sum(z[k]^2) / n        lag-one correlation = sum(z[k] z[k-1]) / sum(z[k]^2)
"""

from functools import partial

import numpy as np
import xarray as xr

from validation.common.words import MISSING, SHOWN_UNITS, Table, amount, listed, number, plus_minus
from validation.figures import consistency
from validation.report.blocks import Block, Section, plot
from validation.scoring.case import Case
from validation.scoring.consistency.navigation import ellipse, landing, nees
from validation.scoring.consistency.tally import HELD
from validation.scoring.errors import over_sigma
from validation.scoring.regions import Scored
from validation.scoring.summary import rms

OBSERVED = 0.8  # a parameter is listed if the measurements bring its sigma below this share of its prior
FEWEST = 10  # measurements for a correlation
WIND_TOP = 0.4  # of the top of the scored altitudes: the view of a wind that is given throughout


def _channel_title(channel: str, sensor: str) -> str:
    """The sensor's name as its user gave it, and then the quantity in words."""
    return sensor + channel.removeprefix(sensor).replace("_", " ") if channel.startswith(sensor) else channel


def _channel_table(estimate: xr.Dataset) -> Table:
    name, rows = consistency.residual_name(estimate), []
    keys = ("channel", "channel_sensor", "channel_units", "channel_divergence")
    channels = zip(*(estimate[key].values for key in keys), strict=True)
    for n, (channel, sensor, units, diverged) in enumerate(channels):
        own = (estimate.reading_channel.values == n) & consistency.offered(estimate)
        used = own & (estimate.reading_rejected.values == 0)
        residual = estimate[name].values[used]
        ratio = over_sigma(residual, estimate[f"{name}_sigma"].values[used])
        figures = [MISSING] * 3
        if used.any():
            figures[:2] = amount(rms(residual), units), f"{np.mean(ratio**2):.2f}"
        if used.sum() >= FEWEST and ratio.any():
            figures[2] = f"{ratio[1:] @ ratio[:-1] / (ratio @ ratio):z.2f}"
        counts = [str(own.sum()), str(own.sum() - used.sum())]
        rows.append([_channel_title(channel, sensor), *counts, *figures, amount(diverged, "s")])
    header = [
        "Channel",
        "Measurements",
        "Rejected",
        "Rms",
        "Mean square over sigma²",
        "Lag-one correlation",
        "Diverges",
    ]
    caption = f"The {name}s of the measurements that were used"
    if name == "innovation":
        caption += ". For a consistent filter the mean square (NIS) is near 1 and the correlation near 0"
    return Table(caption, header, rows)


def _parameter_tables(estimate: xr.Dataset) -> list[Block]:
    observed = estimate.parameter_value_sigma.values < OBSERVED * estimate.parameter_prior_sigma.values
    keys = (
        "parameter",
        "parameter_units",
        "parameter_value",
        "parameter_value_sigma",
        "parameter_prior_sigma",
    )
    rows = [
        [name, SHOWN_UNITS.get(units, units), plus_minus(value, sigma), number(prior, 2)]
        for name, units, value, sigma, prior in zip(
            *(estimate[key].values[observed] for key in keys), strict=True
        )
    ]
    caption = (
        f"The {len(rows)} of {len(observed)} parameters that the measurements constrain, at the last time"
    )
    return [Table(caption, ["Parameter", "Unit", "Estimate", "Prior sigma"], rows, labels=2)] if rows else []


def sensors(case: Case) -> Section | None:
    estimate = case.estimate
    if "reading_time" not in estimate:
        return None
    if not estimate.sizes["reading"]:
        return Section("Aiding sensors", ["The record has no aiding measurement within the IMU's span."])
    names = list(dict.fromkeys(estimate.channel_sensor.values[estimate.reading_channel.values]))
    panels = [partial(consistency.residuals, sensor=name, estimate=estimate) for name in names]
    caption = (
        f"Each measurement less its prediction, over the sigma of that difference, for {listed(names)}. "
        f"A value beyond {consistency.VIEW:g} sigma is drawn at the edge."
    )
    figure = plot(caption, panels, min(len(panels), 2), 2.6)
    return Section("Aiding sensors", [_channel_table(estimate), figure, *_parameter_tables(estimate)])


def wind(case: Case) -> Section | None:
    if "prior_wind_north" not in case.estimate:
        return None
    altitude, known = case.estimate.altitude.values, np.isfinite(case.estimate.wind_north.values)
    top = WIND_TOP * Scored.of(case.estimate).top if known[0] else altitude[known].max(initial=0.0)
    low = case.estimate.isel(time=altitude <= top)
    if not low.sizes["time"]:
        return None
    panels = [
        partial(consistency.wind, name=name, estimate=low, reference=case.truth)
        for name in ("wind_north", "wind_east")
    ]
    caption = f"Below {top / 1e3:.3g} km. Where no sensor observes the wind, it stays near the forecast"
    return Section("Wind", [plot(caption, panels, height=3.6)])


def covariance(case: Case) -> Section | None:
    if case.truth is None or case.score is None or not (names := list(nees(case.score, case.estimate))):
        return None
    panels = [
        partial(consistency.nees_history, block=name, score=case.score, estimate=case.estimate)
        for name in names
    ]
    caption = (
        "NEES: the error normalised by the covariance. If that is consistent, its mean over flights is 1"
    )
    blocks: list[Block] = [plot(caption, panels, 2 if len(names) == 4 else 3, 2.6)]
    if landed := landing(case.score, case.estimate):
        major, minor, azimuth = ellipse(landed.covariance, HELD)
        where = "inside" if landed.inside(HELD) else "outside"
        blocks.append(
            f"The {100.0 * HELD:g} % landing ellipse has semi-axes of {amount(major, 'm')} and "
            f"{amount(minor, 'm')}, the longer at an azimuth of {azimuth:.0f} deg. The true landing point is "
            f"{amount(float(np.hypot(*landed.error)), 'm')} from its centre, and {where} it."
        )
    return Section("Covariance against the truth", blocks)
